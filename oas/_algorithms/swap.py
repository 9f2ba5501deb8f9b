"""A mutation that swaps a one and a zero, and so keeps the number of ones."""

import numpy as np

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._best_of import MutationOnBits, best_of_lambda
from oas._algorithms._bits import Offspring, Search
from oas._algorithms._setting import OFFSPRING, PerLevel, Values
from oas._compiled.jit import Compiled, helper, inlined
from oas._compiled.memory import Positions, layout
from oas._compiled.native import pointer, record_at
from oas._compiled.streams import below


class _Sorted:
    """It lies at `turn.own`, and two lists of n follow it."""

    ones: int
    last_one: int
    last_zero: int
    """The positions of the last iteration's best swap."""


_SORTED = layout(_Sorted)
_SIZE = _SORTED.itemsize


@inlined
def _positions(search: Search) -> Positions:
    """All of them, those of the ones first."""
    return pointer(search.own + _SIZE, np.uint32)


@inlined
def _places(search: Search) -> Positions:
    """Where each position stands in that list."""
    return pointer(search.own + _SIZE + 4 * search.n, np.uint32)


@inlined
def _put(search: Search, position: int, place: int) -> None:
    _positions(search)[place] = position
    _places(search)[position] = place


@helper
def _sort(search: Search, own: _Sorted) -> None:
    own.ones = 0
    zeros = 0
    for position in range(search.n):
        if search.x[position]:
            _put(search, position, own.ones)
            own.ones += 1
        else:
            zeros += 1
            _put(search, position, search.n - zeros)


@inlined
def _follow_last_swap(search: Search, own: _Sorted) -> None:
    place = _places(search)[own.last_one]
    was_accepted = place < own.ones and not search.x[own.last_one]
    if was_accepted:
        _put(search, own.last_one, _places(search)[own.last_zero])
        _put(search, own.last_zero, place)


@inlined
def _mutant(
    search: Search, settings: MutationOnBits, flips: Positions, copies: int
) -> tuple[int, int]:
    ones = record_at(search.own, _SORTED).ones
    if ones == 0 or ones == search.n:
        return 0, 0
    flips[0] = _positions(search)[below(search.rng, ones)]
    flips[1] = _positions(search)[ones + below(search.rng, search.n - ones)]
    return 2, 0


_best_swap = best_of_lambda("swap", _mutant)


@inlined
def _iteration(
    search: Search, settings: MutationOnBits, fitness: float, allowance: int, copies: int
) -> Offspring:
    own = record_at(search.own, _SORTED)
    if search.memory[0] == 0:
        search.memory[0] = 1.0
        _sort(search, own)
    else:
        _follow_last_swap(search, own)
    value, flips, count, cost, copies = _best_swap(search, settings, fitness, allowance, copies)
    if count:
        own.last_one = flips[0]
        own.last_zero = flips[1]
    return value, flips, count, cost, copies


class Swap(Algorithm):
    settings = {"lambda": OFFSPRING}
    fields = MutationOnBits

    def can_improve(self, values: Values, n: int, d: np.ndarray, landscape: str) -> PerLevel:
        return False

    def on_bits(self, values: Values, n: int) -> tuple[Values, None]:
        return {"population": values["lambda"]}, None

    def own_bytes(self, n: int) -> int:
        return _SIZE + 8 * n

    def parts(self) -> dict[str, Compiled]:
        return {"iteration": _iteration}


ALGORITHM = Swap()
