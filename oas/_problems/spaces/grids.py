"""Finding a number among listed ones although its last digits differ.

They do after arithmetic, as in `linspace`, and after a spreadsheet has kept 15 of them. Any larger
difference is another point, and what was measured there must not be put on the grid.
"""

import math
from bisect import bisect_left
from collections.abc import Mapping

_LOST_DIGITS = 1e-11
"""Relative. pandas counts leading zeros among the 17 digits that it reads."""
_CANCELLATION = 2e-15
"""The rounding error near 0, as a share of the largest number in a grid that passes through 0."""
_SHARE_OF_A_STEP = 1e-3
_ROUNDED_END = 1e-3


class Grid:
    def __init__(self, indices: Mapping[float, int]) -> None:
        """`indices` has finite numbers, each with its index among all values."""
        self._indices = indices
        self._numbers = sorted(indices)

    def nearest(self, number: float) -> float | None:
        place = bisect_left(self._numbers, number)
        neighbours = self._numbers[max(0, place - 1) : place + 1]
        return min(neighbours, key=lambda own: abs(own - number), default=None)

    def index(self, number: float) -> int | None:
        nearest = self.nearest(number)
        if nearest is None or (_is_exact(nearest) and _is_exact(number)):
            return None
        tolerance = _LOST_DIGITS * abs(nearest)
        lowest, highest = self._numbers[0], self._numbers[-1]
        if lowest < 0 < highest:
            tolerance += _CANCELLATION * max(-lowest, highest)
        tolerance = min(tolerance, _SHARE_OF_A_STEP * self._step_at(nearest))
        return self._indices[nearest] if abs(nearest - number) <= tolerance else None

    def is_beyond(self, number: float) -> bool:
        """Whether it lies outside its ends, by more than a rounded end could."""
        nearest = self.nearest(number)
        if nearest is None or self._numbers[0] <= number <= self._numbers[-1]:
            return False
        return not math.isclose(number, nearest, rel_tol=_ROUNDED_END)

    def _step_at(self, own: float) -> float:
        place = bisect_left(self._numbers, own)
        around = self._numbers[max(0, place - 1) : place + 2]
        return min((abs(other - own) for other in around if other != own), default=math.inf)


def _is_exact(number: float) -> bool:
    """A whole number of up to 15 digits loses none."""
    return number.is_integer() and abs(number) < 1e15
