"""The families of rules that the tuner searches, and their winners."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from oas._analysis.levelwise.limit import cells
from oas._analysis.solving import solve
from oas._experiments.exact_tuner.bound import cell_costs, costs_per_level
from oas._experiments.exact_tuner.portfolio import Portfolio
from oas._experiments.exact_tuner.search import Axis, Point, minimise
from oas._plan.job import Job
from oas._plan.plan import Exits, Plan
from oas._plan.stage import Stage
from oas._problems.fitness import onemax

SWITCHING_RULES = ("distance", "kfail", "hh", "back")
_MOST_SUCCESSES = 16
_EXACT_UP_TO = 2**15
_CELLS_PER_BLOCK = 512
_MOST_SEEDS = 300
Dimension = tuple[Axis, Sequence[float]]
"""An axis, with the values that the search starts from."""


def default_engine(n: int) -> str:
    return "exact" if n <= _EXACT_UP_TO else "limit"


def default_lambda_max(n: int) -> int:
    """The best λ stays near √(n/d). The upper end is that of `limit`."""
    return 1024 if n <= 2**20 else min(2**22, 4 * math.isqrt(n))


@dataclass(frozen=True)
class Winner:
    plan: Plan
    on_edge: list[str]
    """The settings that sit at the end of their search range."""
    point: Point


def _search(
    job: Job,
    axes: Sequence[Axis],
    plan: Callable[[Point], Plan],
    seeds: Iterable[Sequence[float]],
    quick_cost: Callable[[Point], float] | None = None,
) -> Winner:
    clipped = (tuple(a.clip(x) for a, x in zip(axes, seed, strict=True)) for seed in seeds)

    def solved(point: Point) -> float:
        return solve(replace(job, plan=plan(point)), must_end=False).mean

    cost = quick_cost or solved
    best = minimise(cost, axes, clipped, 0 if job.engine == "exact" else 0.012)
    edge = [axis.name for axis, x in zip(axes, best, strict=True) if axis.capped and x == axis.most]
    return Winner(plan(best), edge, best)


def best_of_rule(rule: str, job: Job, portfolio: Portfolio) -> Winner:
    """A switching rule, or a member alone. `job` gives the size, start, target and engine."""
    switches = rule in SWITCHING_RULES
    used = range(len(portfolio.members)) if switches else [portfolio.labels.index(rule)]
    tuned = [index for index in used if portfolio.is_tuned[index]]
    dimensions = _lambda_dimensions(portfolio, tuned, switches)
    if switches:
        dimensions += _exit_dimensions(rule, job.n, len(used))

    def plan(point: Point) -> Plan:
        lambdas = dict(zip(tuned, point, strict=False))
        stages = []
        for place, index in enumerate(used):
            exits = _exits(rule, point[len(tuned) :], place, len(used))
            stages.append(portfolio.member(index, lambdas.get(index)).with_exits(exits))
        return Plan(tuple(stages))

    axes = [axis for axis, _ in dimensions]
    points = list(itertools.product(*(seeds for _, seeds in dimensions)))
    return _search(job, axes, plan, points[:: len(points) // _MOST_SEEDS + 1])


def _lambda_dimensions(portfolio: Portfolio, tuned: list[int], switches: bool) -> list[Dimension]:
    factors = (0.25, 0.5, 1, 2) if switches else (0.25, 0.5, 1)
    seeds = [factor * _log(portfolio.n) for factor in factors]
    capped = portfolio.lambda_max < portfolio.n
    names = ["λ"] if len(tuned) == 1 else [f"λ{index + 1}" for index in tuned]
    return [(Axis(name, 1, portfolio.largest_lambda, capped), seeds) for name in names]


def _exit_dimensions(rule: str, n: int, stages: int) -> list[Dimension]:
    doublings = int(math.log2(_log(n)))
    if rule == "distance":
        seeds = [n >> halvings for halvings in range(1, 2 * doublings + 3, stages - 1)]
        return [(Axis("D", 0, n, capped=False), seeds)] * (stages - 1)
    patience = Axis("k", 1, 100 * n), [2**power for power in range(3 * doublings + 3)]
    if rule == "back":
        return [patience, (Axis("successes", 1, _MOST_SUCCESSES), [1, 2, 4])]
    return [patience]


def _exits(rule: str, values: Point, place: int, stages: int) -> Exits:
    """The exits of the stage at this place, from the values on the axes of `_exit_dimensions`."""
    exits = Exits()
    if place < stages - 1:
        exits = Exits(distance=values[place]) if rule == "distance" else Exits(failures=values[0])
    if place > 0 and rule in ("hh", "back"):
        exits = replace(exits, successes=values[1] if rule == "back" else 1)
    return exits


def _log(n: int) -> float:
    return max(2.0, math.log(n))


@lru_cache
def best_static_lambda(n: int) -> int:
    job = Job(Plan(()), onemax.build(n), default_engine(n))
    [lam] = best_of_rule("ga", job, Portfolio(n, (Stage("ga"),), (True,), 1024)).point
    return lam


def best_ladders(job: Job, portfolio: Portfolio) -> Iterator[Winner]:
    """For m = 1, 2, …: the best m algorithms with exits by distance."""

    def ladder(point: Point) -> Plan:
        """From rung₁, D₁, rung₂, D₂, …, rungₘ."""
        pairs = itertools.zip_longest(point[::2], point[1::2])
        return Plan(tuple(portfolio.rung(rung).with_exits(Exits(distance=d)) for rung, d in pairs))

    capped = any(portfolio.is_tuned) and portfolio.lambda_max < job.n
    axes: list[Axis] = []
    shorter: list[Point] = []
    quick_cost = _ladder_cost(job, portfolio) if job.engine == "limit" else None
    for m, seed in enumerate(_ladder_seeds(job, portfolio), start=1):
        axes.append(Axis(f"λ{m}", 1, portfolio.rungs, capped))
        winner = _search(job, axes, ladder, [seed, *shorter], quick_cost)
        yield winner
        # With a last rung that is never reached, the winner is a seed that m + 1 must match.
        shorter = [(*winner.point, 0, winner.point[-1])]
        axes.append(Axis(f"D{m}", 0, job.n, capped=False))


def _ladder_cost(job: Job, portfolio: Portfolio) -> Callable[[Point], float]:
    """For `limit`, where each rung adds its cost ÷ drift over its own distances."""
    edges, distances = cells(replace(job, plan=portfolio.wide(portfolio.grid())))

    @cache
    def cell_costs_of(rung: int, block: int) -> np.ndarray:
        cut = slice(block * _CELLS_PER_BLOCK, (block + 1) * _CELLS_PER_BLOCK)
        alone = replace(job, plan=Plan((portfolio.rung(rung),)))
        return costs_per_level(alone, distances[cut])[0]

    @cache
    def between(rung: int, low: float, high: float) -> float:
        first = edges.searchsorted(low, "right") - 1
        last = edges.searchsorted(high)
        blocks = range(first // _CELLS_PER_BLOCK, (last - 1) // _CELLS_PER_BLOCK + 1)
        costs = np.concatenate([cell_costs_of(rung, block) for block in blocks])
        widths = np.diff(np.clip(edges[first : last + 1], low, high))
        return costs[first % _CELLS_PER_BLOCK :][: len(widths)] @ widths

    def cost(point: Point) -> float:
        total = 1.0
        high = edges[-1]
        for rung, exit_ in zip(point[::2], (*point[1::2], 0), strict=True):
            low = min(high, max(float(exit_), edges[0]))
            if low < high:
                total += between(rung, low, high)
            high = low
        return total

    return cost


def _ladder_seeds(job: Job, portfolio: Portfolio) -> Iterator[list[int]]:
    """The best ladders over a grid of λ by cost ÷ drift, from a dynamic programme."""
    rungs = portfolio.grid()
    edges, costs = cell_costs(job, portfolio.wide(rungs))
    # A rung may be hopeless far from the target, or unable near it. Sums must keep their digits.
    costs = np.minimum(costs, 1e6 * costs.min(axis=0).sum())
    alone = np.pad(costs.cumsum(axis=1), ((0, 0), (1, 0)))  # From each edge down to the target.
    layers = [alone]
    while True:
        seed = []
        edge = len(edges) - 1
        for depth in reversed(range(len(layers))):
            algorithm = int(layers[depth][:, edge].argmin())
            seed.append(rungs[algorithm])
            if depth:
                saving = layers[depth - 1].min(axis=0) - alone[algorithm]
                edge = int(saving[: edge + 1].argmin())
                seed.append(int(edges[edge]))
        yield seed
        layers.append(alone + np.minimum.accumulate(layers[-1].min(axis=0) - alone, axis=1))
