"""Quadratic functions of bits: Σ own_i·x_i + Σ pair_ij·x_i·x_j. Cuts are such functions.

Each bit has a field, which is what setting it adds. So a flip is judged by one load, and accepting
it changes the fields of its neighbours.

The weights are whole multiples of a unit, a power of 2. Sums of them are exact, so a million
patches drift by nothing. Whole weights stay as they are. Others move by at most 2^-58 of the sum of
all weights' sizes.
"""

import hashlib
import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from oas._compiled.jit import inlined
from oas._compiled.memory import Bits, Positions, Words
from oas._compiled.native import pointer
from oas._errors import OasError
from oas._numbers import TOO_FINE
from oas._problems._problem import Problem

# The arrays of the workspace. The state is the sum in units, followed by the fields.
_STATE, _UNIT, _OWN, _STARTS, _NEIGHBOURS, _PAIRS = range(6)
_FLIPPED = 4
"""A spare bit in the bytes of x."""
_BITS_OF_THE_SUM = 59
"""They leave room in an int64, as a cut counts each weight four times."""


def unit_for(weights: np.ndarray) -> float:
    _, exponent = math.frexp(np.abs(weights).sum())
    return math.ldexp(1.0, max(exponent - _BITS_OF_THE_SUM, -1074))


def in_units(weights: np.ndarray, unit: float) -> np.ndarray:
    return np.rint(weights / unit).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Form:
    unit: float
    own: np.ndarray
    pairs: sparse.csr_array
    """Symmetric, with sorted indices and an empty diagonal. It and `own` are in units."""

    @classmethod
    def of(cls, unit: float, own: np.ndarray, terms: sparse.coo_array) -> "Form":
        """A pair may stand in `terms` several times, and either way round."""
        pairs = sparse.csr_array(terms + terms.T)
        pairs.eliminate_zeros()
        pairs.sort_indices()
        return cls(unit, own, pairs)

    def value(self, x: np.ndarray) -> float:
        return float(x @ self.own + x @ (self.pairs @ x) // 2) * self.unit

    def problem(self, name: str, optimum: float | None = None, sign: float = 1.0) -> Problem:
        """`sign` makes the fitness one to be maximised."""
        arrays = [
            np.array([sign * self.unit]),
            self.own,
            self.pairs.indptr.astype(np.int64),
            self.pairs.indices.astype(np.int32, copy=False),
            self.pairs.data,
        ]
        content = hashlib.sha256()
        for array in arrays:
            content.update(array.data)
        return Problem(
            name,
            len(self.own),
            optimum,
            patched=_patched,
            workspace=partial(_workspace, arrays),
            started=_started,
            accepted=_accepted,
            fingerprint=content.hexdigest(),
        )


def _workspace(arrays: list[np.ndarray], data: np.ndarray, n: int) -> list[np.ndarray]:
    return [np.zeros(1 + n, np.int64), *arrays]


@inlined
def _fields(data: Words) -> Words:
    return pointer(data[_STATE] + 8, np.int64)


@inlined
def _fitness(data: Words, change: int) -> float:
    total = pointer(data[_STATE], np.int64)[0] + change
    return total * pointer(data[_UNIT], np.float64)[0]


@inlined
def _flip(data: Words, bit: int, was_set: int) -> None:
    fields = _fields(data)
    starts = pointer(data[_STARTS], np.int64)
    neighbours = pointer(data[_NEIGHBOURS], np.uint32)
    pairs = pointer(data[_PAIRS], np.int64)
    step = -1 if was_set else 1
    pointer(data[_STATE], np.int64)[0] += step * fields[bit]
    for at in range(starts[bit], starts[bit + 1]):
        fields[neighbours[at]] += step * pairs[at]


def _started(data: Words, x: Bits, n: int) -> float:
    pointer(data[_STATE], np.int64)[0] = 0
    for bit in range(n):
        _fields(data)[bit] = pointer(data[_OWN], np.int64)[bit]
    for bit in range(n):
        if x[bit]:
            _flip(data, bit, 0)
    return _fitness(data, 0)


def _accepted(data: Words, x: Bits, n: int, flips: Positions, count: int) -> float:
    for i in range(count):
        _flip(data, flips[i], x[flips[i]])
    return 0.0


@inlined
def _pair(data: Words, bit: int, other: int) -> int:
    """By bisection in the bit's neighbours."""
    starts = pointer(data[_STARTS], np.int64)
    neighbours = pointer(data[_NEIGHBOURS], np.uint32)
    low, high = starts[bit], starts[bit + 1]
    while low < high:
        middle = (low + high) // 2
        if neighbours[middle] < other:
            low = middle + 1
        else:
            high = middle
    is_there = low < starts[bit + 1] and neighbours[low] == other
    return pointer(data[_PAIRS], np.int64)[low] if is_there else 0


@inlined
def _overlap(data: Words, x: Bits, flips: Positions, i: int) -> int:
    """What the earlier flips, which are marked in x, add to the field of flip i."""
    starts = pointer(data[_STARTS], np.int64)
    bit = flips[i]
    overlap = 0
    if 8 * i < starts[bit + 1] - starts[bit]:
        for earlier in range(i):
            pair = _pair(data, bit, flips[earlier])
            overlap += -pair if x[flips[earlier]] & 1 else pair
        return overlap
    for at in range(starts[bit], starts[bit + 1]):
        byte = x[pointer(data[_NEIGHBOURS], np.uint32)[at]]
        if byte & _FLIPPED:
            pair = pointer(data[_PAIRS], np.int64)[at]
            overlap += -pair if byte & 1 else pair
    return overlap


def _patched(data: Words, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    fields = _fields(data)
    if count == 1:
        field = fields[flips[0]]
        return _fitness(data, field * (1 - 2 * np.int64(x[flips[0]])))
    change = 0
    for i in range(count):
        field = fields[flips[i]] + _overlap(data, x, flips, i)
        change += -field if x[flips[i]] else field
        x[flips[i]] |= _FLIPPED
    for i in range(count):
        x[flips[i]] &= 1
    return _fitness(data, change)


class Quadratic:
    """xᵀQx as a function of bits, which the engine evaluates from its parent."""

    def __init__(self, matrix: object) -> None:
        entries = _checked(matrix)
        unit = unit_for(entries.data)
        weights = in_units(entries.data, unit)
        is_own = entries.row == entries.col
        own = np.zeros(entries.shape[0], np.int64)
        np.add.at(own, entries.row[is_own], weights[is_own])
        places = entries.row[~is_own], entries.col[~is_own]
        self.form = Form.of(unit, own, sparse.coo_array((weights[~is_own], places), entries.shape))

    def __call__(self, x: object) -> float:
        return self.form.value(np.asarray(x, np.int64))

    def __repr__(self) -> str:
        return "oas.quadratic"


def _checked(matrix: object) -> sparse.coo_array:
    numbers = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    shape, kind = numbers.shape, numbers.dtype.kind  # type: ignore[attr-defined]
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0 or kind not in "biuf":
        raise OasError(f"Q: must be a square matrix of real numbers, not one of shape {shape}")
    entries = sparse.coo_array(numbers, dtype=float)
    total = np.abs(entries.data).sum()
    if not np.isfinite(total):
        raise OasError("Q: must hold finite numbers alone")
    if kind in "iu" and total > 2**53:
        raise OasError(f"Q: adds up to a number that {TOO_FINE}")
    return entries
