"""What each engine can do."""

import math
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

import numpy as np

from oas import _selectors
from oas._compiled.jit import require_jit
from oas._engines.stalling import possible_stall
from oas._errors import OasError
from oas._numbers import compact, require_whole
from oas._plan.checking import checked_plan
from oas._plan.job import DEFAULT_SEED, Job, UserSelector
from oas._plan.settings import values_of, varies_by_level
from oas._plan.stage import Stage
from oas._problems._problem import MAX_BITS, Problem

MAX_N = {"levels": 2**32, "bits": MAX_BITS, "exact": 2**26, "limit": 2**400}
MAX_EXACT_LEADINGONES = 2**20
MAX_BUDGET = 2**62
MAX_RUNS = 10**7


def checked_job(
    stages: Sequence[Stage],
    problem: Problem,
    engine: str = "auto",
    start: int | None = None,
    target: int = 0,
    budget: int | None = None,
    seed: int = DEFAULT_SEED,
    selector: UserSelector | None = None,
    initial: str | None = None,
) -> Job:
    """A job that its engine can do, or an error that names the engines that can."""
    require_jit()
    if engine not in ("auto", *MAX_N):
        raise OasError(f"engine: {engine!r} is none of auto, {', '.join(MAX_N)}")
    job = Job(
        checked_plan(stages, problem.n, "plan"),
        problem,
        engine,
        None if start is None else require_whole("start", start, 0, problem.n),
        require_whole("target", target, 0, problem.n),
        None if budget is None else require_whole("budget", budget, 1, MAX_BUDGET),
        require_whole("seed", seed, 0),
        selector,
        initial,
    )
    _check_problem(job)
    _check_selector(job)
    able = [name for name in MAX_N if not _obstacle(name, job)]
    if engine == "auto":
        suits_levels = "levels" in able and all(stage.method.prefers_levels for stage in job.plan)
        needs_bits = not problem.has_distance or ("bits" in able and not suits_levels)
        engine = "bits" if needs_bits else "levels"
    if obstacle := _obstacle(engine, job):
        way_out = " or ".join(f"engine={name}" for name in able)
        raise OasError(f"{obstacle}; " + (f"use {way_out}" if able else "no engine can do this"))
    _check_stalling(job, can_solve="exact" in able and job.n <= 2**20)
    return replace(job, engine=engine)


def _check_selector(job: Job) -> None:
    chooser = job.plan[0].chosen_by
    if chooser not in (None, *(known := ["best", *_selectors.names()])):
        raise OasError(f"switch.chosen_by: {chooser!r} is none of {', '.join(known)}")
    if (chooser == "python") != bool(job.selector):
        raise OasError("switch.selector: goes with switch=python, and with it alone")
    if chooser == "best" and (
        obstacle := _obstacle("exact", replace(job, budget=None, initial=None))
    ):
        raise OasError(f"switch: best needs exact values, and there are none ({obstacle})")


def _check_stalling(job: Job, can_solve: bool) -> None:
    if job.budget is not None or not (stall := possible_stall(job)):
        return
    if can_solve and math.isfinite(import_module("oas._engines.levelwise.exact").solve(job).mean):
        return  # No run comes to that level.
    raise OasError(
        f"budget: required, as {stall}, so a run can get stuck and the mean is infinite; give the "
        "most evaluations per run, such as budget=100000, with an engine that simulates"
    )


def _check_problem(job: Job) -> None:
    name = job.problem.name
    if job.initial and job.start is not None:
        raise OasError("initial: is the start point, so leave out `start`")
    if not job.problem.has_distance:
        reason = f"{name}'s fitness does not tell the distance to its optimum"
        if any(stage.distance is not None for stage in job.plan):
            raise OasError(f"switch: no exit by distance, as {reason}; use kfail, hh or back")
        if not job.problem.landscape and any(map(varies_by_level, job.plan)):
            raise OasError(f"algorithm: no formula in d, as {reason}")
        if job.start is not None or job.target:
            key = "target" if job.target else "start"
            raise OasError(f"{key}: is a distance, and {reason}; only onemax takes it")
    if job.problem.needs_budget and job.budget is None:
        raise OasError(
            f"budget: required, as the optimum of {name} is unknown or may be out of reach; "
            "give the most evaluations per run, such as budget=100000"
        )


def _obstacle(engine: str, job: Job) -> str | None:
    if job.n > MAX_N[engine]:
        return f"n: engine={engine} goes up to {compact(MAX_N[engine])}"
    if engine == "bits":
        return None
    if job.initial:
        return f"initial: engine={engine} knows no strings, only a distance in `start`"
    landscape = job.problem.landscape
    if landscape != "onemax" and (engine, landscape) != ("exact", "leadingones"):
        known = "onemax and leadingones" if engine == "exact" else "onemax"
        return f"engine: {engine} knows {known} alone, not {job.problem.name}"
    if landscape == "leadingones" and job.n > MAX_EXACT_LEADINGONES:
        return f"n: engine=exact goes up to {compact(MAX_EXACT_LEADINGONES)} on leadingones"
    chooser = job.plan[0].chosen_by
    if chooser not in (None, "best") or any(stage.evaluations for stage in job.plan):
        return f"engine: {engine} cannot follow {chooser or 'an exit by `evaluations`'}"
    if engine == "limit" and (chooser or job.plan[0].on_failures):
        return "engine: limit follows only exits that lead to a fixed stage"
    for stage in job.plan:
        if cause := stage_obstacle(engine, stage, job):
            key = stage.method.lambda_key if "λ =" in cause else "engine"
            return f"{key}: with engine={engine}, {stage.algorithm} {cause}"
    if engine != "levels" and job.budget is not None:
        return f"budget: engine={engine} computes whole runs only"
    if engine == "limit" and 0 < job.mean_start - job.target < job.mean_start >> 36:
        return "target: engine=limit cannot tell it from the start"
    return None


def stage_obstacle(engine: str, stage: Stage, job: Job) -> str | None:
    if (by_level := varies_by_level(stage)) and engine != "exact":
        return "takes no formula in d"
    values = values_of(stage, job.n, np.arange(1.0, job.n + 1) if by_level else None)
    if engine == "levels" and not stage.method.has_fixed_cost(values):
        return "needs a fixed cost per iteration"
    return stage.method.obstacle(values, job.n, job.problem.landscape or "", engine)
