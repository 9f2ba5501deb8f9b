"""Moves on a product of variables, and keeping to its constraint. `moves.py` has the meanings.

An offspring that is not feasible gets one more move, drawn at random until it is. So a search
goes along the boundary: where no item may be added, one is added and another dropped.
"""

from typing import Annotated

import numpy as np

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Address, Bits, Positions
from oas._compiling.compiled.native import call_address
from oas._compiling.compiled.numbers import least, truncated
from oas._compiling.compiled.state import Constants, State, array, given
from oas._compiling.compiled.streams import below, uniform
from oas._problems.spaces.draft import Draft, back_to_parent, list_flips
from oas._problems.spaces.variables import IMPOSSIBLE

MOST_ADDED = 2
"""Moves, to make an offspring feasible."""
NOT_FEASIBLE = -1
"""In place of a count."""
FOR_A_RESTART, FOR_A_START, FOR_A_CHANGE = range(3)
"""Why a point is drawn. The last is for where uniform points have all had the same value."""
TRIES_TO_MEND = 32
_TRIES_WITH_ONE_MOVE = 24
_MOST_MISSES = 1000
"""Offspring in a row that could not be mended. The run is then stuck."""
_MISSES_PER_FURTHER_MOVE = 16
_UNIFORM_POINTS = 16
_POINTS_FOR_A_RESTART = 200


class PartRow(Constants):
    group: Address
    """The first argument of the four functions."""
    move: Address
    draw: Address
    exchange: Address
    take: Address
    first_move: int


class Mover(State):
    bits: int = given()
    moves: int = given()
    room: int = given()
    """In a list of moves."""
    part_count: int = given()
    parts: Annotated[np.ndarray, PartRow] = given()
    draft: Draft = given()
    test: Address
    """A callback: 1 if `code` is feasible, 0 if not, NaN after an error. 0 without a test."""
    points_for_a_start: int = given()
    tries_to_mend: int = given()
    code: Bits = array("bits")
    differences: Positions = array("bits")
    picked: Positions = array("room")
    has_failed: bool
    """Whether it has given up, or the test has raised an exception."""


@helper
def make_move(mover: Mover, index: int) -> bool:
    """False if it is impossible at this point."""
    low = 0
    high = mover.part_count - 1
    while low < high:
        middle = (low + high + 1) // 2
        if mover.parts[middle].first_move <= index:
            low = middle
        else:
            high = middle - 1
    part = mover.parts[low]
    return call_address(part.move, (part.group, mover.draft, index - part.first_move)) != IMPOSSIBLE


@helper
def _make_all(mover: Mover, moves: Positions, count: int) -> None:
    back_to_parent(mover.draft)
    for i in range(count):
        make_move(mover, truncated(moves[i]))


@helper
def _add_moves(mover: Mover, moves: Positions, count: int, wanted: int) -> int:
    """To the list and to the draft, each different from those before. It returns the new count."""
    misses = 0
    while count < wanted and misses < 40 * mover.moves:  # Fewer may be possible.
        move = below(mover.draft.rng, mover.moves)
        is_new = True
        for i in range(count):
            is_new = is_new and moves[i] != move
        if is_new and make_move(mover, move):
            moves[count] = move
            count += 1
            misses = 0
        else:
            misses += 1
    return count


@helper
def _is_feasible(mover: Mover, must_differ: bool) -> bool:
    if mover.test == 0:
        return True
    count = list_flips(mover.draft, mover.differences)
    if mover.has_failed or (must_differ and count == 0):
        return False
    x = mover.draft.x
    for position in range(mover.bits):
        mover.code[position] = x[position] & 1
    for i in range(count):
        mover.code[mover.differences[i]] ^= 1
    answer = call_address(mover.test, ())
    mover.has_failed = answer != answer
    return answer == 1


@helper
def with_added_moves(mover: Mover, moves: Positions, count: int) -> int:
    """For a draft that these moves have made: their count once it is feasible."""
    if _is_feasible(mover, False):
        return count
    for tries in range(mover.tries_to_mend):
        _make_all(mover, moves, count)
        added = 1 if tries < _TRIES_WITH_ONE_MOVE else MOST_ADDED
        longer = _add_moves(mover, moves, count, least(count + added, mover.room))
        if _is_feasible(mover, True):
            return longer
    return NOT_FEASIBLE


