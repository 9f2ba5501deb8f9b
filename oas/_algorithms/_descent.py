"""Local search that tries the bits in turn, and knows when it has reached a local optimum.

Annealing, kicks and restarts all consist of it, and of a way to leave that optimum.
"""

import numpy as np

from oas._algorithms._bits import Search, evaluate, shuffle
from oas._compiled.jit import inlined
from oas._compiled.memory import Positions, layout
from oas._compiled.native import pointer, record_at


class Descent:
    """It lies at `turn.own`. The order of the bits follows it."""

    place: int
    """In that order."""
    failures: int
    """In a row."""
    temperature: float
    """For the last offspring."""
    rounds: int
    """That have begun."""
    cooling_left: int
    """The evaluations until a cooling ends."""
    cooling_factor: float
    """Per evaluation."""
    scale: float
    """A typical small loss at a local optimum. 0 while none is known."""


DESCENT = layout(Descent)
_SIZE = DESCENT.itemsize


def own_bytes(n: int) -> int:
    return _SIZE + 8 * n


@inlined
def descent_of(search: Search) -> Descent:
    return record_at(search.own, DESCENT)


@inlined
def order_of(search: Search) -> Positions:
    return pointer(search.own + _SIZE, np.uint32)


@inlined
def begin_descent(search: Search) -> None:
    descent = descent_of(search)
    descent.place = 0
    descent.failures = 0
    shuffle(search, order_of(search))


@inlined
def begin_first_round(search: Search) -> None:
    """Unless the run has begun it already."""
    descent = descent_of(search)
    if descent.rounds == 0:
        descent.rounds = 1
        begin_descent(search)


@inlined
def try_next_bit(search: Search, fitness: float) -> float:
    """The fitness of the offspring, whose one flip is in the first buffer."""
    descent = descent_of(search)
    flips = search.buffers[0]
    flips[0] = order_of(search)[descent.place]
    descent.place = 0 if descent.place + 1 == search.n else descent.place + 1
    value = evaluate(search, fitness, flips, 1)
    descent.failures = 0 if value > fitness else descent.failures + 1
    return value


@inlined
def is_at_local_optimum(search: Search) -> bool:
    return descent_of(search).failures >= search.n


@inlined
def temperature_now(search: Search, settings: object) -> float:
    return descent_of(search).temperature
