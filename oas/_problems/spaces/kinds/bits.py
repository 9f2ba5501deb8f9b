"""Zeros and ones, beside other variables or under a constraint. Alone they are plain strings."""

import numpy as np

from oas._input.numbers import require_whole
from oas._problems.spaces.kinds.choice import Choice
from oas._problems.spaces.strings import Strings
from oas._problems.spaces.values import Values


class Bits(Choice):
    """A space of arrays of zeros and ones.

    Parameters
    ----------
    n : int
        The number of bits.

    Examples
    --------
    >>> oas.optimize(sum, oas.Bits(3), budget=8).best_x.tolist()
    [1, 1, 1]
    """

    def __init__(self, n: int) -> None:
        self._values = Values("Bits", 2)
        self._size = require_whole("Bits: n", n, 1)
        self._is_ordered = False
        self._strings = Strings(self._size)

    def __repr__(self) -> str:
        return f"Bits({self._size})"

    def _indices(self, point: object) -> np.ndarray:
        return self._strings.code(point)

    def _cell(self, indices: np.ndarray) -> str:
        return self._strings.cells(indices)[0]

    def _entry(self, indices: np.ndarray) -> object:
        return self._cell(indices)

    def _parsed(self, cell: object) -> np.ndarray:
        return self._strings.parsed([cell])
