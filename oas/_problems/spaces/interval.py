"""The doubles between two ends, in place of listed `Values`. The index of each is its 64 bits."""

import struct
from numbers import Real

import numpy as np

from oas._input.numbers import fits_a_double, shortened
from oas._problems.spaces.cells import numbers_in
from oas._problems.spaces.space import BadPoint, Outside


class Interval:
    count = 2**64
    are_a_range = False

    def __init__(self, low: float, high: float) -> None:
        self._low = low
        self._high = high

    def as_text(self) -> "Interval":
        return self

    def one(self, index: int) -> float:
        [value] = struct.unpack("d", struct.pack("q", index))
        return value

    def many(self, indices: np.ndarray) -> np.ndarray:
        return np.array(indices, np.int64).view(float)

    def label(self, index: int) -> str:
        return repr(self.one(index))

    def index(self, value: object) -> int:
        is_a_number = isinstance(value, Real) and not isinstance(value, bool) and value == value
        if not is_a_number or not fits_a_double(value):
            raise BadPoint(f"has {shortened(value)}, which is no real number")
        number = float(value) + 0.0  # type: ignore[arg-type]
        if not self._holds(number):
            raise Outside(f"has {number!r}, which is not from {self._low!r} to {self._high!r}")
        [index] = struct.unpack("q", struct.pack("d", number))
        return index

    def _holds(self, number: float) -> bool:
        return self._low <= number <= self._high

    def parsed(self, cell: object) -> int:
        """A number as Python writes it is read as that. In others, a mark may group thousands."""
        if not isinstance(cell, str):
            return self.index(cell)
        text = cell.strip()
        numbers = numbers_in(text)
        if numbers and repr(numbers[0]) == text:
            return self.index(numbers[0])
        fitting = list(filter(self._holds, numbers))
        if len(fitting) > 1:
            raise BadPoint(
                f"has {text}, which could be {fitting[0]:g} or {fitting[1]}; write it without "
                "grouping, or with another number of decimals"
            )
        return self.index([*fitting, *numbers, text][0])

    def printed_index(self, cell: object) -> None:
        """A number prints as its label."""

    def printed_indices(self, cell: str) -> None:
        """So do several."""
