"""A linear function with random weights. They are whole, so that patches add no rounding error."""

import numpy as np

from oas._compiling.compiled.memory import Bits, Positions, Words
from oas._compiling.compiled.state import State, given
from oas._input.numbers import require_whole
from oas._problems.fitness._problem import Problem


class _Linear(State):
    weights: Words = given("n")


def _patched(
    state: _Linear, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    for i in range(count):
        weight = state.weights[flips[i]]
        fitness += -weight if x[flips[i]] else weight
    return fitness


def build(n: int, max_weight: int = 100, instance: int = 1) -> Problem:
    require_whole("problem.max_weight", max_weight, 1, 2**26)
    rng = np.random.default_rng(require_whole("problem.instance", instance, 0))
    weights = rng.integers(1, max_weight, size=n, endpoint=True)
    return Problem(
        "linear",
        n,
        optimum=int(weights.sum()),
        patched=_patched,
        state=_Linear,
        data={"weights": weights},
        needs_budget=False,
        bounds=(0, int(weights.sum())),
        params={"max_weight": max_weight, "instance": instance},
    )
