"""Plateau: OneMax that is flat for the last `gap` bits, but for the optimum."""

import numpy as np

from oas._input.numbers import require_whole
from oas._problems.fitness._ones import of_the_ones
from oas._problems.fitness._problem import Count, Problem


def build(n: int, gap: Count = 2) -> Problem:
    require_whole("problem.gap", gap, 1, n)
    fitness = np.arange(n + 1.0)
    fitness[n - gap : n] = n - gap
    return of_the_ones("plateau", fitness, {"gap": gap})
