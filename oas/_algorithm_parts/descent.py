"""Local search that tries the bits in turn, and knows when it has reached a local optimum.

Annealing, kicks, restarts and mixing all consist of it, and of a way to leave that optimum.
"""

from oas._compiled.jit import inlined
from oas._compiled.memory import Positions
from oas._compiled.state import State, array, shared
from oas._compiled.turn import Search
from oas._learning.pool import Pool
from oas._learning.screen import Screen
from oas._moves.flips import shuffle


class Descent(State):
    order: Positions = array("n")
    place: int
    """In that order."""
    failures: int
    """In a row."""
    temperature: float
    """For the offspring that is about to be judged."""
    rounds: int
    """That have begun."""
    screen: Screen = shared()
    pool: Pool = shared()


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
def pick_next_bit(search: Search, descent: Descent) -> None:
    """As the one flip in `search.flips`."""
    search.flips[0] = descent.order[descent.place]
    descent.place = 0 if descent.place + 1 == search.n else descent.place + 1


@inlined
def is_at_local_optimum(search: Search, descent: Descent) -> bool:
    return descent.failures >= search.n
