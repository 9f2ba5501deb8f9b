"""The weight of the clauses that a string satisfies."""

import hashlib
from collections.abc import Mapping
from functools import partial

import numpy as np

from oas._compiling.compiled.jit import compiled, inlined
from oas._problems.fitness._problem import Problem
from oas._problems.fitness._sat import gains


@inlined
def _sort(values: np.ndarray) -> None:
    """Shell's method, which is a plain insertion sort for a short clause."""
    gap = 1
    while 9 * gap < len(values):
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, len(values)):
            while i >= gap and values[i - gap] > values[i]:
                values[i - gap], values[i] = values[i], values[i - gap]
                i -= gap
        gap //= 3


@compiled
def layout(n: int, literals: np.ndarray) -> np.ndarray:
    """One array for all spellings of these clauses. Stored identities are digests of it.

    It holds n + 1 offsets, each variable's clauses, and from `layout[n]` on the clauses, closed by
    -1. A literal there is 2·variable + the value that satisfies it.
    """
    codes = np.empty(len(literals), np.int64)
    counts = np.zeros(n + 1, np.int64)
    first = end = 0
    for literal in literals:
        if literal:
            codes[end] = 2 * (abs(literal) - 1) + (1 if literal > 0 else 0)
            end = end + 1
            continue
        _sort(codes[first:end])
        stop = end
        end = first
        for at in range(first, stop):
            if end == first or codes[at] != codes[end - 1]:
                if end == first or codes[at] >> 1 != codes[end - 1] >> 1:
                    counts[(codes[at] >> 1) + 1] += 1
                codes[end] = codes[at]
                end = end + 1
        codes[end] = -1
        first = end = end + 1

    offsets = n + 1 + counts.cumsum()
    data = np.empty(offsets[n] + end, np.int64)
    start = offsets[n]
    for variable in range(n + 1):
        data[variable] = offsets[variable]
    for at in range(end):
        data[data[n] + at] = codes[at]
        variable = codes[at] >> 1
        if variable < 0:
            start = data[n] + at + 1
        elif at == 0 or variable != codes[at - 1] >> 1:
            data[offsets[variable]] = start
            offsets[variable] += 1
    return data


def satisfied_clauses(
    name: str,
    n: int,
    literals: np.ndarray,
    optimum: float | None,
    params: Mapping[str, object],
    weights: np.ndarray | None = None,
) -> Problem:
    """`literals` is as in a DIMACS file: ±(variable + 1), and 0 to close each clause."""
    total = np.count_nonzero(literals == 0) if weights is None else weights.sum()
    laid_out = layout(n, np.require(literals, np.int64, ["C", "W"]))
    return Problem(
        name,
        n,
        optimum=int(total) if optimum is None else optimum,
        patched=gains.patched,
        state=gains.Gains,
        data={"layout": laid_out},
        prepare=partial(gains.prepare, weights, laid_out, n),
        started=gains.started,
        accepted=gains.accepted,
        bounds=(0, int(total)),
        params=params,
        fingerprint="" if weights is None else hashlib.sha256(weights.tobytes()).hexdigest(),
    )
