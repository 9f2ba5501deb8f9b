"""Whole numbers between two ends."""

from oas._input.numbers import require_whole
from oas._problems.spaces.kinds.choice import Choice

_LARGEST = 2**60


class Integer(Choice):
    """A space of a whole number between two ends, or of arrays of them.

    Parameters
    ----------
    low : int
        The least value.
    high : int
        The greatest value, which is included.
    size : int, optional
        The length of an array of such numbers. Without it, a point is one number.

    Examples
    --------
    >>> oas.optimize(lambda k: k * (12 - k), oas.Integer(0, 12), budget=13).best_x
    6
    """

    def __init__(self, low: int, high: int, size: int | None = None) -> None:
        self._low = require_whole("Integer: low", low, -_LARGEST, _LARGEST)
        self._high = require_whole("Integer: high", high, self._low, _LARGEST)
        self._set_size("Integer: size", size)
        super().__init__(range(self._low, self._high + 1), size, ordered=True)

    def __repr__(self) -> str:
        size = "" if self._is_single else f", size={self._size}"
        return f"Integer({self._low}, {self._high}{size})"
