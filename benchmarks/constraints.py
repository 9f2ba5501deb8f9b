"""How often a run calls `feasible` for each evaluation."""

from collections.abc import Callable, Iterator

import numpy as np

import oas
from benchmarks.measure import Ratio

_WEIGHTS = np.random.default_rng(0).integers(1, 30, 30)
_CASES = {
    "a knapsack of 30 bits": (30, lambda x: x @ _WEIGHTS <= 150),
    "an exact weight of 30 bits": (30, lambda x: x @ _WEIGHTS == 150),
    "10 integers to 50 with a fixed sum": (oas.Integer(0, 50, 10), lambda x: x.sum() == 60),
    "10 integers to 1000 with a fixed sum": (oas.Integer(0, 1000, 10), lambda x: x.sum() == 1200),
}


def _tests(rule: str, space: int | oas.Integer, feasible: Callable[[np.ndarray], bool]) -> float:
    tests = 0

    def counted(x: np.ndarray) -> bool:
        nonlocal tests
        tests += 1
        return feasible(x)

    def distance(x: np.ndarray) -> float:
        return -np.sum((x - 5 * np.sin(np.arange(len(x)))) ** 2)

    result = oas.optimize(distance, space, budget=100, rule=rule, feasible=counted, remember=True)
    return tests / result.evaluations


def constraints() -> Iterator[Ratio]:
    for name, (space, feasible) in _CASES.items():
        detail = f"{_tests('frugal', space, feasible):.0f} for frugal"
        yield Ratio(
            f"frugal2's tests ÷ evaluations, {name}", _tests("frugal2", space, feasible), detail
        )
