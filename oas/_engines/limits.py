"""What each engine can do."""

from collections.abc import Sequence
from dataclasses import replace

from oas._errors import OasError
from oas._plan.job import DEFAULT_SEED, Job
from oas._plan.stage import Stage, checked_plan
from oas._problems.problem import MAX_BITS, Problem
from oas._whole import compact, require_whole

MAX_N = {"levels": 2**32, "bits": MAX_BITS, "exact": 2**26, "limit": 2**400}
MAX_TABLE_LAMBDA = 4096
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
    plan_key: str = "plan",
) -> Job:
    """A job that its engine can do, or an error that names the engines that can."""
    if engine not in ("auto", *MAX_N):
        raise OasError(f"engine: {engine!r} is none of auto, {', '.join(MAX_N)}")
    job = Job(
        checked_plan(stages, problem.n, plan_key),
        problem,
        engine,
        None if start is None else require_whole("start", start, 0, problem.n),
        require_whole("target", target, 0, problem.n),
        None if budget is None else require_whole("budget", budget, 1, MAX_BUDGET),
        require_whole("seed", seed, 0),
    )
    _check_problem(job)
    able = [name for name in MAX_N if not _obstacle(name, job)]
    if engine == "auto":
        needs_bits = not problem.has_distance or ("bits" in able and "levels" not in able)
        engine = "bits" if needs_bits else "levels"
    if obstacle := _obstacle(engine, job):
        way_out = " or ".join(f"engine={name}" for name in able)
        raise OasError(f"{obstacle}; " + (f"use {way_out}" if able else "no engine can do this"))
    return replace(job, engine=engine)


def _check_problem(job: Job) -> None:
    name = job.problem.name
    if not job.problem.has_distance:
        reason = f"{name}'s fitness does not tell the distance to its optimum"
        if any(stage.distance is not None for stage in job.plan):
            raise OasError(f"switch: no exit by distance, as {reason}; use kfail, hh or back")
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
    if not job.problem.has_distance:
        return f"engine: {engine} knows onemax alone, not {job.problem.name}"
    for stage in job.plan:
        if stage.algorithm not in ("ea", "ga"):
            return f"engine: {engine} knows the EA and the static GA alone, not {stage.algorithm}"
        if stage.algorithm == "ga" and stage.lam > MAX_TABLE_LAMBDA:
            return f"lambdas.ga: engine={engine} goes up to λ = {MAX_TABLE_LAMBDA} for the GA"
    if engine != "levels" and job.budget is not None:
        return f"budget: engine={engine} computes whole runs only"
    if engine == "limit" and 0 < job.mean_start - job.target < job.mean_start >> 36:
        return "target: engine=limit cannot tell it from the start"
    return None
