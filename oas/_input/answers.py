"""What a user's function returns, as a fitness."""

import math
from numbers import Real
from typing import Any

import numpy as np

from oas._errors import BadAnswer
from oas._input.numbers import TOO_FINE, fits_a_double, is_masked, shortened

_USUAL_NUMBERS = {float, np.float64, np.int64}


def as_fitness(value: Any) -> float:
    """A number, or one alone in a tuple, a list, an array or a table."""
    kind = type(value)
    if kind in _USUAL_NUMBERS or (kind is int and value.bit_length() < 53):
        number = float(value)
        if -1e15 < number < 1e15:  # The usual answer, without the slow checks.
            return number
    if isinstance(value, tuple | list) and len(value) == 1:
        value = value[0]
    if is_masked(value):
        raise BadAnswer("returned a masked value, which is not a number")
    if getattr(value, "ndim", 0) and math.prod(value.shape) == 1:
        value = value.item() if hasattr(type(value), "item") else np.asarray(value).item()
    if not _is_number(value) or value != value:
        fault = "is not a number"
    elif not fits_a_double(value):
        fault = f"{TOO_FINE}; return a smaller number, or a float if rounding is harmless"
    else:
        return float(value)
    raise BadAnswer(f"returned {shortened(value)}, which {fault}")


def is_a_failure(value: object) -> bool:
    """None, NaN, or a missing value of NumPy or pandas."""
    if value is None or is_masked(value) or type(value).__name__ == "NAType":
        return True
    try:
        entries = np.asarray(value, float)
    except (TypeError, ValueError, OverflowError, RuntimeError):
        return False
    return not isinstance(value, str) and entries.size == 1 and bool(np.isnan(entries).all())


def _is_number(value: object) -> bool:
    if hasattr(value, "item"):  # NumPy's scalars, and the 0-d arrays of any array library
        return getattr(value, "ndim", 0) == 0 and isinstance(value.item(), Real)
    return hasattr(value, "__float__")
