"""Local search that tries the moves in turn, and knows when it has reached a local optimum.

Annealing, kicks, restarts and mixing all consist of it, and of a way to leave that optimum.
"""

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Positions
from oas._compiling.compiled.native import call_address
from oas._compiling.compiled.numbers import truncated
from oas._compiling.compiled.state import State, array, shared
from oas._compiling.compiled.turn import Search
from oas._search.learning.pool import Pool
from oas._search.learning.screen import Screen
from oas._search.moves.flips import shuffle
from oas._search.moves.sweep import GAIN, LOSS, NEW_START


class LocalDescent(State):
    order: Positions = array("n")
    place: int
    """In that order."""
    failures: int
    """In a row."""
    temperature: float
    """For the offspring that is about to be judged."""
    phases: int
    """The number of phases that have begun."""
    screen: Screen = shared()
    pool: Pool = shared()


@inlined
def begin_sweep(search: Search, order: Positions) -> None:
    if search.is_plain:
        shuffle(search, order)
    else:
        call_address(search.space.note_in_sweep, (search.space.sweep, NEW_START))


@inlined
def next_in_sweep(search: Search, order: Positions, place: int) -> tuple[int, int]:
    """Put the next move's flips into `search.flips`. Return their count, and the next place."""
    if search.is_plain:
        search.flips[0] = order[place]
        return 1, 0 if place + 1 == search.n else place + 1
    space = search.space
    return truncated(call_address(space.next_in_sweep, (space.sweep, search.flips))), place


@inlined
def failures_after(search: Search, failures: int, has_gained: bool) -> int:
    """In a row, once the latest move has been judged. An impossible move is one too."""
    if search.is_plain:
        return 0 if has_gained else failures + 1
    event = GAIN if has_gained else LOSS
    return truncated(call_address(search.space.note_in_sweep, (search.space.sweep, event)))


@inlined
def keep_sweeping(search: Search, has_gained: bool) -> None:
    """For a search that takes no notice of a local optimum."""
    if not search.is_plain and failures_after(search, 0, has_gained) >= search.moves:
        call_address(search.space.note_in_sweep, (search.space.sweep, NEW_START))


@inlined
def begin_descent(search: Search, descent: LocalDescent) -> None:
    descent.place = 0
    descent.failures = 0
    begin_sweep(search, descent.order)


@inlined
def begin_first_phase(search: Search, descent: LocalDescent) -> None:
    """Unless the run has begun it already."""
    if descent.phases == 0:
        descent.phases = 1
        begin_descent(search, descent)


@inlined
def pick_next_move(search: Search, descent: LocalDescent) -> int:
    """As flips in `search.flips`. It returns their count."""
    count, descent.place = next_in_sweep(search, descent.order, descent.place)
    return count


@inlined
def is_at_local_optimum(search: Search, descent: LocalDescent) -> bool:
    return descent.failures >= search.moves
