"""Different values in a fixed order, as a `Choice`, a `Subset` or a `Permutation` has them."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from itertools import islice
from numbers import Integral, Real

import numpy as np

from oas._errors import OasError
from oas._input.numbers import fits_a_double, shortened
from oas._problems.spaces.cells import numbers_in
from oas._problems.spaces.grids import Grid
from oas._problems.spaces.labels import Labelled, Labels
from oas._problems.spaces.lending import Lender, can_change, parts_of
from oas._problems.spaces.printed import Printed
from oas._problems.spaces.space import BadPoint, Outside

_MOST_LISTED = 10**6
_LONGEST_SHOWN = 200


def _whole_number(value: object) -> int | None:
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return int(value)
    return None


def _finite_number(value: object) -> float | None:
    if not isinstance(value, Real) or isinstance(value, bool) or not fits_a_double(value):
        return None
    return float(value) if math.isfinite(value) else None


def _exact_key(value: object) -> Hashable:
    """A key that also tells 1 from 1.0, which mean different things to some libraries."""
    return _key(value), isinstance(value, float | np.floating)


def _key(value: object) -> Hashable:
    """Equal values have the same one, but True is not 1."""
    if isinstance(value, float) and math.isnan(value):
        return "nan", None
    try:
        hash(value)
    except TypeError:
        return "unhashable", repr(value)
    return isinstance(value, bool | np.bool_), value


class Values:
    """Different values in a fixed order. Compiled code knows each by its index."""

    def __init__(self, key: str, given: object) -> None:
        """`key` names them in messages."""
        self._values = _listed(key, given)
        self.count = len(self._values)
        if self.count == 0:
            raise OasError(f"{key}: is empty")
        self._lender: Lender | None = None
        if isinstance(self._values, range):
            return
        self._by_key: dict[Hashable, int] = {}
        self._twins: dict[Hashable, int] = {}
        """By exact keys: the floats and the whole numbers that equal each other."""
        for index, value in enumerate(self._values):
            first = self._by_key.setdefault(_key(value), index)
            if first != index:
                self._twins.setdefault(_exact_key(self._values[first]), first)
                if self._twins.setdefault(_exact_key(value), index) != index:
                    raise OasError(f"{key}: has {shortened(value)} twice")
        self._labels = Labels(self._labelled())
        self._array = _array_of_objects(self._values) if self._twins else _as_array(self._values)
        if any(map(can_change, self._values)):
            self._lender = Lender(key, self._values)

    def _labelled(self) -> list[object]:
        """A spreadsheet would turn 1.0 into 1."""
        values = list(self._values)
        for index in self._twins.values():
            if isinstance(values[index], float | np.floating):
                values[index] = f"{values[index]} (float)"
        return values

    def __setstate__(self, state: dict[str, object]) -> None:
        if "_lender" not in state:  # A released pickle has other tables.
            state = vars(Values("", state["_values"]))
        self.__dict__.update(state)

    def __repr__(self) -> str:
        if isinstance(self._values, range):
            return repr(self._values)
        return f"[{', '.join(self._labels.by_position)}]"

    def as_text(self) -> "Values":
        if isinstance(self._values, range):
            return self
        pairs = zip(self._values, self._labels.by_position, strict=True)
        kinds = (type(None), bool, int, float, str)
        other = Values("", [one if type(one) in kinds else Labelled(label) for one, label in pairs])
        other._labels = self._labels
        return other

    def parts(self) -> Iterator[object]:
        """The listed values, and all that they hold."""
        return iter(()) if self.are_a_range else parts_of(self._values)

    def one(self, index: int) -> object:
        return self._lender.lend([index])[0] if self._lender else self._values[index]

    def many(self, indices: np.ndarray) -> np.ndarray:
        if self._lender:
            return _array_of_objects(self._lender.lend(indices.tolist()))
        if not isinstance(self._values, range):
            return self._array[indices]
        if self._values == range(self.count):
            return indices
        return self._values.start + self._values.step * indices

    def label(self, index: int) -> str:
        if isinstance(self._values, range):
            return str(self._values[index])
        return self._labels.in_files[index]

    def _found(self, value: object) -> int | None:
        if not isinstance(self._values, range):
            index = self._twins.get(_exact_key(value), self._by_key.get(_key(value)))
            if index is None and isinstance(value, str) and not value.isascii():
                return self._labels.index(value)
            return self._on_the_grid(value) if index is None else index
        number = _whole_number(value)
        return None if number is None or number not in self._values else self._values.index(number)

    def _on_the_grid(self, value: object) -> int | None:
        number = _finite_number(value)
        return None if number is None else self._grid.index(number)

    @cached_property
    def _grid(self) -> Grid:
        numbers = map(_finite_number, self._values)
        return Grid({number: index for index, number in enumerate(numbers) if number is not None})

    def index(self, value: object) -> int:
        index = self._found(value)
        if index is None:
            fault = Outside if self._could_have_been_dropped(value) else BadPoint
            raise fault(f"has {shortened(value)}, which is not in {self._in_brief(value)}")
        return index

    def _could_have_been_dropped(self, value: object) -> bool:
        """A number beyond both ends, or another word among words. Anything else is a slip."""
        if isinstance(self._values, range):
            number = _whole_number(value)
            ends = sorted([self._values[0], self._values[-1]])
            return number is not None and not ends[0] <= number <= ends[1]
        real = _finite_number(value)
        if real is not None:
            return self._grid.is_beyond(real)
        words = [own.casefold() for own in self._values if isinstance(own, str)]
        return isinstance(value, str) and bool(words) and value.strip().casefold() not in words

    def _in_brief(self, lacking: object) -> str:
        text = repr(self)
        if len(text) <= _LONGEST_SHOWN:
            return text
        number = _finite_number(lacking)
        nearest = None if number is None else self._grid.nearest(number)
        hint = "" if nearest is None else f", whose nearest is {nearest!r}"
        return f"{text[:_LONGEST_SHOWN]} …]{hint}"

    def parsed(self, cell: object) -> int:
        """From a label, or from what a person or a table has made of it."""
        index = None if isinstance(self._values, range) else self._labels.index(cell)
        if index is None:
            index = self._found(cell)
        if index is None:
            index = self.printed_index(cell)
        if index is not None:
            return index
        return self._index_of_a_number(cell) if isinstance(cell, str) else self.index(cell)

    def printed_index(self, cell: object) -> int | None:
        """From what Python prints for a value."""
        if self.are_a_range or not isinstance(cell, str):
            return None
        return self._printed.index(cell)

    def printed_indices(self, cell: str) -> list[int] | None:
        """The same for a list of values."""
        return None if self.are_a_range else self._printed.indices(cell)

    @cached_property
    def _printed(self) -> Printed:
        return Printed(self._values)

    def _index_of_a_number(self, text: str) -> int:
        numbers = numbers_in(text)
        fitting = [number for number in numbers if self._found(number) is not None]
        if len(fitting) > 1:
            raise BadPoint(
                f"has {text.strip()}, which could be {fitting[0]:g} or {fitting[1]}; write it "
                "without grouping, and without idle decimals"
            )
        return self.index([*fitting, *numbers, text][0])

    @property
    def are_a_range(self) -> bool:
        return isinstance(self._values, range)


def _listed(key: str, given: object) -> Sequence[object]:
    if isinstance(given, Integral) and not isinstance(given, bool):
        given = range(int(given))
    if isinstance(given, range):
        if not -(2**61) <= min(given.start, given.stop) <= max(given.start, given.stop) <= 2**61:
            raise OasError(f"{key}: must lie between -2^61 and 2^61")
        return given
    if isinstance(given, Set) and not isinstance(given, type({}.keys())):
        raise OasError(f"{key}: is a set, whose order changes from run to run; sort it")
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise OasError(f"{key}: must be a list or a whole number, not {shortened(given)}")
    if isinstance(given, np.ndarray) and given.ndim == 1:
        given = given.tolist()
    values = list(islice(given, _MOST_LISTED + 1))
    if len(values) > _MOST_LISTED:
        raise OasError(f"{key}: has more than {_MOST_LISTED:,}; give a range, or an Integer")
    return values


def _as_array(values: Sequence[object]) -> np.ndarray:
    """An array of numbers if that changes none of them, and else of the objects themselves."""
    kinds = {type(value.item() if isinstance(value, np.generic) else value) for value in values}
    if kinds in ({bool}, {int}, {float}, {int, float}):
        numbers = np.array(values)
        if numbers.dtype.kind in "bif" and numbers.tolist() == list(values):
            return numbers
    return _array_of_objects(values)


def _array_of_objects(values: Sequence[object]) -> np.ndarray:
    objects = np.empty(len(values), object)
    for index, value in enumerate(values):
        objects[index] = value
    return objects
