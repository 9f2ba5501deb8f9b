"""The families of rules that the tuner searches, and their winners."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from oas._engines.compute import solve
from oas._engines.levelwise.limit import cells
from oas._plan.job import Job
from oas._plan.stage import Plan, Stage
from oas._problems import onemax
from oas._tuner.bound import cell_costs, costs_per_level
from oas._tuner.portfolio import Portfolio
from oas._tuner.search import Axis, Point, minimise

SWITCHING_RULES = ("distance", "kfail", "hh", "back")
_MOST_SUCCESSES = 16
_EXACT_UP_TO = 2**15
_CELLS_PER_BLOCK = 512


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
    n, log_n = job.n, max(2.0, math.log(job.n))
    switches = rule in SWITCHING_RULES
    used = range(len(portfolio.members)) if switches else [portfolio.labels.index(rule)]
    free = [index for index in used if portfolio.is_tuned[index]]
    most, capped = portfolio.largest_lambda, portfolio.lambda_max < n
    axes = [Axis("λ" + str(i + 1) * (len(free) > 1), 1, most, capped) for i in free]
    seeds: list[Sequence[float]] = [[log_n * x for x in (0.25, 0.5, 1, 2)[: 3 + switches]]] * len(
        free
    )
    if rule == "distance":
        axes += [Axis("D", 0, n, capped=False)] * (len(used) - 1)
        halvings = range(1, 2 * int(math.log2(log_n)) + 3, len(used) - 1)
        seeds += [[n >> power for power in halvings]] * (len(used) - 1)
    elif switches:
        axes.append(Axis("k", 1, 100 * n))
        seeds.append([2**power for power in range(3 * int(math.log2(log_n)) + 3)])
    if rule == "back":
        axes.append(Axis("successes", 1, _MOST_SUCCESSES))
        seeds.append([1, 2, 4])

    def plan(point: Point) -> Plan:
        lambdas, rest = dict(zip(free, point, strict=False)), point[len(free) :]
        stages = [portfolio.member(index, lambdas.get(index)) for index in used]
        for i in range(len(stages) - 1):
            onward = {"distance": rest[i]} if rule == "distance" else {"failures": rest[0]}
            stages[i] = replace(stages[i], **onward)  # type: ignore[arg-type]
            successes = {"hh": 1, "back": rest[-1]}.get(rule)
            stages[i + 1] = replace(stages[i + 1], successes=successes)
        return tuple(stages)

    points = list(itertools.product(*seeds))
    return _search(job, axes, plan, points[:: len(points) // 300 + 1])


@lru_cache
def best_static_lambda(n: int) -> int:
    job = Job((), onemax.build(n), default_engine(n))
    return best_of_rule("ga", job, Portfolio(n, (Stage("ga"),), (True,), 1024)).plan[0].lam


def best_ladders(job: Job, portfolio: Portfolio) -> Iterator[Winner]:
    """For m = 1, 2, …: the best m algorithms with exits by distance."""

    def ladder(point: Point) -> Plan:
        """From rung₁, D₁, rung₂, D₂, …, rungₘ."""
        pairs = itertools.zip_longest(point[::2], point[1::2])
        return tuple(replace(portfolio.rung(rung), distance=d) for rung, d in pairs)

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
        return costs_per_level(replace(job, plan=(portfolio.rung(rung),)), distances[cut])[0]

    @cache
    def between(rung: int, low: float, high: float) -> float:
        first, last = edges.searchsorted(low, "right") - 1, edges.searchsorted(high)
        blocks = range(first // _CELLS_PER_BLOCK, (last - 1) // _CELLS_PER_BLOCK + 1)
        costs = np.concatenate([cell_costs_of(rung, block) for block in blocks])
        widths = np.diff(np.clip(edges[first : last + 1], low, high))
        return costs[first % _CELLS_PER_BLOCK :][: len(widths)] @ widths

    def cost(point: Point) -> float:
        total, high = 1.0, edges[-1]
        for rung, exit_ in zip(point[::2], (*point[1::2], 0), strict=True):
            low = min(high, max(float(exit_), edges[0]))
            total, high = total + (between(rung, low, high) if low < high else 0.0), low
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
        seed, edge = [], len(edges) - 1
        for depth in reversed(range(len(layers))):
            algorithm = int(layers[depth][:, edge].argmin())
            seed.append(rungs[algorithm])
            if depth:
                saving = layers[depth - 1].min(axis=0) - alone[algorithm]
                edge = int(saving[: edge + 1].argmin())
                seed.append(int(edges[edge]))
        yield seed
        layers.append(alone + np.minimum.accumulate(layers[-1].min(axis=0) - alone, axis=1))
