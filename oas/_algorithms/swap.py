"""A mutation that swaps a one and a zero, and so keeps the number of ones."""

import math

import numpy as np

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._bits import Offspring, Search, evaluate
from oas._algorithms._mutation import OFFSPRING, MutationOnBits
from oas._algorithms._setting import PerLevel, Values
from oas._compiled.jit import Compiled, helper, inlined
from oas._compiled.memory import Positions, layout
from oas._compiled.native import pointer, record_at
from oas._compiled.streams import below


class _Sorted:
    """It lies at `turn.own`. All positions follow it, those of the ones first."""

    ones: int
    last_one: int
    last_zero: int
    """The places in that list of the last iteration's best swap."""


_SORTED = layout(_Sorted)
_SIZE = _SORTED.itemsize


@helper
def _sort(search: Search, own: _Sorted, positions: Positions) -> None:
    own.ones = own.last_one = own.last_zero = 0
    for position in range(search.n):
        if search.x[position]:
            positions[own.ones] = position
            own.ones += 1
        else:
            positions[search.n - 1 - (position - own.ones)] = position


@inlined
def _iteration(
    search: Search, settings: MutationOnBits, fitness: float, allowance: int, copies: int
) -> Offspring:
    winner, flips, _ = search.buffers
    if settings.population > allowance:
        return fitness, winner, 0, 0, 0
    own = record_at(search.own, _SORTED)
    positions = pointer(search.own + _SIZE, np.uint32)
    if search.memory[0] == 0:
        search.memory[0] = 1.0
        _sort(search, own, positions)
    elif not search.x[positions[own.last_one]]:  # The last swap was accepted.
        one, zero = own.last_one, own.last_zero
        positions[one], positions[zero] = positions[zero], positions[one]

    count = 2 if 0 < own.ones < search.n else 0
    best = -math.inf
    for offspring in range(settings.population):
        one = zero = 0
        if count:
            one = below(search.rng, own.ones)
            zero = own.ones + below(search.rng, search.n - own.ones)
            flips[0] = positions[one]
            flips[1] = positions[zero]
        value = evaluate(search, fitness, flips, count)
        if math.isnan(value):
            return value, winner, 0, offspring + 1, 0
        if offspring == 0 or value > best:
            best = value
            winner, flips = flips, winner
            own.last_one = one
            own.last_zero = zero
    return best, winner, count, settings.population, 0


class Swap(Algorithm):
    settings = {"lambda": OFFSPRING}
    fields = MutationOnBits

    def can_improve(self, values: Values, n: int, d: np.ndarray, landscape: str) -> PerLevel:
        return False

    def on_bits(self, values: Values, n: int) -> tuple[Values, None]:
        return {"population": values["lambda"]}, None

    def own_bytes(self, n: int) -> int:
        return _SIZE + 4 * n

    def parts(self) -> dict[str, Compiled]:
        return {"iteration": _iteration}


ALGORITHM = Swap()
