"""Jump (Droste, Jansen and Wegener, 2002): OneMax with a valley just before the optimum."""

from functools import partial

import numpy as np

from oas._compiling.compiled.memory import Bits, Positions
from oas._compiling.compiled.state import State, given
from oas._input.numbers import require_whole
from oas._problems.fitness._problem import Count, Problem


class _Jump(State):
    gap: int = given()


def _patched(state: _Jump, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    gap = state.gap
    ones = fitness - gap if fitness >= gap else n - fitness
    for i in range(count):
        ones += -1 if x[flips[i]] else 1
    return ones + gap if ones <= n - gap or ones == n else n - ones


def _by_ones(n: int, gap: int) -> np.ndarray:
    ones = np.arange(n + 1.0)
    return np.where((ones <= n - gap) | (ones == n), ones + gap, n - ones)


def build(n: int, gap: Count = 2) -> Problem:
    require_whole("problem.gap", gap, 1, n)
    return Problem(
        "jump",
        n,
        optimum=n + gap,
        patched=_patched,
        state=_Jump,
        data={"gap": gap},
        zero_fitness=gap,
        by_ones=partial(_by_ones, n, gap),
        bounds=(1, n + gap),
        params={"gap": gap},
    )
