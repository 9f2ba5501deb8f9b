"""Runs on bit strings."""

from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from oas._engines.abilities import MAX_RUNS
from oas._engines.bits.noise import global_generators, noise_of, restoring
from oas._engines.bits.runner import Runner
from oas._engines.bits.watch import Watch
from oas._errors import OasError
from oas._plan.job import Job
from oas._results.runs import Runs

_RANDOM_STRINGS = 32


def simulate(job: Job, first: int, count: int, watch: Watch | None = None) -> Runs:
    """A watch suits a single run."""
    with ExitStack() as stack:
        for code in job.user_code:
            stack.enter_context(code.active())
        if any(stage.operator and stage.operator.code for stage in job.plan):
            stack.enter_context(restoring(global_generators()))
        runs = _runs(job, first, count, watch)
        _check_direction(job, runs)
    return runs


def _runs(job: Job, first: int, count: int, watch: Watch | None = None) -> Runs:
    if not job.problem.make_function:
        return Runner(job, None, watch).runs(first, count)
    with noise_of(job, job.problem.make_function()) as noise:
        runner = Runner(job, noise, watch)
        runs = runner.runs(first, count)
    witness = runner.evaluator.witness
    return replace(runs, witness=noise.witness if witness is None else witness)


def _check_direction(job: Job, runs: Runs) -> None:
    """An optimum that random strings all beat is none. A low target is beaten by only some."""
    problem = job.problem
    starts = runs.rows[runs.rows["evaluations"] == 1]
    if problem.has_distance or problem.optimum is None:
        return
    beyond = starts["finished"] & ~np.isclose(starts["fitness"], problem.optimum, 1e-9, 0)
    if not beyond.any():
        return
    random_strings = _runs(replace(job, budget=1, initial=None), MAX_RUNS, _RANDOM_STRINGS)
    if not random_strings.rows["finished"].all():
        return
    aim = "maximised" if problem.maximize else "minimised"
    message = (
        f"optimum: random strings already beat {problem.optimum:g} (one has "
        f"{starts['fitness'][beyond][0]:g}), as the fitness is {aim}"
    )
    is_users = problem.make_function and problem.needs_copy
    if is_users:
        message += f"; did you mean maximize={'false' if problem.maximize else 'true'}?"
    raise OasError(message)
