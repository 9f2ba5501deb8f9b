"""The best algorithm at each distance: no rule over a portfolio can do better."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from oas._analysis.levelwise.best import best_choices
from oas._analysis.levelwise.limit import cells, hazards_and_gains
from oas._analysis.levelwise.tables import plan_costs
from oas._experiments.exact_tuner.policy import best_policy, open_policy
from oas._experiments.exact_tuner.portfolio import Portfolio
from oas._plan.checking import checked_plan
from oas._plan.job import Job
from oas._plan.plan import Plan
from oas._plan.stage import with_settings

_MAX_N_FOR_REAL_LAMBDA = 2048
"""Beyond this n, the search for a real λ would take longer than the rest of a tuning."""


def costs_per_level(job: Job, distances: np.ndarray) -> np.ndarray:
    """Cost ÷ drift, as [algorithm, distance]."""
    hazards, gains = hazards_and_gains(job, distances)
    with np.errstate(divide="ignore", over="ignore"):
        return plan_costs(job, distances) / (-np.expm1(-hazards) * gains)


def cell_costs(job: Job, portfolio: Plan) -> tuple[np.ndarray, np.ndarray]:
    """The cells' edges, and the evaluations to cross them as [algorithm, cell]."""
    job = replace(job, plan=portfolio)
    edges, distances = cells(job)
    return edges, costs_per_level(job, distances) * np.diff(edges)


def has_real_bound(job: Job, portfolio: Portfolio) -> bool:
    """Whether its bound is that of the best policy: a lone GA with a real λ."""
    is_lone_ga = portfolio.is_tuned == (True,) and portfolio.pays_for_offspring
    return is_lone_ga and job.engine == "exact" and job.n <= _MAX_N_FOR_REAL_LAMBDA


def portfolio_bound(job: Job, portfolio: Portfolio, more_lambdas: Iterable[int]) -> float:
    if not has_real_bound(job, portfolio):
        return bound(job, portfolio.wide(portfolio.grid(more_lambdas)))
    stage = with_settings(portfolio.members[0], lam=1, policy=open_policy("lambda"))
    job = replace(job, plan=checked_plan([stage], job.n, "algorithm.portfolio"))
    return best_policy(job, "lambda", portfolio.largest_lambda).mean


def bound(job: Job, portfolio: Plan) -> float:
    """Mean evaluations between the job's start and target, by its engine's method."""
    if job.engine == "limit":
        return 1 + float(cell_costs(job, portfolio)[1].min(axis=0).sum())
    _, mean = best_choices(replace(job, plan=portfolio))
    return mean
