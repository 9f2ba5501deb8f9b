"""The selector `best` on a job's own portfolio, as its yardstick."""

from functools import lru_cache

import numpy as np

from oas._engines.abilities import checked_job
from oas._engines.levelwise.best import best_choices
from oas._errors import OasError
from oas._plan.job import Job
from oas._plan.stage import Plan, Stage
from oas._problems._problem import Problem


def best_for(job: Job) -> tuple[np.ndarray, float] | None:
    """Its stage on each level and its mean evaluations, where exact values exist."""
    if job.initial:
        return None
    portfolio = tuple(Stage(stage.algorithm, **stage.given, chosen_by="best") for stage in job.plan)
    return _best(portfolio, job.problem, job.start, job.target)


@lru_cache(maxsize=64)
def _best(
    portfolio: Plan, problem: Problem, start: int | None, target: int
) -> tuple[np.ndarray, float] | None:
    try:
        return best_choices(checked_job(portfolio, problem, "exact", start, target))
    except OasError:
        return None
