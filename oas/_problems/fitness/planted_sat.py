"""Random 3-SAT, with clauses drawn uniformly from those that the all-ones string satisfies."""

import math

import numpy as np

from oas._input.numbers import require_whole
from oas._problems.fitness._problem import Problem
from oas._problems.fitness._sat.clauses import satisfied_clauses


def build(n: int, clauses: int | None = None, instance: int = 1) -> Problem:
    require_whole("n", n, 3)
    params = {"instance": instance} | ({} if clauses is None else {"clauses": clauses})
    clauses = round(4 * n * math.log(n)) if clauses is None else clauses
    require_whole("problem.clauses", clauses, 1, 2**24)
    rng = np.random.default_rng(require_whole("problem.instance", instance, 0))

    first, second, third = (rng.integers(n - taken, size=clauses) for taken in range(3))
    # Three different variables: each steps over those before it.
    second[second >= first] += 1
    third[third >= np.minimum(first, second)] += 1
    third[third >= np.maximum(first, second)] += 1
    positive = rng.integers(1, 8, size=clauses)
    literals = np.zeros((clauses, 4), np.int64)
    for column, variables in enumerate((first, second, third)):
        literals[:, column] = (variables + 1) * (2 * (positive >> column & 1) - 1)
    return satisfied_clauses("planted_sat", n, literals.ravel(), None, params)
