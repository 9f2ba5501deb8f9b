"""Whether two evaluations of one string agree."""

import math
from collections.abc import Iterable

_LAST_DIGITS = 2.0**-50
_SHARE_OF_THE_SPREAD = 1e-6


def differ_by_rounding_alone(one: float, other: float, share: float, seen: Iterable[float]) -> bool:
    """By at most this share. `seen` are values of the same function.

    Beside a large constant, a tiny share can be a true difference. So it must also be small beside
    the spread of those values, or lie in a double's last digits.
    """
    if math.isclose(one, other, rel_tol=_LAST_DIGITS):
        return True
    if not math.isclose(one, other, rel_tol=share):
        return False
    finite = [value for value in seen if math.isfinite(value)]
    spread = max(finite, default=0.0) - min(finite, default=0.0)
    return abs(one - other) <= _SHARE_OF_THE_SPREAD * spread
