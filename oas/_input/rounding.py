"""Whether two values of one string differ by rounding alone. Every check asks it here."""

import math
from collections.abc import Iterable

LAST_DIGITS = 2.0**-50
"""Relative: eight times the most that one operation on doubles can lose."""
_USUAL_SHARE = 1e-9
_SHARE_OF_THE_SPREAD = 1e-6


def is_rounding(difference: float, size: float, spread: float, share: float) -> bool:
    """Whether values of this size can differ so much by rounding, given the function's spread.

    It may be `share` of the size. But beside a large constant, a tiny share can be a true
    difference. So it must also be small beside the spread, or lie in a double's last digits.
    """
    if difference <= LAST_DIGITS * size:
        return True
    return difference <= share * size and difference <= _SHARE_OF_THE_SPREAD * spread


def differ_by_rounding_alone(
    one: float, other: float, seen: Iterable[float], share: float = _USUAL_SHARE
) -> bool:
    """`seen` are values of the same function."""
    if one == other:
        return True
    if not math.isfinite(one - other):
        return False
    finite = [value for value in seen if math.isfinite(value)]
    spread = max(finite, default=0.0) - min(finite, default=0.0)
    return is_rounding(abs(one - other), max(abs(one), abs(other)), spread, share)
