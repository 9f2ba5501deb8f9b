"""What algorithms make offspring with, on any space. On plain strings, a move is a flip.

Each list of moves or flips that comes from here leads to a feasible point. If there is none to be
found, the list is empty, and the next evaluation ends the run.
"""

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Bits, Positions
from oas._compiling.compiled.native import call_address
from oas._compiling.compiled.numbers import truncated
from oas._compiling.compiled.streams import below
from oas._compiling.compiled.turn import Search
from oas._search.moves.flips import choose, evaluate
from oas._search.moves.mover import FOR_A_RESTART, FOR_A_START

EACH_BY_A_COIN = -1
"""In place of a count of positions."""


@inlined
def draw_moves(search: Search, moves: Positions, count: int) -> int:
    """So many different ones, uniformly. It returns their count, which a constraint may change."""
    if search.is_plain:
        choose(search, moves, count)
        return count
    return truncated(call_address(search.space.draw_moves, (search.space.mover, moves, count)))


@inlined
def mended(search: Search, moves: Positions, count: int) -> int:
    """Add moves until the point is feasible, or else drop all. Return their count."""
    if search.is_plain:
        return count
    return truncated(call_address(search.space.mend, (search.space.mover, moves, count)))


@inlined
def as_flips(search: Search, moves: Positions, count: int) -> int:
    """Replace the moves by the flips that they come to, and return the count of these."""
    if search.is_plain:
        return count
    space = search.space
    return truncated(call_address(space.as_flips, (space.mover, moves, count, moves)))


@helper
def _evaluate_coded(search: Search, fitness: float, moves: Positions, count: int) -> float:
    space = search.space
    flipped = call_address(space.as_flips, (space.mover, moves, count, space.flips))
    return evaluate(search, fitness, space.flips, truncated(flipped))


@inlined
def evaluate_moves(search: Search, fitness: float, moves: Positions, count: int) -> float:
    if search.is_plain:
        return evaluate(search, fitness, moves, count)
    return _evaluate_coded(search, fitness, moves, count)


@helper
def draw_point(search: Search, flips: Positions) -> int:
    """The flips to a random point, and their count."""
    if not search.is_plain:
        return truncated(
            call_address(search.space.draw_point, (search.space.mover, flips, FOR_A_RESTART))
        )
    count = 0
    for position in range(search.n):
        if below(search.rng, 2) != search.x[position]:
            flips[count] = position
            count += 1
    return count


# On plain strings, algorithms have their own short ways for the rest.


@inlined
def draw_start(search: Search, flips: Positions) -> int:
    """As `draw_point`, where x is no point yet. It tries much longer."""
    return truncated(
        call_address(search.space.draw_point, (search.space.mover, flips, FOR_A_START))
    )


@inlined
def exchange(search: Search, flips: Positions) -> int:
    """The flips of a random change that keeps a total, and their count."""
    return truncated(call_address(search.space.exchange, (search.space.mover, flips)))


@inlined
def take_from_donor(search: Search, positions: Positions, count: int) -> int:
    """The variables that these bits belong to get the values in `search.space.donor`.

    It replaces the positions by the flips that this takes, and returns their count.
    """
    space = search.space
    return truncated(call_address(space.take_from_donor, (space.mover, positions, count)))


@helper
def trade_with_parent(search: Search, string: Bits) -> None:
    """So that moves are made from this string. A second call undoes it."""
    for position in range(search.n):
        search.x[position], string[position] = string[position], search.x[position]
