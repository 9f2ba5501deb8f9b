"""Runs on bit strings."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

import numpy as np

from oas._engines.abilities import MAX_RUNS
from oas._engines.bits.parts import rounding_at
from oas._engines.bits.runner import Runner
from oas._engines.bits.users.noise import Noise, noise_of
from oas._engines.bits.watch import Watch
from oas._errors import OasError
from oas._plan.job import Job
from oas._results.runs import Runs
from oas._user.generators import global_generators, restoring
from oas._user.loading import Imports, imports_for

_RANDOM_STRINGS = 32


def simulate(
    job: Job, first: int, count: int, watch: Watch | None = None, imports: Imports | None = None
) -> Runs:
    """A watch suits a single run. `imports` are in place of those that this process has."""
    codes = job.user_code
    imports = imports or imports_for(codes)
    pieces = []
    done = 0
    while done < count:
        with imports.active(codes), restoring(_seeded_by_members(job)):
            piece = _runs(job, range(first + done, first + count), watch, imports)
            _check_direction(job, piece)
        pieces.append(piece)
        done += len(piece)
    return pieces[0] if len(pieces) == 1 else Runs.join(pieces)


def _seeded_by_members(job: Job) -> list[object]:
    if any(stage.user_part and stage.user_part.code for stage in job.plan):
        return global_generators()
    return []


def _noise_if_any(job: Job) -> AbstractContextManager[Noise | None]:
    if job.problem.make_function:
        return noise_of(job, job.problem.make_function())
    return nullcontext()


def _runs(job: Job, runs: range, watch: Watch | None, imports: Imports) -> Runs:
    """As many of these as the active imports are good for."""

    def needs_new_imports() -> bool:
        return any(imports.is_used_up(code) for code in job.user_code)

    with _noise_if_any(job) as noise:
        return Runner(job, noise, watch, runs).runs(runs, needs_new_imports)


def _random_strings_all_finish(job: Job) -> bool:
    """They go one at a time, as the first usually settles it and a function may be costly."""
    job = replace(job, budget=1, initial=None)
    with _noise_if_any(job) as noise:
        unused_runs = range(MAX_RUNS, MAX_RUNS + _RANDOM_STRINGS)
        runner = Runner(job, noise, None, unused_runs[:1])
        return all(runner.runs(range(run, run + 1)).rows["finished"][0] for run in unused_runs)


def _check_direction(job: Job, runs: Runs) -> None:
    """An optimum that random strings all beat is none. A low target is beaten by only some."""
    problem = job.problem
    starts = runs.rows[runs.rows["evaluations"] == 1]
    if problem.has_distance or problem.optimum is None:
        return
    rounding = rounding_at(problem.optimum, job.n)
    is_optimal = np.isclose(starts["fitness"], problem.optimum, rtol=0, atol=rounding)
    beyond = starts["finished"] & ~is_optimal
    if not beyond.any():
        return
    if not _random_strings_all_finish(job):
        return
    aim = "maximised" if problem.maximize else "minimised"
    message = (
        f"optimum: random strings already beat {problem.optimum:.15g} (one has "
        f"{starts['fitness'][beyond][0]:.15g}), as the fitness is {aim}"
    )
    is_users = problem.make_function and problem.needs_copy
    if is_users:
        message += f"; did you mean maximize={'false' if problem.maximize else 'true'}?"
    raise OasError(message)