@helper
def draw_feasible(mover: Mover, moves: Positions, wanted: int) -> int:
    """After a miss it tries fewer moves, and after many misses ever more."""
    for misses in range(_MOST_MISSES):
        back_to_parent(mover.draft)
        wanted = least(wanted, mover.room)
        count = with_added_moves(mover, moves, _add_moves(mover, moves, 0, wanted))
        if count != NOT_FEASIBLE:
            return count
        if mover.has_failed:
            break
        choices = wanted // 2 + 1 + misses // _MISSES_PER_FURTHER_MOVE
        wanted = 1 + below(mover.draft.rng, choices)
    mover.has_failed = True
    back_to_parent(mover.draft)
    return 0


@helper
def any_neighbour(mover: Mover, flips: Positions, moves: int) -> int:
    draw_feasible(mover, mover.picked, moves)
    return list_flips(mover.draft, flips)


@inlined
def _lean(mover: Mover, tries: int) -> float:
    """Random points first. Then mostly those in which few variables leave an end of their range."""
    rng = mover.draft.rng
    if tries < _UNIFORM_POINTS or tries % 4 == 0:
        return 0.0
    lean = 1 - (4.0 * mover.draft.n) ** -uniform(rng)
    return lean if below(rng, 2) else -lean


# At addresses.


def draw_moves(mover: Mover, moves: Positions, count: int) -> float:
    return draw_feasible(mover, moves, count)


def mend(mover: Mover, moves: Positions, count: int) -> float:
    if mover.test == 0:
        return count
    _make_all(mover, moves, count)
    count = with_added_moves(mover, moves, count)
    return 0 if count == NOT_FEASIBLE else count


def as_flips(mover: Mover, moves: Positions, count: int, flips: Positions) -> float:
    _make_all(mover, moves, count)
    return list_flips(mover.draft, flips)


def exchange(mover: Mover, flips: Positions) -> float:
    """Where no total can be kept, it makes two moves."""
    for _ in range(TRIES_TO_MEND):
        back_to_parent(mover.draft)
        part = mover.parts[below(mover.draft.rng, mover.part_count)]
        is_made = call_address(part.exchange, (part.group, mover.draft)) != IMPOSSIBLE
        if is_made and _is_feasible(mover, False):
            return list_flips(mover.draft, flips)
    return any_neighbour(mover, flips, 2)


def draw_point(mover: Mover, flips: Positions, purpose: int) -> float:
    """If it finds none after the start, it goes far from the parent."""
    draft = mover.draft
    is_starting = purpose == FOR_A_START
    first = _UNIFORM_POINTS + below(draft.rng, 4) if purpose == FOR_A_CHANGE else 0
    for tries in range(first, mover.points_for_a_start if is_starting else _POINTS_FOR_A_RESTART):
        back_to_parent(draft)
        lean = _lean(mover, tries)
        for index in range(mover.part_count):
            part = mover.parts[index]
            if lean and tries % 2 and below(draft.rng, 2):  # Not all parts lean the same way.
                lean = -lean
            call_address(part.draw, (part.group, draft, lean))
        if _is_feasible(mover, False):
            return list_flips(draft, flips)
    if not is_starting:
        return any_neighbour(mover, flips, draft.n)
    mover.has_failed = True
    return 0


def take_from_donor(mover: Mover, positions: Positions, count: int) -> float:
    """A negative count tosses a coin for each variable. If no try is feasible, nothing is taken."""
    draft = mover.draft
    for position in range(mover.bits):
        mover.code[position] = 0
    for i in range(count):
        mover.code[positions[i]] = 1
    for variable in range(draft.n):
        is_wanted = count < 0 and below(draft.rng, 2) == 1
        for position in range(draft.starts[variable], draft.starts[variable + 1]):
            is_wanted = is_wanted or mover.code[position] == 1
        draft.is_wanted[variable] = is_wanted
    for tries in range(TRIES_TO_MEND):
        back_to_parent(draft)
        for index in range(mover.part_count):
            call_address(mover.parts[index].take, (mover.parts[index].group, draft))
        _add_moves(mover, mover.picked, 0, least(tries, 1))
        if _is_feasible(mover, False):
            return list_flips(draft, positions)
    return 0
