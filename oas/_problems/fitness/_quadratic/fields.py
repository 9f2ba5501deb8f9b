"""Evaluating patches to Σ own_i·x_i + Σ pair_ij·x_i·x_j, whose weights are whole numbers of a unit.

Each bit has a field, which is what setting it adds. So a flip is judged by one load, and accepting
it changes the fields of its neighbours.

The function is a sum of layers, each with a finer unit. Bit i of layer l has the row l·n + i.
"""

import numpy as np

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import PROBLEMS_MARK, Bits, Doubles, Positions, Words
from oas._compiling.compiled.state import State, array, given

_UNITS_TO_IGNORE = 2.0**115
"""No layer adds up to 2^61 of its units, which is nothing beside a double of so many."""


class Fields(State):
    layers: int = given()
    units: Doubles = given("layers")
    own: Words = given("layers * n")
    starts: Words = given("layers * n + 1")
    neighbours: Positions = given()
    pairs: Words = given()
    """The pairs of each row begin at that row's start."""
    sums: Words = array("layers")
    """In units."""
    fields: Words = array("layers * n")


@inlined
def _flip(state: Fields, n: int, bit: int, was_set: int) -> None:
    fields = state.fields
    starts = state.starts
    neighbours = state.neighbours
    pairs = state.pairs
    step = -1 if was_set else 1
    for layer in range(state.layers):
        first = layer * n
        state.sums[layer] += step * fields[first + bit]
        for at in range(starts[first + bit], starts[first + bit + 1]):
            fields[first + neighbours[at]] += step * pairs[at]


def started(state: Fields, x: Bits, n: int) -> float:
    sums = state.sums
    for layer in range(state.layers):
        sums[layer] = 0
    for row in range(state.layers * n):
        state.fields[row] = state.own[row]
    for bit in range(n):
        if x[bit]:
            _flip(state, n, bit, 0)
    units = state.units
    fitness = sums[0] * units[0]
    for layer in range(1, state.layers):
        fitness += sums[layer] * units[layer]
    return fitness


def accepted(state: Fields, x: Bits, n: int, flips: Positions, count: int) -> float:
    for i in range(count):
        _flip(state, n, flips[i], x[flips[i]])
    return 0.0


@inlined
def _pair(state: Fields, row: int, other: int) -> int:
    """By bisection in the row's neighbours."""
    starts = state.starts
    neighbours = state.neighbours
    low, high = starts[row], starts[row + 1]
    while low < high:
        middle = (low + high) // 2
        if neighbours[middle] < other:
            low = middle + 1
        else:
            high = middle
    is_there = low < starts[row + 1] and neighbours[low] == other
    return state.pairs[low] if is_there else 0


@inlined
def _overlap(state: Fields, x: Bits, flips: Positions, i: int, row: int) -> int:
    """What the earlier flips, which are marked in x, add to the field of flip i in this row."""
    starts = state.starts
    overlap = 0
    if 8 * i < starts[row + 1] - starts[row]:
        for earlier in range(i):
            pair = _pair(state, row, flips[earlier])
            overlap += -pair if x[flips[earlier]] & 1 else pair
        return overlap
    for at in range(starts[row], starts[row + 1]):
        byte = x[state.neighbours[at]]
        if byte & PROBLEMS_MARK:
            pair = state.pairs[at]
            overlap += -pair if byte & 1 else pair
    return overlap


@inlined
def _patched_layer(
    state: Fields, x: Bits, n: int, flips: Positions, count: int, layer: int
) -> float:
    fields = state.fields
    total = state.sums[layer]
    if count == 1:
        total += fields[layer * n + flips[0]] * (1 - 2 * np.int64(x[flips[0]]))
    else:
        for i in range(count):
            row = layer * n + flips[i]
            field = fields[row] + _overlap(state, x, flips, i, row)
            total += -field if x[flips[i]] else field
            x[flips[i]] |= PROBLEMS_MARK
        for i in range(count):
            x[flips[i]] &= 1
    return total * state.units[layer]


def patched(state: Fields, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    value = _patched_layer(state, x, n, flips, count, 0)
    for layer in range(1, state.layers):
        if abs(value) > _UNITS_TO_IGNORE * abs(state.units[layer]):
            break
        value += _patched_layer(state, x, n, flips, count, layer)
    return value
