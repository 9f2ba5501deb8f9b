"""All items in some order. Each place has a variable, which holds the item that stands there."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from oas._compiling.compiled.memory import Words
from oas._compiling.compiled.streams import below, uniform
from oas._errors import OasError
from oas._input.numbers import shortened
from oas._problems.spaces.draft import Draft, donors_value, read, swap, write
from oas._problems.spaces.space import BadPoint
from oas._problems.spaces.variables import (
    DONE,
    IMPOSSIBLE,
    Compiled,
    Group,
    Variables,
    View,
    two_variables,
)

_MOVES = ("swap", "insert", "reverse")
_SWAP, _INSERT, _REVERSE = range(3)


class _Order(Group):
    kinds: Words
    """The kinds of move that are allowed."""


def _move(own: _Order, draft: Draft, index: int) -> float:
    """A swap and a reversal have one index for each pair of places, and an insertion has two."""
    pairs = own.size * (own.size - 1) // 2
    place = 0
    while index >= (2 * pairs if own.kinds[place] == _INSERT else pairs):
        index -= 2 * pairs if own.kinds[place] == _INSERT else pairs
        place += 1
    kind = own.kinds[place]
    # Pairs go by their distance around the circle, so that the first half has each once.
    source = index % own.size
    target = (source + 1 + index // own.size) % own.size
    source += own.first
    target += own.first
    if kind == _SWAP:
        swap(draft, source, target)
    elif kind == _INSERT:
        direction = 1 if source < target else -1
        item = read(draft, source)
        for variable in range(source, target, direction):
            write(draft, variable, read(draft, variable + direction))
        write(draft, target, item)
    else:
        left, right = (source, target) if source < target else (target, source)
        for i in range((right - left + 1) // 2):
            swap(draft, left + i, right - i)
    return DONE


def _draw(own: _Order, draft: Draft, lean: float) -> float:
    """Draw an order that leans to the given one, or to its reverse."""
    for place in range(own.size):
        write(draft, own.first + place, own.size - 1 - place if lean > 0 else place)
    for place in range(1, own.size):
        if uniform(draft.rng) >= abs(lean):
            swap(draft, own.first + place, own.first + below(draft.rng, place + 1))
    return DONE


def _exchange(own: _Order, draft: Draft) -> float:
    if own.size == 1:
        return IMPOSSIBLE
    one, other = two_variables(own, draft)
    swap(draft, one, other)
    return DONE


def _take(own: _Order, draft: Draft) -> float:
    """An item gets to the donor's place by a swap."""
    variable_of = draft.scratch
    for variable in range(own.first, own.first + own.size):
        variable_of[read(draft, variable)] = variable
    for variable in range(own.first, own.first + own.size):
        if draft.is_wanted[variable]:
            item = donors_value(draft, variable)
            other = variable_of[item]
            variable_of[read(draft, variable)] = other
            variable_of[item] = variable
            swap(draft, variable, other)
    return DONE


class Permutation(Variables):
    """A space of arrays of all items, in any order.

    Parameters
    ----------
    items : list or int
        Any different objects. An integer stands for its `range`.
    moves : list of str, optional
        The mutations to use: `"swap"` exchanges two items, `"insert"` moves one elsewhere, and
        `"reverse"` turns a stretch round. By default it is all three.

    Examples
    --------
    >>> oas.optimize(lambda x: x @ [3, 1, 2], oas.Permutation(3), budget=6).best_x.tolist()
    [2, 0, 1]
    """

    def __init__(self, items: Iterable[object] | int, moves: Sequence[str] = _MOVES) -> None:
        self._set_values("Permutation: items", items)
        self._set_size("Permutation: the number of items", self._values.count)
        names = [moves] if isinstance(moves, str) else moves
        is_a_list = isinstance(names, list | tuple | set)
        if not is_a_list or not names or not all(name in _MOVES for name in names):
            known = ", ".join(_MOVES)
            raise OasError(f"Permutation: moves: must be some of {known}, not {shortened(moves)}")
        self._kinds = [kind for kind, name in enumerate(_MOVES) if name in names]

    def __repr__(self) -> str:
        names = tuple(_MOVES[kind] for kind in self._kinds)
        return f"Permutation({self._values!r}{'' if names == _MOVES else f', moves={names}'})"

    def _points(self) -> int:
        return math.factorial(min(self._size, 21))

    def _moves_by_kind(self) -> Sequence[int]:
        pairs = math.comb(self._size, 2)
        return [2 * pairs if kind == _INSERT else pairs for kind in self._kinds]

    def _compiled(self) -> Compiled:
        return Compiled(_move, _draw, _exchange, _take)

    def _group(self, first: int) -> Group:
        return _Order(first=first, size=self._size, count=self._size, kinds=np.array(self._kinds))

    def _views(self, indices: np.ndarray) -> list[View]:
        """How late each item comes, which place it has, and which two neighbours."""
        places = np.argsort(indices, axis=1)
        before = np.take_along_axis(np.roll(indices, 1, axis=1), places, axis=1)
        after = np.take_along_axis(np.roll(indices, -1, axis=1), places, axis=1)
        neighbours = np.hstack([np.minimum(before, after), np.maximum(before, after)])
        return [View(places / self._size, 1 / 6), View(places, 1.0), View(neighbours, 1.0)]

    def _from_listed(self, listed: list[int]) -> np.ndarray:
        if len(set(listed)) < len(listed):
            raise BadPoint("has an item twice")
        return super()._from_listed(listed)
