"""Variables that each take one of some values."""

from collections.abc import Iterable, Sequence

import numpy as np

from oas._input.numbers import require_flag
from oas._problems.spaces.draft import Draft, read, write
from oas._problems.spaces.variables import (
    DONE,
    IMPOSSIBLE,
    Compiled,
    Group,
    Variables,
    View,
    amount_to_shift,
    two_variables,
    with_totals,
)

_MOST_COUNTED = 12
"""Values. Up to so many, a model sees how often each is taken."""


def _another_value(own: Group, draft: Draft, index: int) -> float:
    variable = own.first + index % own.size
    shift = 1 + index // own.size
    write(draft, variable, (read(draft, variable) + shift) % own.count)
    return DONE


def _step(own: Group, draft: Draft, index: int) -> float:
    """Up or down, by a power of two."""
    variable = own.first + index % own.size
    power, is_down = divmod(index // own.size, 2)
    value = read(draft, variable) + (-1 if is_down else 1) * (1 << power)
    if not 0 <= value < own.count:
        return IMPOSSIBLE
    write(draft, variable, value)
    return DONE


def _shift_an_amount(own: Group, draft: Draft) -> float:
    """A power of two, from one variable to another."""
    if own.size == 1:
        return IMPOSSIBLE
    giver, taker = two_variables(own, draft)
    given_from = read(draft, giver)
    added_to = read(draft, taker)
    amount = amount_to_shift(draft.rng, given_from, own.count - 1 - added_to)
    if amount == 0:
        return IMPOSSIBLE
    write(draft, giver, given_from - amount)
    write(draft, taker, added_to + amount)
    return DONE


class Choice(Variables):
    """A space of one of some values, or of arrays of them.

    Parameters
    ----------
    values : list or int
        Any different objects. An integer stands for its `range`.
    size : int, optional
        The length of an array of such values. Without it, a point is one value.
    ordered : bool, default False
        Whether neighbours in the list are alike, as on a grid of numbers.

    Examples
    --------
    >>> oas.optimize(len, oas.Choice(["cg", "gmres", "lu"]), budget=3).best_x
    'gmres'
    """

    def __init__(
        self, values: Iterable[object] | int, size: int | None = None, ordered: bool = False
    ) -> None:
        self._set_values("Choice: values", values)
        self._set_size("Choice: size", size)
        self._is_ordered = require_flag("Choice: ordered", ordered)

    def __repr__(self) -> str:
        size = "" if self._is_single else f", size={self._size}"
        return f"Choice({self._values!r}{size}{', ordered=True' if self._is_ordered else ''})"

    def _moves_by_kind(self) -> Sequence[int]:
        if self._is_ordered:
            return [2 * self._size] * (self._count - 1).bit_length()
        return [self._size * (self._count - 1)]

    def _compiled(self) -> Compiled:
        if self._is_ordered:
            return Compiled(_step, exchange=_shift_an_amount)
        return Compiled(_another_value)

    def _views(self, indices: np.ndarray) -> list[View]:
        steps = max(1, self._count - 1)
        if self._is_ordered or self._count <= 2:
            own = View(indices / steps, (1 + 2 / steps) / 6)
            return with_totals(own, View(own.features.mean(axis=1)[:, None], own.usual_distance))
        probability = 1 / self._count
        own = View(indices, 1 - probability)
        if self._count > _MOST_COUNTED:
            return [own]
        shares = (indices[:, :, None] == np.arange(self._count)).mean(axis=1)
        return with_totals(own, View(shares, 2 * probability * (1 - probability)))
