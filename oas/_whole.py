"""Whole numbers: their check and their short form."""

from numbers import Integral

from oas._errors import OasError

MAX_NUMBER = 2**480
"""Its square is still a float."""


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
