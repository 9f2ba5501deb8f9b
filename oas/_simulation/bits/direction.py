"""The check for a forgotten `maximize`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from oas._compiling.user.importing.loading import Imports
from oas._errors import BadAnswer, OasError
from oas._plan.job import Job
from oas._problems.spaces.space import packed
from oas._search.moves.walker import RandomPoints
from oas._simulation.abilities import MAX_RUNS
from oas._simulation.bits.driver import Setup
from oas._simulation.bits.parts import goal_of, rounding_at
from oas._simulation.bits.run import opened_run

_RANDOM_STRINGS = 32


def check_direction(
    job: Job, at_the_start: np.ndarray, tries_until_one_falls_short: Callable[[], int | None]
) -> int:
    """An optimum that random strings all beat is none. A low target is beaten by only some.

    It takes the fitness of the start points that have finished, and returns the strings tried.
    """
    problem = job.problem
    if problem.has_distance or problem.optimum is None:
        return 0
    is_beyond = np.abs(at_the_start - problem.optimum) > rounding_at(problem.optimum, job.n)
    if not is_beyond.any():
        return 0
    tries = tries_until_one_falls_short()
    if tries is not None:
        return tries
    aim = "maximised" if problem.maximize else "minimised"
    message = (
        f"optimum: random strings already beat {problem.optimum:.15g} (one has "
        f"{at_the_start[is_beyond][0]:.15g}), as the fitness is {aim}"
    )
    if problem.is_users:
        message += f"; did you mean maximize={'false' if problem.maximize else 'true'}?"
    raise OasError(message)


def tries_by_runs(job: Job, setup: Setup, imports: Imports | None = None) -> int | None:
    """They go one at a time, as the first usually settles it and a function may be costly."""
    job = replace(job, budget=1, initial=None)
    with opened_run(job, setup, imports=imports) as run, run.in_progress():
        for tried in range(_RANDOM_STRINGS):
            run.begin(MAX_RUNS + tried)  # No job has a run with this index.
            run.go_on()
            run.finish()
            if not run.log.rows["finished"][0]:
                return tried + 1
    return None


def tries_by_calls(job: Job, value_of: Callable[[bytes], float]) -> int | None:
    """The same for a run that goes in rounds. A call that fails falls short."""
    points = RandomPoints(job.problem.users_space(), np.random.default_rng(job.stream_key))
    for tried in range(_RANDOM_STRINGS):
        fitness = -math.inf
        with suppress(BadAnswer):
            fitness = job.problem.sign * value_of(packed(points.anywhere()))
        if fitness < goal_of(job):
            return tried + 1
    return None
