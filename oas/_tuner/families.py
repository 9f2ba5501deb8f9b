"""The families of rules that the tuner searches, and their winners."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from oas._engines.compute import solve
from oas._plan.job import Job
from oas._plan.stage import Plan, Stage
from oas._problems import onemax
from oas._tuner.bound import cell_costs, lambda_grid, rung, wide_portfolio
from oas._tuner.search import Axis, Point, minimise

_MOST_SUCCESSES = 16
_EXACT_UP_TO = 2**15


def default_engine(n: int) -> str:
    return "exact" if n <= _EXACT_UP_TO else "limit"


@dataclass(frozen=True)
class Winner:
    plan: Plan
    on_edge: list[str]
    """The settings that sit at the end of their search range."""


def _search(
    job: Job, axes: Sequence[Axis], plan: Callable[..., Plan], seeds: Iterable[Sequence[float]]
) -> Winner:
    clipped = (tuple(a.clip(x) for a, x in zip(axes, seed, strict=True)) for seed in seeds)

    def cost(point: Point) -> float:
        return solve(replace(job, plan=plan(*point))).mean

    best = minimise(cost, axes, clipped, 0 if job.engine == "exact" else 0.012)
    edge = [axis.name for axis, x in zip(axes, best, strict=True) if axis.capped and x == axis.most]
    return Winner(plan(*best), edge)


def _lambda_axis(job: Job, lambda_max: int, name: str = "λ") -> Axis:
    return Axis(name, 1, min(job.n, lambda_max), capped=lambda_max < job.n)


def best_of_rule(rule: str, job: Job, lambda_max: int) -> Winner:
    """`job` gives the size, start, target and engine. Its plan does not matter."""
    n, log_n = job.n, max(2.0, math.log(job.n))
    lam, k = _lambda_axis(job, lambda_max), Axis("k", 1, 100 * n)
    successes = Axis("successes", 1, _MOST_SUCCESSES)
    lambdas = [log_n * share for share in (0.25, 0.5, 1, 2)]
    patiences = [2**power for power in range(3 * int(math.log2(log_n)) + 3)]
    distances = [n >> power for power in range(1, 2 * int(math.log2(log_n)) + 3)]

    def by_failures(lam: int, k: int, successes: int | None = None) -> Plan:
        return Stage("ea", failures=k), Stage("ga", lam, successes=successes)

    families: dict[str, tuple[list[Axis], Callable[..., Plan], list[Sequence[float]]]] = {
        "ea": ([], lambda: (Stage("ea"),), []),
        "ga": ([lam], lambda lam: (Stage("ga", lam),), [lambdas[:3]]),
        "distance": (
            [lam, Axis("D", 0, n, capped=False)],
            lambda lam, d: (Stage("ea", distance=d), Stage("ga", lam)),
            [lambdas, distances],
        ),
        "kfail": ([lam, k], by_failures, [lambdas, patiences]),
        "hh": ([lam, k], lambda lam, k: by_failures(lam, k, 1), [lambdas, patiences]),
        "back": ([lam, k, successes], by_failures, [lambdas, patiences, [1, 2, 4]]),
    }
    axes, plan, seeds = families[rule]
    return _search(job, axes, plan, itertools.product(*seeds))


@lru_cache
def best_static_lambda(n: int) -> int:
    job = Job((), onemax.build(n), default_engine(n))
    return best_of_rule("ga", job, 1024).plan[0].lam


def _ladder(*point: int) -> Plan:
    """From λ₁, D₁, λ₂, D₂, …, λₘ."""
    return tuple(itertools.starmap(rung, itertools.zip_longest(point[::2], point[1::2])))


def best_ladders(job: Job, lambda_max: int) -> Iterator[Winner]:
    """For m = 1, 2, …: the best m algorithms with exits by distance."""
    axes = [_lambda_axis(job, lambda_max, "λ1")]
    shorter: list[list[int]] = []
    for m, seed in enumerate(_ladder_seeds(job, axes[0].most), start=1):
        winner = _search(job, axes, _ladder, [seed, *shorter])
        yield winner
        # With a last rung that is never reached, the winner is a seed that m + 1 must match.
        shorter = [
            [x for s in winner.plan for x in (s.lam, s.distance or 0)] + [winner.plan[-1].lam]
        ]
        axes += [Axis(f"D{m}", 0, job.n, capped=False), _lambda_axis(job, lambda_max, f"λ{m + 1}")]


def _ladder_seeds(job: Job, lambda_max: int) -> Iterator[list[int]]:
    """The best ladders over a grid of λ by cost ÷ drift, from a dynamic programme."""
    portfolio = wide_portfolio(lambda_grid(lambda_max), job.n)
    edges, costs = cell_costs(job, portfolio)
    alone = np.pad(costs.cumsum(axis=1), ((0, 0), (1, 0)))  # From each edge down to the target.
    layers = [alone]
    while True:
        seed, edge = [], len(edges) - 1
        for depth in reversed(range(len(layers))):
            algorithm = int(layers[depth][:, edge].argmin())
            seed.append(portfolio[algorithm].lam)
            if depth:
                saving = layers[depth - 1].min(axis=0) - alone[algorithm]
                edge = int(saving[: edge + 1].argmin())
                seed.append(int(edges[edge]))
        yield seed
        savings = np.where(np.isfinite(alone), layers[-1].min(axis=0) - alone, 0.0)
        layers.append(alone + np.minimum.accumulate(savings, axis=1))
