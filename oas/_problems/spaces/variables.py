"""What a kind of space declares. It is a group of variables, each a whole number from 0."""

import copy
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Stream
from oas._compiling.compiled.numbers import truncated
from oas._compiling.compiled.state import Constants
from oas._compiling.compiled.streams import below, next_word, uniform
from oas._errors import OasError
from oas._input.numbers import is_masked, require_whole, shortened
from oas._problems.spaces.cells import may_group_thousands, split_cell
from oas._problems.spaces.draft import Draft, donors_value, read, swap, write
from oas._problems.spaces.space import BadPoint, Point
from oas._problems.spaces.values import Values

MOST_VARIABLES = 10**5
_FEWEST_FOR_A_TOTAL = 3
_TOTALS_IMPORTANCE = 0.6
DONE = 1.0
IMPOSSIBLE = 0.0
"""What a move returns. One that is impossible has changed nothing."""


class Group(Constants):
    """What a kind's compiled functions get first. A kind may add fields."""

    first: int
    """The index of the group's first variable in the draft."""
    size: int
    count: int
    """The values of a variable."""


class View(NamedTuple):
    """Features of points. Each is a whole number, or lies between 0 and 1.

    Two points are apart by the sum of min(1, difference²) over them.
    """

    features: np.ndarray
    """As [point, feature]."""
    usual_distance: float
    """For one feature of two random points."""
    importance: float = 1.0
    """The weight of one feature, before anything is known."""


def with_totals(own: View, totals: View) -> list[View]:
    """The totals are means over the variables. Through them, a model sees a budget or a balance."""
    size = own.features.shape[1]
    if size < _FEWEST_FOR_A_TOTAL:
        return [own]
    importance = _TOTALS_IMPORTANCE * size / totals.features.shape[1]
    return [own, View(totals.features, totals.usual_distance / size, importance)]


@helper
def leaning_draw(rng: Stream, count: int, lean: float) -> int:
    """Below the count: the first with the probability -lean, the last with +lean, or else any."""
    if lean != 0 and uniform(rng) < abs(lean):
        return count - 1 if lean > 0 else 0
    mask = 0
    while mask < count - 1:
        mask = 2 * mask + 1
    while True:
        value = truncated(next_word(rng)) & mask
        if value < count:
            return value


@inlined
def two_variables(own: Group, draft: Draft) -> tuple[int, int]:
    """Different ones of the group, uniformly."""
    one = below(draft.rng, own.size)
    other = (one + 1 + below(draft.rng, own.size - 1)) % own.size
    return own.first + one, own.first + other


@inlined
def amount_to_shift(rng: Stream, available: int, room: int) -> int:
    """A random power of two that is at most both, or 0 if there is none."""
    powers = 0
    while 1 << powers <= available and 1 << powers <= room:
        powers += 1
    return 1 << below(rng, powers) if powers else 0


def _draw_each(own: Group, draft: Draft, lean: float) -> float:
    for variable in range(own.first, own.first + own.size):
        write(draft, variable, leaning_draw(draft.rng, own.count, lean))
    return DONE


@helper
def take_wanted(own: Group, draft: Draft) -> None:
    for variable in range(own.first, own.first + own.size):
        if draft.is_wanted[variable]:
            write(draft, variable, donors_value(draft, variable))


def _take_each(own: Group, draft: Draft) -> float:
    take_wanted(own, draft)
    return DONE


def _exchange_values(own: Group, draft: Draft) -> float:
    one = own.first + below(draft.rng, own.size)
    value = read(draft, one)
    others = 0
    for variable in range(own.first, own.first + own.size):
        if read(draft, variable) != value:
            draft.scratch[others] = variable
            others += 1
    if others == 0:
        return IMPOSSIBLE
    swap(draft, one, draft.scratch[below(draft.rng, others)])
    return DONE


class Compiled(NamedTuple):
    """Plain functions, which oas compiles. Each changes the draft, and leaves it a valid point."""

    move: Callable[..., float]
    """`(own, draft, index)`. It draws nothing."""
    draw: Callable[..., float] = _draw_each
    """`(own, draft, lean)` gives all variables random values. At a lean of 0 these are uniform."""
    exchange: Callable[..., float] = _exchange_values
    """`(own, draft)` makes a random change that keeps a total, such as the number of ones."""
    take: Callable[..., float] = _take_each
    """`(own, draft)` takes the wanted values from the donor, and whatever must change with them."""


