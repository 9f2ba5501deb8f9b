"""Feasible points for Python: anywhere in a space, or near a given one."""

from collections.abc import Callable

import numpy as np

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Address, Positions, Words
from oas._compiling.compiled.native import call_address, for_python, native
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.streams import below
from oas._problems.spaces.draft import back_to_parent, parents_value
from oas._problems.spaces.product import Product
from oas._problems.spaces.space import Space, blaming_the_test
from oas._search.moves import mover as moving
from oas._search.moves.assembly import Movement
from oas._search.moves.mover import (
    FOR_A_CHANGE,
    FOR_A_RESTART,
    FOR_A_START,
    NOT_FEASIBLE,
    Mover,
    make_move,
    with_added_moves,
)

_SHARE_OF_EXCHANGES = 4
"""One in so many, of the neighbours that are drawn."""


class _Walk(State):
    mover: Mover = given()
    draw_moves: Address
    exchange: Address
    draw_point: Address
    flips: Positions = array("room")
    here: Words = array("n")
    found: Words = array("most * n")
    """The variables of each point."""
    wanted: int
    moves: int
    purpose: int
    count: int


@inlined
def _note_draft(walk: _Walk) -> None:
    draft = walk.mover.draft
    first = walk.count * draft.n
    for variable in range(draft.n):
        walk.found[first + variable] = walk.here[variable]
    for i in range(draft.count):
        walk.found[first + draft.changed[i]] = draft.values[draft.changed[i]]
    walk.count += 1


def _walk(walk: _Walk) -> float:
    """With 0 `moves`, points lie anywhere. With 1, all neighbours come first if there is room."""
    mover = walk.mover
    draft = mover.draft
    for variable in range(draft.n):
        walk.here[variable] = parents_value(draft, variable)
    walk.count = 0
    lists_all = walk.moves == 1 and mover.moves <= walk.wanted
    for move in range(mover.moves if lists_all else 0):
        back_to_parent(draft)
        walk.flips[0] = move
        if make_move(mover, move) and with_added_moves(mover, walk.flips, 1) != NOT_FEASIBLE:
            _note_draft(walk)
    while walk.count < (1 if lists_all else walk.wanted) and not mover.has_failed:
        if walk.moves == 0:
            call_address(walk.draw_point, (mover, walk.flips, walk.purpose))
        elif below(draft.rng, _SHARE_OF_EXCHANGES) == 0:
            call_address(walk.exchange, (mover, walk.flips))
        else:
            call_address(walk.draw_moves, (mover, walk.flips, walk.moves))
        if not mover.has_failed:
            _note_draft(walk)
    return 0.0


class Walker:
    """A source of points, as rows of the numbers in their variables. It may find none."""

    def __init__(
        self, space: Product, most: int = 1, tries_to_mend: int = moving.TRIES_TO_MEND
    ) -> None:
        self.space = space
        self.movement = Movement(space, np.zeros(space.bits, np.uint8), tries_to_mend)
        self._own = _Walk(
            {"n": space.n, "room": self.movement.room, "most": most},
            mover=self.movement.mover,
            draw_moves=native(moving.draw_moves, Mover, Positions, int),
            exchange=native(moving.exchange, Mover, Positions),
            draw_point=native(moving.draw_point, Mover, Positions, int),
        )
        self._has_a_point = False
        self._walk: Callable[[int], float] = for_python(native(_walk, _Walk))

    def seed(self, rng: np.random.Generator) -> None:
        self.movement.draft.rng[:] = rng.integers(2**63, size=4)

    def anywhere(self, count: int = 1, leans: bool = False) -> np.ndarray:
        """If it `leans`, most variables are often at one end of their range."""
        purpose = FOR_A_CHANGE if leans else FOR_A_RESTART
        self._own.purpose = purpose if self._has_a_point else FOR_A_START
        return self._points(count, 0)

    def go_to(self, indices: np.ndarray) -> None:
        """A feasible point. Where others are hard to find, `anywhere` then walks from there."""
        self.movement.draft.x[:] = self.space.encoded(indices)
        self._has_a_point = True

    def near(self, indices: np.ndarray, count: int = 1, moves: int = 1) -> np.ndarray:
        self.go_to(indices)
        return self._points(count, moves)

    def _points(self, count: int, moves: int) -> np.ndarray:
        own = self._own
        own.wanted = count
        own.moves = moves
        self.movement.mover.has_failed = False
        self._walk(own.address)
        test = self.movement.test
        if test and test.error:
            with blaming_the_test():
                raise test.error
        return own.found.reshape(-1, self.space.n)[: own.count].copy()


class RandomPoints:
    """The codes of single points, on any space. Plain strings need nothing to be compiled."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._bits = space.bits
        self._rng = rng
        self._walker = Walker(space) if isinstance(space, Product) else None
        if self._walker:
            self._walker.seed(rng)

    def anywhere(self) -> np.ndarray:
        walker = self._walker
        if walker is None:
            return (self._rng.random(self._bits) < 0.5).astype(np.uint8)
        found = walker.anywhere()
        if not len(found):
            raise walker.movement.no_start()
        return walker.space.encoded(found[0])

    def near(self, code: np.ndarray, moves: int) -> np.ndarray:
        """The point itself, if no other is found."""
        walker = self._walker
        if walker is None:
            other = code.copy()
            other[self._rng.choice(self._bits, min(moves, self._bits), replace=False)] ^= 1
            return other
        found = walker.near(walker.space.indices(code), moves=moves)
        return walker.space.encoded(found[0]) if len(found) else code
