"""One iteration of each algorithm, as in Antipov and Doerr (2026), Algorithms 2 and 3.

An offspring is a list of flipped positions. An iteration returns its best offspring as a fitness
(NaN if the problem failed), a buffer and the length of the list in it.

Ties go to the first of the best. Offspring are independent and identically distributed, so this
has the same distribution as a uniform choice among the best, and needs no draw.
"""

import math
from typing import NamedTuple

import numpy as np

from oas._compiled.jit import inlined
from oas._compiled.native import call_address
from oas._compiled.streams import below, exponential, invert

Offspring = tuple[float, np.ndarray, int]

_PICKED = 2
"""A spare bit in the bytes of x marks the positions drawn so far."""


class Search(NamedTuple):
    patched: int
    """The address of the problem's compiled `Patched`."""
    data: np.ndarray
    x: np.ndarray
    rng: np.ndarray
    buffers: np.ndarray
    """Three rows of n positions. A winner is kept by swapping rows, not by copying."""
    copy_spacing: float
    """-1/ln P(standard bit mutation flips nothing)."""


@inlined
def evaluate(search: Search, fitness: float, flips: np.ndarray, count: int) -> float:
    return call_address(
        search.patched, (search.data, search.x, len(search.x), fitness, flips, count)
    )


@inlined
def choose(search: Search, flips: np.ndarray, count: int) -> None:
    """Fill `flips` with `count` different positions, uniformly, by Floyd's method."""
    x = search.x
    for i in range(count):
        last = len(x) - count + i
        position = np.uint64(below(search.rng, last + 1))
        if x[position] & _PICKED:
            position = np.uint64(last)
        x[position] |= _PICKED
        flips[i] = position
    for i in range(count):
        x[flips[i]] &= 1


@inlined
def _skipped(rng: np.ndarray, spacing: float) -> int:
    """How many positions pass before one is taken, each with chance p; spacing = -1/ln(1-p)."""
    return int(exponential(rng) * spacing)


@inlined
def draw_copies(search: Search) -> int:
    """How many of the EA's offspring in a row flip nothing."""
    return _skipped(search.rng, search.copy_spacing)


@inlined
def rls(search: Search, fitness: float) -> Offspring:
    flips = search.buffers[0]
    choose(search, flips, 1)
    return evaluate(search, fitness, flips, 1), flips, 1


@inlined
def ea(
    search: Search, fitness: float, lam: int, flip_cdf: np.ndarray, copies: int
) -> tuple[Offspring, int]:
    """The (1+λ) EA, whose next `copies` offspring flip nothing. It also returns that count anew.

    `flip_cdf` is the distribution function of Bin(n, 1/n) - 1, given that a bit flips.
    """
    flips, winner = search.buffers[0], search.buffers[1]
    best, winner_count = -math.inf, 0
    for offspring in range(lam):
        if copies:
            count, copies = 0, copies - 1
        else:
            count, copies = 1 + invert(search.rng, flip_cdf), draw_copies(search)
            choose(search, flips, count)
        value = evaluate(search, fitness, flips, count)
        if math.isnan(value):
            return (value, flips, 0), 0
        if value > best or offspring == 0:
            best, winner, flips, winner_count = value, flips, winner, count
    return (best, winner, winner_count), copies


@inlined
def ga(search: Search, fitness: float, lam: float, population: int) -> Offspring:
    """The (1+(λ,λ)) GA. λ may be fractional; `population` is it rounded."""
    rng, n = search.rng, len(search.x)
    flips, mutant, winner = search.buffers[0], search.buffers[1], search.buffers[2]

    spacing = -1 / math.log1p(-lam / n)
    ell, position = 0, _skipped(rng, spacing)
    while position < n:
        ell, position = ell + 1, position + 1 + _skipped(rng, spacing)
    best = -math.inf
    for offspring in range(population):
        choose(search, flips, ell)
        value = evaluate(search, fitness, flips, ell)
        if math.isnan(value):
            return value, flips, 0
        if value > best or offspring == 0:
            best, mutant, flips = value, flips, mutant

    spacing = -1 / math.log1p(-1 / lam)
    position, winner_count = _skipped(rng, spacing), 0
    for offspring in range(population):
        count = 0
        while position < ell:
            flips[count] = mutant[position]
            count, position = count + 1, position + 1 + _skipped(rng, spacing)
        position -= ell  # Skips are memoryless, so the overshoot serves the next offspring.
        value = evaluate(search, fitness, flips, count)
        if math.isnan(value):
            return value, flips, 0
        if value > best or offspring == 0:
            best, winner, flips, winner_count = value, flips, winner, count
    return best, winner, winner_count
