"""A mutation that swaps a one and a zero, and so keeps the number of ones.

On another space it keeps a total too: it swaps two values, or shifts an amount between two numbers.
"""

import numpy as np

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Positions
from oas._compiling.compiled.state import State, array
from oas._compiling.compiled.streams import below
from oas._compiling.compiled.turn import Search
from oas._input.setting import OFFSPRING, PerLevel, Values
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.best_of import MutationOnBits, best_of_lambda
from oas._search.algorithm_parts.turn import Parts
from oas._search.moves.flips import Offspring
from oas._search.moves.moves import exchange


class _Sorted(State):
    positions: Positions = array("n")
    """All of them, those of the ones first."""
    places: Positions = array("n")
    """Where each position stands in that list."""
    ones: int
    last_one: int
    last_zero: int
    """The positions of the last iteration's best swap."""


@inlined
def _put(state: _Sorted, position: int, place: int) -> None:
    state.positions[place] = position
    state.places[position] = place


@helper
def _sort(search: Search, state: _Sorted) -> None:
    state.ones = 0
    zeros = 0
    for position in range(search.n):
        if search.x[position]:
            _put(state, position, state.ones)
            state.ones += 1
        else:
            zeros += 1
            _put(state, position, search.n - zeros)


@inlined
def _follow_last_swap(search: Search, state: _Sorted) -> None:
    place = state.places[state.last_one]
    was_accepted = place < state.ones and not search.x[state.last_one]
    if was_accepted:
        _put(state, state.last_one, state.places[state.last_zero])
        _put(state, state.last_zero, place)


@inlined
def _mutant(
    search: Search, settings: MutationOnBits, state: _Sorted, flips: Positions, copies: int
) -> tuple[int, int]:
    if not search.is_plain:
        return exchange(search, flips), 0
    ones = state.ones
    if ones == 0 or ones == search.n:
        return 0, 0
    flips[0] = state.positions[below(search.rng, ones)]
    flips[1] = state.positions[ones + below(search.rng, search.n - ones)]
    return 2, 0


_best_swap = best_of_lambda("swap", _mutant)


@inlined
def _iteration(
    search: Search,
    settings: MutationOnBits,
    state: _Sorted,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    if not search.is_plain:
        return _best_swap(search, settings, state, fitness, allowance, copies)
    if search.is_entering:
        search.is_entering = False
        _sort(search, state)
    else:
        _follow_last_swap(search, state)
    value, flips, count, cost, copies = _best_swap(
        search, settings, state, fitness, allowance, copies
    )
    if count:
        state.last_one = flips[0]
        state.last_zero = flips[1]
    return value, flips, count, cost, copies


class Swap(Algorithm):
    settings = {"lambda": OFFSPRING}
    fields = MutationOnBits
    state = _Sorted

    def can_improve(self, values: Values, n: int, d: np.ndarray, landscape: str) -> PerLevel:
        return False

    def on_bits(self, values: Values, n: int) -> Values:
        return {"population": values["lambda"]}

    def parts(self, values: Values, n: int) -> Parts:
        return Parts(_iteration)


ALGORITHM = Swap()
