"""Cliff: OneMax with a drop `gap` bits before the optimum, after which it rises again."""

import numpy as np

from oas._input.numbers import require_whole
from oas._problems.fitness._ones import of_the_ones
from oas._problems.fitness._problem import Count, Problem


def build(n: int, gap: Count = 2) -> Problem:
    require_whole("problem.gap", gap, 1, n)
    fitness = np.arange(n + 1.0)
    fitness[n - gap + 1 :] -= gap - 0.5
    return of_the_ones("cliff", fitness, {"gap": gap})
