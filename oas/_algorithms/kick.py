"""Local search with kicks: at each local optimum, some bits of the best string are drawn anew."""

import math

from oas._algorithms import _descent
from oas._algorithms._algorithm import Algorithm
from oas._algorithms._bits import Offspring, OnBits, Search, evaluate
from oas._algorithms._descent import (
    begin_descent,
    begin_first_round,
    descent_of,
    is_at_local_optimum,
    order_of,
    try_next_bit,
)
from oas._algorithms._setting import ONE_OFFSPRING, Setting, Values
from oas._compiled.jit import Compiled, helper, inlined
from oas._compiled.native import record_at
from oas._compiled.streams import below
from oas._compiled.trail import TRAIL, way_back

_MARKED = 2
"""A spare bit in the bytes of x."""


class _OnBits(OnBits):
    strength: int


@helper
def _kick(search: Search, strength: int) -> int:
    """Put the flips from the parent to the kicked best string in the first buffer. Count them.

    The bits that are drawn anew are the last of the order, so that the search does not just undo
    the kick.
    """
    x = search.x
    flips, back, _ = search.buffers
    order = order_of(search)
    way = way_back(record_at(search.trail, TRAIL), x, back)
    for i in range(way):
        x[back[i]] ^= _MARKED
    for i in range(search.n - strength, search.n):
        if below(search.rng, 2):
            x[order[i]] ^= _MARKED
    count = 0
    for position in range(search.n):
        if x[position] & _MARKED:
            x[position] ^= _MARKED
            flips[count] = position
            count += 1
    return count


@inlined
def _iteration(
    search: Search, settings: _OnBits, fitness: float, allowance: int, copies: int
) -> Offspring:
    flips = search.buffers[0]
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    descent = descent_of(search)
    begin_first_round(search)
    if not is_at_local_optimum(search):
        descent.temperature = 0.0
        return try_next_bit(search, fitness), flips, 1, 1, 0
    begin_descent(search)
    descent.temperature = math.inf
    count = _kick(search, settings.strength)
    return evaluate(search, fitness, flips, count), flips, count, 1, 0


class Kick(Algorithm):
    has_own_acceptance = ends_phases = True
    settings = {"lambda": ONE_OFFSPRING, "strength": Setting("min(n, 12)", 1, "n", is_whole=True)}
    fields = _OnBits

    def on_bits(self, values: Values, n: int) -> tuple[Values, None]:
        return {"strength": values["strength"]}, None

    def own_bytes(self, n: int) -> int:
        return _descent.own_bytes(n)

    def parts(self) -> dict[str, Compiled]:
        return {
            "iteration": _iteration,
            "temperature_now": _descent.temperature_now,
            "ends_phase": is_at_local_optimum,
        }


ALGORITHM = Kick()
