"""A space of one group of variables, or of several that have names."""

import copy
import hashlib
import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from oas._errors import OasError
from oas._input.formula import whole
from oas._input.numbers import shortened
from oas._input.sheets import column_names
from oas._problems.spaces.kinds.bits import Bits
from oas._problems.spaces.space import BadPoint, Point, Space, passes
from oas._problems.spaces.strings import Strings
from oas._problems.spaces.variables import MOST_VARIABLES, Variables, View

SpaceOrSize = int | Variables | Mapping[str, "SpaceOrSize"]
Path = tuple[str, ...]
"""The keys that lead to a group in a point. A space that is no dict has none."""

MOST_MOVES = 2**31
_MOST_COUNTED = 2**16
_OTHER_COLUMNS = ("fitness", "status", "round", "note", "error", "purpose")
_NAME = re.compile(r"\w([^\x00-\x1f;,|\"#]*[^\s;,|\"#])?")


class Part(NamedTuple):
    path: Path
    variables: Variables
    place: slice
    """The place of its variables among all."""


def space_of(key: str, given: object, feasible: Callable[[Point], object] | None = None) -> Space:
    """`key` names it in messages."""
    if isinstance(given, Space):
        return given
    if feasible is not None and not callable(feasible):
        raise OasError(f"feasible: must be a function, not {shortened(feasible)}")
    if isinstance(given, str | Real):
        given = whole(key, given, {}, 1)  # type: ignore[arg-type]
    if feasible is None and isinstance(given, int | Bits):
        return Strings(given if isinstance(given, int) else given._size)
    return Product(key, given, feasible)


def as_product(space: Space) -> "Product":
    """Plain strings are one group of bits."""
    return space if isinstance(space, Product) else Product("n", space.n, None)