class Variables:
    """Only its constructor is public."""

    _values: Values
    _size: int
    _is_single = False
    """Whether a point is one value, and not an array."""

    def _set_values(self, key: str, given: object) -> None:
        self._values = Values(key, given)
        inner = next((part for part in self._values.parts() if isinstance(part, Variables)), None)
        if inner is not None:
            raise OasError(
                f"{key}: has the space {shortened(inner)}, which would be one plain value. Give it "
                "a name of its own in a dict, and ignore it where it does not apply"
            )

    def _set_size(self, key: str, size: object) -> None:
        self._is_single = size is None
        self._size = 1 if size is None else require_whole(key, size, 1, MOST_VARIABLES)

    # For the search.

    @property
    def _count(self) -> int:
        """The values of a variable."""
        return self._values.count

    @property
    def _bits_of_each(self) -> int:
        return max(1, (self._count - 1).bit_length())

    def _bits_that_count(self) -> int:
        return self._bits_of_each * self._size

    def _points(self) -> int:
        """How many there are. Any number above 2^64 may stand for a larger one."""
        return self._count ** min(self._size, 65)

    def _all_indices(self) -> Iterator[np.ndarray]:
        """The numbers in the variables, for each point."""
        for numbers in itertools.product(range(self._count), repeat=self._size):
            with suppress(BadPoint):
                yield self._from_listed(list(self._listed(np.array(numbers))))

    def _moves_by_kind(self) -> Sequence[int]:
        """Moves are numbered kind by kind. A descent learns which kinds pay."""
        raise NotImplementedError

    def _compiled(self) -> Compiled:
        raise NotImplementedError

    def _group(self, first: int) -> Group:
        return Group(first=first, size=self._size, count=self._count)

    def _views(self, indices: np.ndarray) -> list[View]:
        """The views of points that have a row each. A model learns how much each view matters."""
        raise NotImplementedError

    # For people. `indices` has the number in each variable.

    def _point(self, indices: np.ndarray) -> Point:
        return self._values.one(indices.item()) if self._is_single else self._values.many(indices)

    def _listed(self, indices: np.ndarray) -> Sequence[int]:
        """The index of each entry of the point."""
        return indices.tolist()

    def _from_listed(self, listed: list[int]) -> np.ndarray:
        if len(listed) != self._size:
            raise BadPoint(f"has {len(listed)} entries, and needs {self._size}")
        return np.array(listed, np.int64)

    def _indices(self, point: object) -> np.ndarray:
        if self._is_single:
            return np.array([self._values.index(point)])
        return self._from_listed([self._values.index(value) for value in _entries(point)])

    def _cell(self, indices: np.ndarray) -> str:
        labels = ", ".join(map(self._values.label, self._listed(indices)))
        return labels if self._is_single else f"[{labels}]"

    def _entry(self, indices: np.ndarray) -> object:
        """In a table. pandas would save only the ends of a long array."""
        values = [self._values.one(index) for index in self._listed(indices)]
        return values[0] if self._is_single else values

    def _parsed(self, cell: object) -> np.ndarray:
        if self._is_single:
            return np.array([self._values.parsed(cell)])
        if isinstance(cell, str):
            return self._from_listed(self._listed_in(cell))
        return self._from_listed([self._values.parsed(entry) for entry in _entries(cell)])

    def _listed_in(self, cell: str) -> list[int]:
        values = self._values
        if values.are_a_range and may_group_thousands(cell):
            raise BadPoint(f"has {cell[:60]}, whose commas may group thousands; write it without")
        try:
            return [values.parsed(entry) for entry in split_cell(cell)]
        except BadPoint:
            printed = values.printed_indices(cell)
            if printed is not None:
                return printed
            may_be_one_label = " " in cell.strip() and "," not in cell
            if not may_be_one_label:
                raise
        return [values.parsed(cell.strip(" []"))]

    def _as_label(self, printed: object) -> object:
        """A cell of a saved history is first of all a printed value, and only then a label."""
        index = self._values.printed_index(printed) if self._is_single else None
        return printed if index is None else self._values.label(index)

    def _as_text(self) -> "Variables":
        other = copy.copy(self)
        other._values = self._values.as_text()
        return other


def _entries(point: object) -> Sequence[object]:
    is_an_array = hasattr(point, "__array__") and np.ndim(point) > 0 and not is_masked(point)
    if not is_an_array and not isinstance(point, list | tuple | range | set | frozenset | str):
        raise BadPoint(f"must be a list or an array, not {shortened(point)}")
    return list(point)  # type: ignore[call-overload]
