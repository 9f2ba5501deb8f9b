"""How to answer for a string that breaks a constraint, and whether that matters to `frugal2`."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import oas
from benchmarks.measure import Ratio
from benchmarks.overheads import in_parallel

Function = Callable[[np.ndarray], float]
_BUDGET = 200
_RUNS = 20
_PENALTIES: dict[str, Callable[[float], float]] = {
    "graded": lambda excess: -1000.0 - excess,
    "−10^6": lambda excess: -1e6,
    "−inf": lambda excess: -math.inf,
}


class Constrained(NamedTuple):
    value: Function
    excess: Function
    """It is positive where the constraint is broken."""
    allowed: list[int]
    """A string that keeps it."""


def _features(n: int, k: int, rng: np.random.Generator) -> Constrained:
    features = rng.normal(size=(200, n)) + rng.normal(size=(200, 1))
    target = features[:, :k].sum(axis=1) + rng.normal(size=200)

    def value(x: np.ndarray) -> float:
        chosen = features[:, x == 1]
        weights = np.linalg.lstsq(chosen[:100], target[:100], rcond=None)[0]
        return -np.mean((chosen[100:] @ weights - target[100:]) ** 2)

    return Constrained(value, lambda x: x.sum() - k, [0] * n)


def _coverage(n: int, k: int, rng: np.random.Generator) -> Constrained:
    covers = rng.random((n, 200)) < 0.08
    return Constrained(lambda x: covers[x == 1].any(axis=0).sum(), lambda x: x.sum() - k, [0] * n)


def _knapsack(n: int, rng: np.random.Generator) -> Constrained:
    weights, profits = rng.integers(1, 50, (2, n))
    return Constrained(lambda x: profits @ x, lambda x: weights @ x - weights.sum() / 4, [0] * n)


def _independent_set(n: int, rng: np.random.Generator) -> Constrained:
    edges = np.triu(rng.random((n, n)) < 0.1, 1).astype(int)
    weights = rng.integers(1, 10, n)
    return Constrained(lambda x: weights @ x, lambda x: x @ edges @ x, [0] * n)


def _set_cover(n: int, rng: np.random.Generator) -> Constrained:
    covers = rng.random((n, 60)) < 0.15
    prices = rng.integers(1, 10, n)
    return Constrained(lambda x: -prices @ x, lambda x: (x @ covers == 0).sum(), [1] * n)


def _problems() -> dict[str, Constrained]:
    rng = np.random.default_rng(1)
    return {
        "6 of 40 features": _features(40, 6, rng),
        "10 of 100 features": _features(100, 10, rng),
        "coverage by 8 of 60": _coverage(60, 8, rng),
        "knapsack": _knapsack(50, rng),
        "independent set": _independent_set(50, rng),
        "set cover": _set_cover(50, rng),
    }


def _best(problem: Constrained, penalty: Callable[[float], float], initial: object) -> np.ndarray:
    """A run that never keeps the constraint has minus infinity."""

    def fitness(x: np.ndarray) -> float:
        excess = problem.excess(x)
        return penalty(excess) if excess > 0 else problem.value(x)

    def run(seed: int) -> float:
        options = {"rule": "frugal2", "budget": _BUDGET, "initial": initial, "seed": seed}
        return oas.optimize(fitness, len(problem.allowed), **options).best_fitness

    best = np.array(in_parallel(run, [(seed,) for seed in range(_RUNS)]))
    return np.where(best > -1000, best, -np.inf)


def _summary(best: np.ndarray) -> str:
    return f"{np.median(best):.4g} ({np.isfinite(best).mean():.0%} allowed)"


def penalties() -> Iterator[Ratio]:
    """The ratio is the chance that a run beats one with the graded penalty, with ties as half."""
    for name, problem in _problems().items():
        for start, initial in (("an allowed", problem.allowed), ("a random", None)):
            best = {kind: _best(problem, one, initial) for kind, one in _PENALTIES.items()}
            graded = best.pop("graded")
            for kind, own in best.items():
                ahead = (own[:, None] > graded).mean() + (own[:, None] == graded).mean() / 2
                case = f"{name}, from {start} start: {kind} beats graded"
                yield Ratio(case, ahead, f"medians {_summary(own)}, {_summary(graded)}")
