"""What iterations on bit strings are made of.

An offspring is a list of flipped positions. Offspring are independent and identically distributed,
so a tie may go to the first of the best: that has the distribution of a uniform choice, and needs
no draw.
"""

import math

import numpy as np

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import ALGORITHMS_MARK, Doubles, Positions, Stream
from oas._compiling.compiled.native import call_address
from oas._compiling.compiled.numbers import least, truncated
from oas._compiling.compiled.state import Constants
from oas._compiling.compiled.streams import below, exponential, uniform
from oas._compiling.compiled.turn import Search
from oas._input.setting import PerLevel

Offspring = tuple[float, Positions, int, int, int]
"""The best offspring's fitness (NaN to end the search), its flips and their count; the
evaluations (0 if the allowance does not cover them); and how many copies of the parent follow."""

_FEW = 16


class OnBits(Constants):
    """What an iteration finds in its settings. Each algorithm adds its own fields."""

    copy_spacing: float
    """For `skipped`: how far apart the offspring are that differ from their parent."""
    table: Doubles
    takes_gains: bool
    takes_ties: bool
    temperature: float


@inlined
def evaluate(search: Search, fitness: float, flips: Positions, count: int) -> float:
    problem = search.problem
    return call_address(problem.patched, (problem.state, search.x, search.n, fitness, flips, count))


@inlined
def flip(search: Search, flips: Positions, count: int) -> None:
    if count == 1:  # To set up the unrolled loop would take longer than this.
        search.x[flips[0]] ^= 1
        return
    for i in range(count):
        search.x[flips[i]] ^= 1


@inlined
def _choose_few(rng: Stream, n: int, flips: Positions, count: int) -> None:
    """Two words note the low and the high digits seen so far. They rule most repeats out."""
    lows = 0
    highs = 0
    for i in range(count):
        last = n - count + i
        position = below(rng, last + 1)
        if (lows >> (position & 63)) & (highs >> (position >> 4 & 63)) & 1:
            for earlier in range(i):
                if flips[earlier] == position:
                    position = last
                    break
        lows |= 1 << (position & 63)
        highs |= 1 << (position >> 4 & 63)
        flips[i] = position


@inlined
def choose(search: Search, flips: Positions, count: int) -> None:
    """Fill `flips` with `count` different positions, uniformly, by Floyd's method."""
    x = search.x
    if count == 1:
        flips[0] = below(search.rng, search.n)
        return
    if count <= _FEW:
        _choose_few(search.rng, search.n, flips, count)
        return
    for i in range(count):
        last = search.n - count + i
        position = below(search.rng, last + 1)
        if x[position] & ALGORITHMS_MARK:
            position = last
        x[position] |= ALGORITHMS_MARK
        flips[i] = position
    for i in range(count):
        x[flips[i]] &= 1


@inlined
def shuffle(search: Search, order: Positions) -> None:
    """Fill `order` with all positions, in a random order."""
    for i in range(search.n):
        other = below(search.rng, i + 1)
        order[i] = order[other]
        order[other] = i


def spacing_of(probability: PerLevel) -> PerLevel:
    with np.errstate(divide="ignore"):
        return -1 / np.log1p(-np.asarray(probability, float))


@inlined
def skipped(rng: Stream, spacing: float) -> int:
    """The positions that pass before one is taken with probability p; spacing = -1/ln(1-p)."""
    return truncated(exponential(rng) * spacing)


@inlined
def binomial_draw(search: Search, spacing: float, is_positive: bool) -> int:
    """How many of all moves are taken; if `is_positive`, given that one is."""
    if is_positive:
        share = uniform(search.rng) * math.expm1(-search.moves / spacing)
        position = least(truncated(-math.log1p(share) * spacing), search.moves - 1)
    else:
        position = skipped(search.rng, spacing)
    taken = 0
    while position < search.moves:
        taken = taken + 1
        position = position + 1 + skipped(search.rng, spacing)
    return taken