class Product(Space):
    def __init__(self, key: str, given: object, feasible: Callable[[Point], object] | None) -> None:
        self.given = given
        self.feasible = feasible
        self.parts: list[Part] = []
        self.n = 0
        for path, variables in _groups(key, given, ()):
            self.parts.append(Part(path, variables, slice(self.n, self.n + variables._size)))
            self.n += variables._size
        groups = [part.variables for part in self.parts]
        self.moves = sum(sum(group._moves_by_kind()) for group in groups)
        self._points = math.prod(group._points() for group in groups)
        self._check_size(key)

        self._is_a_dict = isinstance(given, Mapping)
        self.is_bits = self.has_format_1 = isinstance(given, int | Bits)
        if self._is_a_dict:
            self.columns = [".".join(part.path) for part in self.parts]
            _check_columns(key, self.columns)
        text = repr([(part.path, part.variables) for part in self.parts])
        self.identity = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]

        widths = [group._bits_of_each for group in groups]
        self._widths = np.repeat(widths, [group._size for group in groups])
        self.starts = np.append(0, self._widths.cumsum())
        """The first bit of each variable, and the end of the last."""
        self.bits = int(self.starts[-1])
        self._shifts = np.arange(self.bits) - np.repeat(self.starts[:-1], self._widths)
        self._powers = 1 << self._shifts

    def _check_size(self, key: str) -> None:
        if self._points == 1:
            raise OasError(f"{key}: the space has one point only, so there is nothing to search")
        if self.n > MOST_VARIABLES:
            raise OasError(f"{key}: has {self.n:,} variables, and the most is {MOST_VARIABLES:,}")
        if self.moves > MOST_MOVES:
            raise OasError(
                f"{key}: a point of this space has {self.moves:,} moves, and the most is 2^31. If "
                "many values have an order, say so with ordered=True, or take an Integer"
            )

    def indices(self, code: np.ndarray) -> np.ndarray:
        """The number in each variable. Several codes have a row each."""
        if self.bits == self.n:
            return code.astype(np.int64)
        return np.add.reduceat(code * self._powers, self.starts[:-1], axis=-1)

    def encoded(self, indices: np.ndarray) -> np.ndarray:
        if self.bits == self.n:
            return indices.astype(np.uint8)
        return ((np.repeat(indices, self._widths, axis=-1) >> self._shifts) & 1).astype(np.uint8)

    def indices_in(self, strings: Sequence[bytes]) -> np.ndarray:
        """A row for each."""
        as_bytes = np.frombuffer(b"".join(strings), np.uint8).reshape(-1, (self.bits + 7) // 8)
        return self.indices(np.unpackbits(as_bytes, axis=1, count=self.bits))

    def strings_of(self, indices: np.ndarray) -> list[bytes]:
        as_bytes = np.packbits(self.encoded(indices), axis=1)
        return as_bytes.view(f"V{as_bytes.shape[1]}").ravel().tolist()

    def views(self, indices: np.ndarray) -> list[View]:
        """For a model, of points that have a row each."""
        parts = self.parts
        return [view for _, group, place in parts for view in group._views(indices[:, place])]

    def point(self, code: np.ndarray) -> Point:
        indices = self.indices(code)
        if not self._is_a_dict:
            return self.parts[0].variables._point(indices)
        point: dict[str, Point] = {}
        numbers = indices.tolist()
        for path, variables, place in self.parts:
            holder = point
            if len(path) > 1:
                for name in path[:-1]:
                    holder = holder.setdefault(name, {})
            if variables._is_single:  # The usual case, without the cost of a slice.
                holder[path[-1]] = variables._values.one(numbers[place.start])
            else:
                holder[path[-1]] = variables._point(indices[place])
        return point

    def code(self, point: object) -> np.ndarray:
        entries = dict(_flattened(point, (), {part.path for part in self.parts}))
        pieces = []
        for path, variables, _ in self.parts:
            if path not in entries:
                raise BadPoint(f"lacks {'.'.join(path)!r}")
            with _naming(path):
                pieces.append(variables._indices(entries[path]))
        return self.encoded(np.concatenate(pieces).astype(np.int64))

    def cells(self, code: np.ndarray) -> list[str]:
        indices = self.indices(code)
        return [variables._cell(indices[place]) for _, variables, place in self.parts]

    def cell_of(self, column: str, value: object) -> str:
        variables = self.parts[list(self.columns).index(column)].variables
        return variables._cell(variables._indices(value))

    def entries(self, code: np.ndarray) -> Sequence[object]:
        indices = self.indices(code)
        return [variables._entry(indices[place]) for _, variables, place in self.parts]

    def parsed(self, cells: Sequence[object]) -> np.ndarray:
        pieces = []
        for (path, variables, _), cell in zip(self.parts, cells, strict=True):
            with _naming(path):
                pieces.append(variables._parsed(cell))
        return self.encoded(np.concatenate(pieces).astype(np.int64))

    def from_entries(self, entries: Sequence[object]) -> np.ndarray:
        cells = list(entries)
        for index, (_, variables, _) in enumerate(self.parts):
            with suppress(BadPoint):
                cells[index] = variables._cell(variables._indices(entries[index]))
        return self.parsed(cells)

    def from_printed(self, cells: Sequence[object]) -> np.ndarray:
        labels = []
        for (path, variables, _), cell in zip(self.parts, cells, strict=True):
            with _naming(path):
                labels.append(variables._as_label(cell))
        return self.parsed(labels)

    @property
    def bits_that_count(self) -> int:
        return sum(part.variables._bits_that_count() for part in self.parts)

    def is_covered_by(self, points: int) -> bool:
        return points >= self._points

    def count_feasible(self) -> int | None:
        """None if there are too many points to test them all."""
        counts = [part.variables._count for part in self.parts for _ in range(part.variables._size)]
        if sum(map(math.log2, counts)) > math.log2(_MOST_COUNTED):
            return None
        by_part = [list(part.variables._all_indices()) for part in self.parts]
        codes = (self.encoded(np.concatenate(pieces)) for pieces in itertools.product(*by_part))
        return sum(passes(self, code) for code in codes)

    def without_test(self) -> "Product":
        other = copy.copy(self)
        other.feasible = None
        return other

    def as_text(self) -> "Product":
        other = self.without_test()
        other.given = None
        other.parts = [part._replace(variables=part.variables._as_text()) for part in self.parts]
        return other


def _groups(key: str, given: object, path: Path) -> Iterator[tuple[Path, Variables]]:
    name = f"{key}: {'.'.join(path)}" if path else key
    if isinstance(given, Variables):
        yield path, given
    elif isinstance(given, Integral) and not isinstance(given, bool):
        yield path, Bits(whole(name, int(given), {}, 1))
    elif not isinstance(given, Mapping):
        raise OasError(f"{name}: must be a space, such as oas.Choice(…), not {shortened(given)}")
    elif not given:
        raise OasError(f"{name}: is an empty dict")
    else:
        for own, inner in given.items():
            if not isinstance(own, str) or not _NAME.fullmatch(own):
                raise OasError(
                    f"{name}: {shortened(own)} cannot head a column. A name is text that begins "
                    'with a letter or a digit, and has none of ; , | " #'
                )
            yield from _groups(key, inner, (*path, own))


def _check_columns(key: str, columns: Sequence[str]) -> None:
    taken = set(_OTHER_COLUMNS)
    for name, in_a_file in zip(columns, column_names(columns), strict=True):
        if in_a_file in taken:
            raise OasError(f"{key}: a history has another column {name!r}; rename this variable")
        taken.add(in_a_file)


def _flattened(point: object, path: Path, wanted: set[Path]) -> Iterator[tuple[Path, object]]:
    if path in wanted:
        yield path, point
    elif not any(each[: len(path)] == path for each in wanted):
        raise BadPoint(f"has {'.'.join(path)[:100]!r}, which is no variable of the space")
    elif not isinstance(point, Mapping):
        with _naming(path):
            raise BadPoint(f"must be a dict, not {shortened(point)}")
    else:
        for name, inner in point.items():
            yield from _flattened(inner, (*path, str(name)), wanted)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except BadPoint as error:
        raise type(error)(f"{error}, under {'.'.join(path)!r}" if path else str(error)) from None
