"""The best algorithm at each distance: no rule over a portfolio can do better."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from oas._compiled.jit import compiled
from oas._engines.levelwise.exact import start_law
from oas._engines.levelwise.limit import cells, hazards_and_gains
from oas._engines.levelwise.tables import plan_table
from oas._plan.job import Job
from oas._plan.stage import Plan, Stage

_BLOCK = 2000
_HOPELESS = 16
"""The best λ at distance d is below 3·√(n/d). One above this multiple is not looked at."""


def rung(lam: int, distance: int | None = None) -> Stage:
    """λ = 1 stands for the (1+1) EA, which is the GA with λ = 1 at half the cost."""
    return Stage("ga" if lam > 1 else "ea", lam, distance=distance)


def lambda_grid(most: int) -> list[int]:
    """Every λ up to 24, then steps of 10%."""
    steps = (round(24 * 1.1**step) for step in range(60))
    return sorted({min(lam, most) for lam in (*range(1, 24), *steps)})


def wide_portfolio(lambdas: Iterable[int], n: int) -> Plan:
    """A plan in form only: its exits spare the tables of a large λ far from the optimum."""
    ordered = sorted(set(lambdas))
    reaches = [n * _HOPELESS**2 // lam**2 for lam in ordered[1:]]
    return tuple(itertools.starmap(rung, itertools.zip_longest(ordered, reaches)))


def cell_costs(job: Job, portfolio: Plan) -> tuple[np.ndarray, np.ndarray]:
    """The cells' edges, and the evaluations to cross them as [algorithm, cell]."""
    edges, distances = cells(replace(job, plan=portfolio))
    hazards, gains = hazards_and_gains(portfolio, job.n, distances)
    drift = -np.expm1(-hazards) * gains
    with np.errstate(divide="ignore"):
        return edges, np.array([[stage.cost] for stage in portfolio]) * np.diff(edges) / drift


def bound(job: Job, portfolio: Plan) -> float:
    """Mean evaluations between the job's start and target, by its engine's method."""
    if job.engine == "limit":
        return 1 + float(cell_costs(job, portfolio)[1].min(axis=0).sum())
    least_start, chances = start_law(job.n, job.start)
    remaining = np.zeros(least_start + len(chances))
    costs = np.array([float(stage.cost) for stage in portfolio])
    for low in range(job.target + 1, len(remaining), _BLOCK):
        distances = np.arange(low, min(low + _BLOCK, len(remaining)), dtype=float)
        _ascend(plan_table(portfolio, job.n, distances), costs, low, remaining)
    return 1 + float((chances * remaining[least_start:]).sum())


@compiled
def _ascend(table: np.ndarray, costs: np.ndarray, low: int, remaining: np.ndarray) -> None:
    """Bellman's equation for the evaluations that remain from each distance."""
    for column in range(table.shape[2]):
        d, best = low + column, math.inf
        for algorithm in range(len(costs)):
            transitions = table[algorithm, :, column]
            if transitions[0] > 0:
                value = costs[algorithm] / -math.expm1(-transitions[0]) + remaining[d - 1]
                for gain in range(1, min(d, len(transitions))):
                    value -= transitions[gain] * (remaining[d - gain] - remaining[d - gain - 1])
                best = min(best, value)
        remaining[d] = best
