"""Problems whose fitness depends on the number of ones alone."""

from collections.abc import Mapping

import numpy as np

from oas._compiled.memory import Bits, Positions, Words
from oas._compiled.native import pointer
from oas._problems._problem import Problem

# The arrays of the workspace.
_COUNT, _FITNESS = range(2)


def of_the_ones(name: str, fitness: np.ndarray, params: Mapping[str, object]) -> Problem:
    """`fitness` has an entry for each number of ones from 0 to n."""
    return Problem(
        name,
        len(fitness) - 1,
        optimum=float(fitness.max()),
        patched=_patched,
        data=fitness,
        workspace=_workspace,
        started=_started,
        accepted=_accepted,
        by_ones=fitness.copy,
        bounds=(float(fitness.min()), float(fitness.max())),
        params=params,
    )


def _workspace(fitness: np.ndarray, n: int) -> list[np.ndarray]:
    return [np.zeros(1, np.int64), fitness]


def _started(data: Words, x: Bits, n: int) -> float:
    ones = 0
    for i in range(n):
        ones += x[i]
    pointer(data[_COUNT], np.int64)[0] = ones
    return pointer(data[_FITNESS], np.float64)[ones]


def _patched(data: Words, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    ones = pointer(data[_COUNT], np.int64)[0]
    for i in range(count):
        ones += -1 if x[flips[i]] else 1
    return pointer(data[_FITNESS], np.float64)[ones]


def _accepted(data: Words, x: Bits, n: int, flips: Positions, count: int) -> float:
    for i in range(count):
        pointer(data[_COUNT], np.int64)[0] += -1 if x[flips[i]] else 1
    return 0.0
