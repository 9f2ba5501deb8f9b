"""Evaluating patches to Σ own_i·x_i + Σ pair_ij·x_i·x_j, whose weights are whole numbers of a unit.

Each bit has a field, which is what setting it adds. So a flip is judged by one load, and accepting
it changes the fields of its neighbours.

The function is a sum of layers, each with a finer unit. Bit i of layer l has the row l·n + i.
"""

import numpy as np

from oas._compiled.jit import inlined
from oas._compiled.memory import Bits, Positions, Words
from oas._compiled.native import pointer

# The arrays of the workspace. The state is each layer's sum in units, followed by the fields.
_STATE, _LAYERS, _UNITS, _OWN, _STARTS, _NEIGHBOURS, _PAIRS = range(7)
_FLIPPED = 4
"""A spare bit in the bytes of x."""
_UNITS_TO_IGNORE = 2.0**115
"""No layer adds up to 2^61 of its units, which is nothing beside a double of so many."""


def workspace(arrays: list[np.ndarray], data: np.ndarray, n: int) -> list[np.ndarray]:
    layers = len(arrays[0])
    return [np.zeros(layers * (1 + n), np.int64), np.array([layers]), *arrays]


@inlined
def _layers(data: Words) -> int:
    return pointer(data[_LAYERS], np.int64)[0]


@inlined
def _fields(data: Words) -> Words:
    return pointer(data[_STATE] + 8 * _layers(data), np.int64)


@inlined
def _flip(data: Words, n: int, bit: int, was_set: int) -> None:
    fields = _fields(data)
    starts = pointer(data[_STARTS], np.int64)
    neighbours = pointer(data[_NEIGHBOURS], np.uint32)
    pairs = pointer(data[_PAIRS], np.int64)
    step = -1 if was_set else 1
    for layer in range(_layers(data)):
        first = layer * n
        pointer(data[_STATE], np.int64)[layer] += step * fields[first + bit]
        for at in range(starts[first + bit], starts[first + bit + 1]):
            fields[first + neighbours[at]] += step * pairs[at]


def started(data: Words, x: Bits, n: int) -> float:
    sums = pointer(data[_STATE], np.int64)
    for layer in range(_layers(data)):
        sums[layer] = 0
    for row in range(_layers(data) * n):
        _fields(data)[row] = pointer(data[_OWN], np.int64)[row]
    for bit in range(n):
        if x[bit]:
            _flip(data, n, bit, 0)
    units = pointer(data[_UNITS], np.float64)
    fitness = sums[0] * units[0]
    for layer in range(1, _layers(data)):
        fitness += sums[layer] * units[layer]
    return fitness


def accepted(data: Words, x: Bits, n: int, flips: Positions, count: int) -> float:
    for i in range(count):
        _flip(data, n, flips[i], x[flips[i]])
    return 0.0


@inlined
def _pair(data: Words, row: int, other: int) -> int:
    """By bisection in the row's neighbours."""
    starts = pointer(data[_STARTS], np.int64)
    neighbours = pointer(data[_NEIGHBOURS], np.uint32)
    low, high = starts[row], starts[row + 1]
    while low < high:
        middle = (low + high) // 2
        if neighbours[middle] < other:
            low = middle + 1
        else:
            high = middle
    is_there = low < starts[row + 1] and neighbours[low] == other
    return pointer(data[_PAIRS], np.int64)[low] if is_there else 0


@inlined
def _overlap(data: Words, x: Bits, flips: Positions, i: int, row: int) -> int:
    """What the earlier flips, which are marked in x, add to the field of flip i in this row."""
    starts = pointer(data[_STARTS], np.int64)
    overlap = 0
    if 8 * i < starts[row + 1] - starts[row]:
        for earlier in range(i):
            pair = _pair(data, row, flips[earlier])
            overlap += -pair if x[flips[earlier]] & 1 else pair
        return overlap
    for at in range(starts[row], starts[row + 1]):
        byte = x[pointer(data[_NEIGHBOURS], np.uint32)[at]]
        if byte & _FLIPPED:
            pair = pointer(data[_PAIRS], np.int64)[at]
            overlap += -pair if byte & 1 else pair
    return overlap


@inlined
def _patched_layer(data: Words, x: Bits, n: int, flips: Positions, count: int, layer: int) -> float:
    fields = _fields(data)
    total = pointer(data[_STATE], np.int64)[layer]
    if count == 1:
        total += fields[layer * n + flips[0]] * (1 - 2 * np.int64(x[flips[0]]))
    else:
        for i in range(count):
            row = layer * n + flips[i]
            field = fields[row] + _overlap(data, x, flips, i, row)
            total += -field if x[flips[i]] else field
            x[flips[i]] |= _FLIPPED
        for i in range(count):
            x[flips[i]] &= 1
    return total * pointer(data[_UNITS], np.float64)[layer]


def patched(data: Words, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    value = _patched_layer(data, x, n, flips, count, 0)
    for layer in range(1, _layers(data)):
        if abs(value) > _UNITS_TO_IGNORE * abs(pointer(data[_UNITS], np.float64)[layer]):
            break
        value += _patched_layer(data, x, n, flips, count, layer)
    return value
