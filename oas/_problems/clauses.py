"""The number of satisfied clauses of a formula in conjunctive normal form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from oas._problems.problem import Problem


def _patched(
    data: np.ndarray, x: np.ndarray, n: int, fitness: float, flips: np.ndarray, count: int
) -> float:
    """`data` holds n + 1 offsets, each variable's occurrences, then the clauses, closed by -1.

    An occurrence is the offset of a clause. A literal is 2·variable + the value that satisfies it.
    """
    for i in range(count):
        variable = flips[i]
        x[variable] ^= 1
        for occurrence in range(data[variable], data[variable + 1]):
            at, change, other_holds = data[occurrence], 0, False
            while data[at] >= 0:
                holds = x[data[at] >> 1] == data[at] & 1
                own = data[at] >> 1 == variable
                change += own * (2 * holds - 1)
                other_holds |= holds & (not own)
                at += 1
            fitness += 0 if other_holds else change
    for i in range(count):
        x[flips[i]] ^= 1
    return fitness


def satisfied_clauses(
    name: str, n: int, literals: np.ndarray, optimum: float | None, params: Mapping[str, Any]
) -> Problem:
    """`literals` is as in a DIMACS file: ±(variable + 1), and 0 to close each clause."""
    closes = literals == 0
    clause_of = np.cumsum(closes) - closes
    codes = np.where(closes, 2 * n, 2 * (np.abs(literals) - 1) + (literals > 0))
    # Sorting within clauses and dropping repeats gives every spelling of a formula one identity.
    clause_of, codes = np.divmod(np.unique(clause_of * (2 * n + 1) + codes), 2 * n + 1)
    closes = codes == 2 * n
    starts = np.append(0, np.flatnonzero(closes) + 1)

    # A clause with x and ¬x is listed once: the two literals' changes cancel.
    variables = codes >> 1
    listed = ~closes & (variables != np.append(-1, variables[:-1]))
    order = np.argsort(variables[listed], kind="stable")
    offsets = n + 1 + np.append(0, np.bincount(variables[listed], minlength=n).cumsum())
    occurrences = offsets[-1] + starts[clause_of[listed][order]]
    return Problem(
        name,
        n,
        optimum=int(closes.sum()) if optimum is None else optimum,
        patched=_patched,
        data=np.concatenate([offsets, occurrences, np.where(closes, -1, codes)]),
        zero_fitness=len(np.unique(clause_of[~closes & (codes % 2 == 0)])),
        params=params,
    )
