"""The best algorithm at each distance: no rule over a portfolio can do better."""

from dataclasses import replace

import numpy as np

from oas._engines.levelwise.best import best_choices
from oas._engines.levelwise.limit import cells, hazards_and_gains
from oas._engines.levelwise.tables import plan_costs
from oas._plan.job import Job
from oas._plan.plan import Plan


def costs_per_level(job: Job, distances: np.ndarray) -> np.ndarray:
    """Cost ÷ drift, as [algorithm, distance]."""
    hazards, gains = hazards_and_gains(job, distances)
    with np.errstate(divide="ignore", over="ignore"):
        return plan_costs(job.plan, job.n, distances) / (-np.expm1(-hazards) * gains)


def cell_costs(job: Job, portfolio: Plan) -> tuple[np.ndarray, np.ndarray]:
    """The cells' edges, and the evaluations to cross them as [algorithm, cell]."""
    job = replace(job, plan=portfolio)
    edges, distances = cells(job)
    return edges, costs_per_level(job, distances) * np.diff(edges)


def bound(job: Job, portfolio: Plan) -> float:
    """Mean evaluations between the job's start and target, by its engine's method."""
    if job.engine == "limit":
        return 1 + float(cell_costs(job, portfolio)[1].min(axis=0).sum())
    _, mean = best_choices(replace(job, plan=portfolio))
    return mean
