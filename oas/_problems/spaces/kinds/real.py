"""Real numbers between two ends.

A variable holds all 64 bits of its double, so a value that a user gives stays as it is. The search
itself goes along a grid, by steps of all powers of two.
"""

import math
from collections.abc import Sequence

import numpy as np

from oas._compiling.compiled.jit import helper
from oas._compiling.compiled.numbers import truncated
from oas._errors import OasError
from oas._input.numbers import require_double, require_flag
from oas._problems.spaces.draft import Draft, read, write
from oas._problems.spaces.interval import Interval
from oas._problems.spaces.variables import (
    DONE,
    IMPOSSIBLE,
    Compiled,
    Group,
    Variables,
    View,
    amount_to_shift,
    leaning_draw,
    two_variables,
    with_totals,
)

_MOST_STEPS = 10**6
_LARGEST = 1e300
_USUAL_DISTANCE = 1 / 6
_BITS_THAT_COUNT = 8


class _Grid(Group):
    """It has `count` places, from `low` to `high`."""

    low: float
    high: float
    is_log: bool
    origin: float
    width: float
    """These two are on the grid's own scale."""


@helper
def _place_of(own: _Grid, draft: Draft, variable: int) -> int:
    value = np.int64(read(draft, variable)).view(np.float64)
    scaled = math.log(value) if own.is_log else value
    return truncated((scaled - own.origin) / own.width * (own.count - 1) + 0.5)


@helper
def _put(own: _Grid, draft: Draft, variable: int, place: int) -> None:
    scaled = own.origin + own.width * place / (own.count - 1)
    value = math.exp(scaled) if own.is_log else scaled
    if place == 0 or value < own.low:
        value = own.low
    if place == own.count - 1 or value > own.high:
        value = own.high
    write(draft, variable, np.float64(value).view(np.int64))


def _step(own: _Grid, draft: Draft, index: int) -> float:
    variable = own.first + index % own.size
    power, is_down = divmod(index // own.size, 2)
    place = _place_of(own, draft, variable) + (-1 if is_down else 1) * (1 << power)
    if not 0 <= place < own.count:
        return IMPOSSIBLE
    _put(own, draft, variable, place)
    return DONE


def _draw(own: _Grid, draft: Draft, lean: float) -> float:
    for variable in range(own.first, own.first + own.size):
        _put(own, draft, variable, leaning_draw(draft.rng, own.count, lean))
    return DONE


def _shift_an_amount(own: _Grid, draft: Draft) -> float:
    """From one variable to another."""
    if own.size == 1:
        return IMPOSSIBLE
    giver, taker = two_variables(own, draft)
    given_from = _place_of(own, draft, giver)
    added_to = _place_of(own, draft, taker)
    amount = amount_to_shift(draft.rng, given_from, own.count - 1 - added_to)
    if amount == 0:
        return IMPOSSIBLE
    _put(own, draft, giver, given_from - amount)
    _put(own, draft, taker, added_to + amount)
    return DONE


class Real(Variables):
    """A space of a real number between two ends, or of arrays of them.

    It is searched to a millionth of its range. A value that you give may lie anywhere within it.

    Parameters
    ----------
    low : float
        The least value.
    high : float
        The greatest value, which is included.
    log : bool, default False
        Whether ratios matter and not differences, as for a learning rate. `low` must be above 0.
    size : int, optional
        The length of an array of such numbers. Without it, a point is one number.

    Examples
    --------
    >>> round(oas.optimize(lambda x: x * (1 - x), oas.Real(0, 3), budget=40).best_x, 2)
    0.5
    """

    _values: Interval  # type: ignore[assignment]

    def __init__(self, low: float, high: float, log: bool = False, size: int | None = None) -> None:
        self._low = _require_end("Real: low", low)
        self._high = _require_end("Real: high", high)
        self._is_log = require_flag("Real: log", log)
        if self._low >= self._high:
            raise OasError(f"Real: low must be below high, and they are {low!r} and {high!r}")
        if self._is_log and self._low <= 0:
            raise OasError(f"Real: with log=True, low must be above 0, not {low!r}")
        self._set_size("Real: size", size)
        self._values = Interval(self._low, self._high)
        self._origin, end = self._scaled(np.array([self._low, self._high])).tolist()
        self._width = end - self._origin
        finest = math.ulp(max(abs(self._origin), abs(end), float(self._is_log)))
        self._steps = int(min(_MOST_STEPS, self._width / finest))
        if self._steps < 1:
            raise OasError(
                f"Real: {low!r} and {high!r} are too close to tell anything between them"
            )

    def __repr__(self) -> str:
        size = "" if self._is_single else f", size={self._size}"
        return f"Real({self._low!r}, {self._high!r}{', log=True' if self._is_log else ''}{size})"

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return np.log(values) if self._is_log else values

    def _points(self) -> int:
        return (self._steps + 1) ** min(self._size, 65)

    def _bits_that_count(self) -> int:
        return _BITS_THAT_COUNT * self._size

    def _moves_by_kind(self) -> Sequence[int]:
        return [2 * self._size] * self._steps.bit_length()

    def _compiled(self) -> Compiled:
        return Compiled(_step, _draw, _shift_an_amount)

    def _group(self, first: int) -> Group:
        ends = {"low": self._low, "high": self._high, "is_log": self._is_log}
        scale = {"origin": self._origin, "width": self._width}
        return _Grid(first=first, size=self._size, count=self._steps + 1, **ends, **scale)

    def _shares(self, indices: np.ndarray) -> np.ndarray:
        """Where each value lies, from 0 to 1."""
        values = self._values.many(indices).clip(self._low, self._high)
        return (self._scaled(values) - self._origin) / self._width

    def _views(self, indices: np.ndarray) -> list[View]:
        own = View(self._shares(indices), _USUAL_DISTANCE)
        return with_totals(own, View(own.features.mean(axis=1)[:, None], _USUAL_DISTANCE))


def _require_end(key: str, given: object) -> float:
    end = require_double(key, given)
    if abs(end) > _LARGEST:
        raise OasError(f"{key}: must be finite, and within ±10^300, not {given!r}")
    return end + 0.0  # Not -0.0.
