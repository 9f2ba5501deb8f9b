"""Local search that tries the bits in turn, and knows when it has reached a local optimum.

Annealing, kicks and restarts all consist of it, and of a way to leave that optimum.
"""

from oas._algorithms._bits import evaluate, shuffle
from oas._compiled.jit import inlined
from oas._compiled.memory import Positions
from oas._compiled.state import State, array
from oas._compiled.turn import Search


class Descent(State):
    order: Positions = array("n")
    place: int
    """In that order."""
    failures: int
    """In a row."""
    temperature: float
    """For the last offspring."""
    rounds: int
    """That have begun."""


@inlined
def begin_descent(search: Search, descent: Descent) -> None:
    descent.place = 0
    descent.failures = 0
    shuffle(search, descent.order)


@inlined
def begin_first_round(search: Search, descent: Descent) -> None:
    """Unless the run has begun it already."""
    if descent.rounds == 0:
        descent.rounds = 1
        begin_descent(search, descent)


@inlined
def try_next_bit(search: Search, descent: Descent, fitness: float) -> float:
    """The fitness of the offspring, whose one flip is in `search.flips`."""
    search.flips[0] = descent.order[descent.place]
    descent.place = 0 if descent.place + 1 == search.n else descent.place + 1
    value = evaluate(search, fitness, search.flips, 1)
    descent.failures = 0 if value > fitness else descent.failures + 1
    return value


@inlined
def is_at_local_optimum(search: Search, descent: Descent) -> bool:
    return descent.failures >= search.n


@inlined
def temperature_now(settings: object, descent: Descent) -> float:
    return descent.temperature
