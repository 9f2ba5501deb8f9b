"""Numbers from users: their checks and their short forms."""

import sys
from numbers import Integral
from typing import TYPE_CHECKING, Any

from oas._errors import OasError

if TYPE_CHECKING:
    import numpy as np

MAX_NUMBER = 2**480
"""The square of this number is still a float."""
TOO_FINE = "a double cannot hold: whole numbers are exact up to 2^53"


def compact(number: int) -> str:
    """A large power of two as `2^20`, any other number in full."""
    is_power = number >= 1024 and number & (number - 1) == 0
    return f"2^{number.bit_length() - 1}" if is_power else str(number)


def require_whole(key: str, value: object, least: int, most: int = MAX_NUMBER) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number <= most:
            return number
        value = compact(number)
    raise OasError(
        f"{key}: must be a whole number from {compact(least)} to {compact(most)}, not {value}"
    )


def require_flag(key: str, value: object) -> bool:
    import numpy as np  # Not at the top, which every command imports at its start.

    if not isinstance(value, bool | np.bool_):
        raise OasError(f"{key}: must be true or false, not {shortened(value)}")
    return bool(value)


def is_masked(value: object) -> bool:
    """Whether it is a masked array that hides an entry, which converting it would lay bare."""
    masked_arrays = sys.modules.get("numpy.ma")  # Nobody has one unless this has been imported.
    return masked_arrays is not None and bool(masked_arrays.is_masked(value))


def are_zeros_and_ones(entries: "np.ndarray") -> bool:
    """`np.isin` would take as long as the evaluation of a cheap function."""
    return bool(((entries == 0) | (entries == 1)).all())


def fits_a_double(number: Any) -> bool:
    """False for a whole number that `float` would change."""
    number = number.item() if hasattr(number, "item") else number
    try:
        rounded = float(number)
    except OverflowError:
        return False
    return abs(rounded) < 2**53 or rounded == number


def shortened(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 190:
        return f"a number of {value.bit_length()} bits"
    return " ".join(repr(value).split())[:60]


def require_double(key: str, number: Any) -> float:
    is_one_number = hasattr(number, "__float__") and getattr(number, "ndim", 0) == 0
    if not is_one_number or is_masked(number) or number != number:
        raise OasError(f"{key}: must be a number, not {shortened(number)}")
    if not fits_a_double(number):
        raise OasError(f"{key}: is {shortened(number)}, which {TOO_FINE}")
    return float(number)
