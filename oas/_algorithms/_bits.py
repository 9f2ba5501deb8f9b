"""What iterations on bit strings are made of, and the turn that repeats them.

An offspring is a list of flipped positions. Offspring are independent and identically distributed,
so a tie may go to the first of the best: that has the law of a uniform choice, and needs no draw.
"""

import math
from typing import NamedTuple

import numpy as np

from oas._algorithms._setting import PerLevel
from oas._compiled.jit import Compiled, inlined, placeholder
from oas._compiled.memory import Address, Bits, Doubles, Positions, Stream
from oas._compiled.native import call_address, pointer, record_at
from oas._compiled.streams import below, exponential, uniform
from oas._compiled.trail import TRAIL, note_flips, remember_parent
from oas._compiled.turn import Turn

Offspring = tuple[float, Positions, int, int, int]
"""The best offspring's fitness (NaN to end the search), its flips and their count; the
evaluations (0 if the allowance does not cover them); and how many copies of the parent follow."""

FLIPS_PER_POLL = 2**16
_HOPELESS = 45.0
"""No draw of `exponential` is as large, so no loss of so many temperatures is ever taken."""
_PICKED = 2
"""A spare bit in the bytes of x marks the positions drawn so far."""


class OnBits:
    """What an iteration finds in its settings. Each algorithm adds its own fields."""

    copy_spacing: float
    """For `skipped`: how far apart the offspring are that differ from their parent."""
    table: Address
    """Of doubles."""
    takes_ties: bool
    temperature: float


class Search(NamedTuple):
    """A turn, with its addresses as pointers."""

    n: int
    x: Bits
    rng: Stream
    data: Address
    patched: Address
    buffers: tuple[Positions, Positions, Positions]
    """A winner is kept by swapping them, not by copying."""
    skips_copies: bool
    memory: Doubles
    """`memory[0]` is the algorithm's own."""
    own: Address
    trail: Address


@inlined
def search_of(turn: Turn) -> Search:
    first = turn.buffers
    size = 4 * turn.n
    buffers = (
        pointer(first, np.uint32),
        pointer(first + size, np.uint32),
        pointer(first + 2 * size, np.uint32),
    )
    x = pointer(turn.x, np.uint8)
    rng = pointer(turn.rng, np.uint64)
    memory = pointer(turn.memory, np.float64)
    return Search(
        turn.n,
        x,
        rng,
        turn.data,
        turn.patched,
        buffers,
        turn.skips_copies,
        memory,
        turn.own,
        turn.trail,
    )


@inlined
def evaluate(search: Search, fitness: float, flips: Positions, count: int) -> float:
    return call_address(search.patched, (search.data, search.x, search.n, fitness, flips, count))


@inlined
def flip(search: Search, flips: Positions, count: int) -> None:
    if count == 1:  # To set up the unrolled loop would take longer than this.
        search.x[flips[0]] ^= 1
        return
    for i in range(count):
        search.x[flips[i]] ^= 1


@inlined
def choose(search: Search, flips: Positions, count: int) -> None:
    """Fill `flips` with `count` different positions, uniformly, by Floyd's method."""
    x = search.x
    if count == 1:
        flips[0] = below(search.rng, search.n)
        return
    for i in range(count):
        last = search.n - count + i
        position = below(search.rng, last + 1)
        if x[position] & _PICKED:
            position = last
        x[position] |= _PICKED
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


def spacing_of(chance: PerLevel) -> PerLevel:
    with np.errstate(divide="ignore"):
        return -1 / np.log1p(-np.asarray(chance, float))


@inlined
def skipped(rng: Stream, spacing: float) -> int:
    """How many positions pass before one is taken, each with chance p; spacing = -1/ln(1-p)."""
    return int(exponential(rng) * spacing)


@inlined
def binomial_draw(search: Search, spacing: float, is_positive: bool) -> int:
    """How many of n positions are taken; if `is_positive`, given that one is."""
    if is_positive:
        share = uniform(search.rng) * math.expm1(-search.n / spacing)
        position = min(int(-math.log1p(share) * spacing), search.n - 1)
    else:
        position = skipped(search.rng, spacing)
    taken = 0
    while position < search.n:
        taken = taken + 1
        position = position + 1 + skipped(search.rng, spacing)
    return taken


iteration: Compiled = placeholder
"""`(search, settings, fitness, allowance, copies) -> Offspring`. Each algorithm has its own."""


@inlined
def idle_iterations(search: Search, settings: OnBits, copies: int) -> int:
    """How many iterations of one evaluation are known to change nothing; -1 if it cannot tell."""
    return -1


@inlined
def temperature_now(search: Search, settings: OnBits) -> float:
    """For the offspring of the last iteration. An algorithm may have its own."""
    return settings.temperature


@inlined
def ends_phase(search: Search) -> bool:
    """Whether the last iteration has finished a round of work. An algorithm may have its own."""
    return False


@inlined
def _takes_loss(rng: Stream, loss: float, temperature: float) -> bool:
    if temperature == 0:  # First, as it ends nearly every iteration of an elitist search.
        return False
    if temperature == math.inf:
        return True
    return loss < _HOPELESS * temperature and loss < exponential(rng) * temperature


@inlined
def replace_parent(turn: Turn, search: Search, flips: Positions, count: int, value: float) -> bool:
    """By the offspring with these flips and this fitness. False ends the search."""
    if turn.accepted and count:
        status = call_address(turn.accepted, (search.data, search.x, search.n, flips, count))
        if math.isnan(status):
            return False
    trail = record_at(turn.trail, TRAIL)
    if value >= turn.best:
        turn.best = value
        remember_parent(trail)
    else:
        note_flips(trail, search.x, flips, count)
    flip(search, flips, count)
    turn.fitness = value
    return True


def take_turn(turn: Turn, settings: OnBits) -> float:
    """Iterate until a success or a limit. Return NaN to end the search."""
    search = search_of(turn)
    fitness = turn.fitness
    patience = turn.patience
    quota = turn.quota
    failures = turn.failures
    spent = turn.spent
    work = 0
    status = 0.0
    copies = skipped(search.rng, settings.copy_spacing)
    while True:
        idle = idle_iterations(search, settings, copies)
        if idle >= 0:
            idle = min(idle, patience - failures, min(quota, turn.allowance) - spent)
            copies -= idle
            failures += idle
            spent += idle
        if failures == patience or spent >= quota:
            break
        value, flips, count, cost, copies = iteration(
            search, settings, fitness, turn.allowance - spent, copies
        )
        spent += cost
        if cost == 0:
            if math.isnan(value):
                status = value
            break

        if value < fitness:
            is_taken = _takes_loss(search.rng, fitness - value, temperature_now(search, settings))
        else:
            is_taken = value != fitness or settings.takes_ties
        if is_taken:
            if math.isnan(value) or not replace_parent(turn, search, flips, count, value):
                status = math.nan
                break
            if value > fitness and (value > turn.best_before or not turn.wants_bests_only):
                turn.has_succeeded = True
                break
            if value != fitness and turn.has_levels:
                turn.is_paused = True
                failures += 1
                break
            fitness = value

        failures += 1
        if ends_phase(search) and turn.yields_phases:
            turn.has_ended_phase = True
            break
        work += cost * (cost + count)
        if work > FLIPS_PER_POLL:
            work = 0
            status = call_address(turn.poll, ())
            if math.isnan(status):
                break
    turn.failures = failures
    turn.spent = spent
    return status
