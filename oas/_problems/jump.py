"""Jump (Droste, Jansen and Wegener, 2002): OneMax with a valley just before the optimum."""

import numpy as np

from oas._compiled.memory import Bits, Positions, Words
from oas._numbers import require_whole
from oas._problems._problem import Problem


def _patched(data: Words, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    gap = data[0]
    ones = fitness - gap if fitness >= gap else n - fitness
    for i in range(count):
        ones += -1 if x[flips[i]] else 1
    return ones + gap if ones <= n - gap or ones == n else n - ones


def build(n: int, gap: int = 2) -> Problem:
    require_whole("problem.gap", gap, 1, n)
    return Problem(
        "jump",
        n,
        optimum=n + gap,
        patched=_patched,
        data=np.array([gap]),
        zero_fitness=gap,
        params={"gap": gap},
    )
