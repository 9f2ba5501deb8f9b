"""Transitions at many distances, by piecewise Chebyshev interpolation.

The pieces come from halving [1, n] and are fitted when first needed, so a value never depends on
what else was asked for.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from oas._compiled.jit import compiled
from oas._engines.levelwise.transitions import ROWS, ea_transitions, ga_transitions
from oas._plan.stage import Plan, Stage

_NODES = (1 - np.cos(np.linspace(0, np.pi, 19))) / 2
_TOLERANCE = 2e-12
"""For the last two coefficients. The error of the values stays below 1e-10."""
_DIRECT_WIDTH = 96
"""Narrower pieces have too few integers for distinct nodes, and are computed level by level."""
_BLOCK = 16_000


def _compute(algorithm: str, lam: int, n: int, distances: np.ndarray) -> np.ndarray:
    transitions = ga_transitions if algorithm == "ga" else ea_transitions
    return transitions(float(n), float(lam), distances)


@lru_cache(maxsize=4096)
def _piece(algorithm: str, lam: int, n: int, low: int, high: int) -> np.ndarray | None:
    """Values if [low, high) is narrow; else coefficients, or None if it must be halved."""
    if high - low <= _DIRECT_WIDTH:
        return _compute(algorithm, lam, n, np.arange(low, high, dtype=float))
    if low == 1 and high * lam ** (2 if algorithm == "ga" else 1) > 8 * n:
        return None  # Success turns from rare to usual within it: no fit would hold.
    nodes = np.round(float(low) + _NODES * float(high - 1 - low))
    values = _compute(algorithm, lam, n, nodes).copy()
    values[0] /= nodes  # The hazard falls like d, and its relative error is what counts.
    basis = chebvander(2 * (nodes - float(low)) / float(high - 1 - low) - 1, len(nodes) - 1)
    rows = 1 + np.count_nonzero(values[1:].max(axis=1) > 1e-18)
    coefficients = np.linalg.solve(basis, values[:rows].T)
    error = np.abs(coefficients[-2:]).max(axis=0)
    error[0] /= values[0].min()
    return np.ascontiguousarray(coefficients.T) if error.max() < _TOLERANCE else None


@compiled
def _evaluate(
    coefficients: np.ndarray,
    ends: tuple[float, float],
    distances: np.ndarray,
    span: tuple[int, int],
    out: np.ndarray,
) -> None:
    chunk = 128
    basis = np.ones((coefficients.shape[1], chunk))
    for first in range(span[0], span[1], chunk):
        d = distances[first : min(first + chunk, span[1])]
        for i in range(len(d)):
            basis[1, i] = 2 * (d[i] - ends[0]) / (ends[1] - ends[0]) - 1
        for k in range(2, len(basis)):
            for i in range(chunk):
                basis[k, i] = 2 * basis[1, i] * basis[k - 1, i] - basis[k - 2, i]
        for row in range(ROWS):
            values = out[row, first : first + len(d)]
            values[:] = 0.0
            if row < len(coefficients):
                for k in range(len(basis)):
                    coefficient, terms = coefficients[row, k], basis[k]
                    for i in range(len(d)):
                        values[i] += coefficient * terms[i]
                for i in range(len(d)):
                    values[i] = values[i] * d[i] if row == 0 else max(values[i], 0.0)


def fill_transitions(stage: Stage, n: int, distances: np.ndarray, out: np.ndarray) -> None:
    """Write the column of each of the ascending `distances` into `out`."""
    pending = [(1, n + 1, 0, len(distances))]
    while pending:
        low, high, first, last = pending.pop()
        if first == last:
            continue
        piece = _piece(stage.algorithm, stage.lam, n, low, high)
        if piece is None:
            middle = (low + high) // 2
            split = first + int(distances[first:last].searchsorted(float(middle)))
            pending += [(low, middle, first, split), (middle, high, split, last)]
        elif high - low <= _DIRECT_WIDTH:
            out[:, first:last] = piece[:, distances[first:last].astype(int) - low]
        else:
            _evaluate(piece, (float(low), float(high - 1)), distances, (first, last), out)


def plan_table(
    plan: Plan, n: int, distances: np.ndarray, out: np.ndarray | None = None
) -> np.ndarray:
    """Transitions as [stage, row, distance], left unset where a stage cannot yet be active."""
    table = np.zeros((len(plan), ROWS, len(distances))) if out is None else out
    reach = n
    for stage, rows in zip(plan, table, strict=True):
        fill_transitions(stage, n, distances[: distances.searchsorted(float(reach), "right")], rows)
        if stage.failures is None and stage.distance is not None:
            reach = min(reach, stage.distance)
    return table


def blocks(plan: Plan, n: int, top: int, target: int) -> Iterator[tuple[int, int, np.ndarray]]:
    """(low, high, table) for the levels from `top` down to `target` + 1. The table is reused."""
    table = np.zeros((len(plan), ROWS, max(0, min(_BLOCK, top - target))))
    for high in range(top, target, -_BLOCK):
        low = max(high - _BLOCK, target) + 1
        yield low, high, plan_table(plan, n, np.arange(low, high + 1, dtype=float), table)
