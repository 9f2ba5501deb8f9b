"""Some of the items. Each item has a variable, which is 1 if it is among them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.streams import below
from oas._errors import OasError
from oas._input.numbers import require_whole, shortened
from oas._problems.spaces.draft import Draft, donors_value, parents_value, read, write
from oas._problems.spaces.space import BadPoint, Point
from oas._problems.spaces.variables import (
    DONE,
    IMPOSSIBLE,
    Compiled,
    Group,
    Variables,
    View,
    leaning_draw,
    take_wanted,
    with_totals,
)


class _Bounded(Group):
    least: int
    most: int
    exchanges: int
    """The number of such moves at the size that has most."""


@helper
def _members(own: _Bounded, draft: Draft) -> int:
    count = 0
    for variable in range(own.first, own.first + own.size):
        count += read(draft, variable)
    return count


@inlined
def _sort_by_membership(own: _Bounded, draft: Draft) -> int:
    """The parent's members go to the front of the scratch, and the others behind. Count them."""
    members = 0
    for item in range(own.size):
        if parents_value(draft, own.first + item):
            draft.scratch[members] = own.first + item
            members += 1
        else:
            draft.scratch[own.size - 1 - (item - members)] = own.first + item
    return members


@helper
def _exchange_by_rank(own: _Bounded, draft: Draft, index: int) -> float:
    """The ranks are the parent's, so that a move means the same whichever others are made."""
    members = _sort_by_membership(own, draft)
    if index >= members * (own.size - members):
        return IMPOSSIBLE
    leaving = draft.scratch[index % members]
    entering = draft.scratch[members + index // members]
    if not read(draft, leaving) or read(draft, entering):
        return IMPOSSIBLE
    write(draft, leaving, 0)
    write(draft, entering, 1)
    return DONE


def _move(own: _Bounded, draft: Draft, index: int) -> float:
    if index < own.exchanges:
        return _exchange_by_rank(own, draft, index)
    variable = own.first + index - own.exchanges
    was_member = read(draft, variable)
    if not own.least <= _members(own, draft) + (-1 if was_member else 1) <= own.most:
        return IMPOSSIBLE
    write(draft, variable, 1 - was_member)
    return DONE


def _exchange(own: _Bounded, draft: Draft) -> float:
    members = _members(own, draft)
    pairs = members * (own.size - members)
    return _exchange_by_rank(own, draft, below(draft.rng, pairs)) if pairs else IMPOSSIBLE


def _draw(own: _Bounded, draft: Draft, lean: float) -> float:
    """Each size is as likely as any other."""
    wanted = own.least + leaning_draw(draft.rng, own.most - own.least + 1, lean)
    for item in range(own.size):
        is_member = 1 if below(draft.rng, own.size - item) < wanted else 0
        write(draft, own.first + item, is_member)
        wanted -= is_member
    return DONE


def _take(own: _Bounded, draft: Draft) -> float:
    """If the size is then out of range, it follows the donor in further items."""
    take_wanted(own, draft)
    members = _members(own, draft)
    lacking = 1 if members < own.least else 0
    candidates = 0
    for variable in range(own.first, own.first + own.size):
        if read(draft, variable) != lacking and donors_value(draft, variable) == lacking:
            draft.scratch[candidates] = variable
            candidates += 1
    while not own.least <= members <= own.most:
        place = below(draft.rng, candidates)
        write(draft, draft.scratch[place], lacking)
        candidates -= 1
        draft.scratch[place] = draft.scratch[candidates]
        members += 1 if lacking else -1
    return DONE


class Subset(Variables):
    """A space of arrays of some of the items, in their given order.

    Parameters
    ----------
    items : list or int
        Any different objects. An integer stands for its `range`.
    k : int or pair of int
        How many are chosen, or the least and the most.

    Examples
    --------
    >>> oas.optimize(sum, oas.Subset([5, 1, 8, 3], 2), budget=6).best_x.tolist()
    [5, 8]
    """

    def __init__(self, items: Iterable[object] | int, k: int | tuple[int, int]) -> None:
        self._set_values("Subset: items", items)
        self._set_size("Subset: the number of items", self._values.count)
        ends = k if isinstance(k, tuple | list) else (k, k)
        if len(ends) != 2:
            raise OasError(f"Subset: k: must be a number or (least, most), not {shortened(k)}")
        self._least = require_whole("Subset: k", ends[0], 0, self._size)
        self._most = require_whole("Subset: k", ends[1], self._least, self._size)

    def __repr__(self) -> str:
        k = self._least if self._least == self._most else (self._least, self._most)
        return f"Subset({self._values!r}, {k})"

    @property
    def _count(self) -> int:
        return 2

    def _points(self) -> int:
        points = 0
        for k in range(self._least, self._most + 1):
            points += math.comb(self._size, min(k, self._size - k, 64))
            if points > 2**64:
                break
        return points

    def _moves_by_kind(self) -> Sequence[int]:
        richest = min(max(self._size // 2, self._least), self._most)
        toggles = self._size if self._least < self._most else 0
        return [richest * (self._size - richest), toggles]

    def _views(self, indices: np.ndarray) -> list[View]:
        share = (self._least + self._most + 1) / (2 * self._size + 2)
        own = View(indices, 2 * share * (1 - share))
        if self._least == self._most:
            return [own]
        return with_totals(own, View(indices.mean(axis=1)[:, None], own.usual_distance))

    def _compiled(self) -> Compiled:
        return Compiled(_move, _draw, _exchange, _take)

    def _group(self, first: int) -> Group:
        bounds = {"least": self._least, "most": self._most, "exchanges": self._moves_by_kind()[0]}
        return _Bounded(first=first, size=self._size, count=2, **bounds)

    def _point(self, indices: np.ndarray) -> Point:
        return self._values.many(indices.nonzero()[0])

    def _listed(self, indices: np.ndarray) -> Sequence[int]:
        return indices.nonzero()[0].tolist()

    def _from_listed(self, listed: list[int]) -> np.ndarray:
        if len(set(listed)) < len(listed):
            raise BadPoint("has an item twice")
        if not self._least <= len(listed) <= self._most:
            sizes = " to ".join(map(str, sorted({self._least, self._most})))
            raise BadPoint(f"has {len(listed)} items, and needs {sizes}")
        indices = np.zeros(self._size, np.int64)
        indices[listed] = 1
        return indices
