"""Problems whose fitness depends on the number of ones alone."""

from collections.abc import Mapping

import numpy as np

from oas._compiling.compiled.memory import Bits, Doubles, Positions
from oas._compiling.compiled.state import State, given
from oas._problems.fitness._problem import Problem


class _Count(State):
    fitness: Doubles = given("n + 1")
    ones: int


def of_the_ones(name: str, fitness: np.ndarray, params: Mapping[str, object]) -> Problem:
    """`fitness` has an entry for each number of ones from 0 to n."""
    return Problem(
        name,
        len(fitness) - 1,
        optimum=float(fitness.max()),
        patched=_patched,
        state=_Count,
        data={"fitness": fitness},
        started=_started,
        accepted=_accepted,
        by_ones=fitness.copy,
        bounds=(float(fitness.min()), float(fitness.max())),
        params=params,
    )


def _started(state: _Count, x: Bits, n: int) -> float:
    ones = 0
    for i in range(n):
        ones += x[i]
    state.ones = ones
    return state.fitness[ones]


def _patched(state: _Count, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    ones = state.ones
    for i in range(count):
        ones += -1 if x[flips[i]] else 1
    return state.fitness[ones]


def _accepted(state: _Count, x: Bits, n: int, flips: Positions, count: int) -> float:
    for i in range(count):
        state.ones += -1 if x[flips[i]] else 1
    return 0.0
