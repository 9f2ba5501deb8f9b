"""Calling a Python function from the search, and reporting its faults."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from oas._compiled.native import Callback
from oas._errors import BadAnswer, OasError, describe
from oas._plan.job import Job
from oas._problems.problem import Objective
from oas._whole import TOO_FINE, fits_a_double, shortened


def fitness_of(
    function: Objective, x: np.ndarray, sign: float, needs_copy: bool
) -> Callable[[], float]:
    # A copy, so that the function cannot corrupt the search; wide, so that sum(x) cannot overflow.
    copy_as, wide = x.astype, np.dtype(np.int64)
    numbers = {float, int, np.float64, np.int64}

    def fitness() -> float:
        value = function(copy_as(wide) if needs_copy else x)
        if type(value) in numbers and -1e15 < value < 1e15:
            return sign * float(value)
        return sign * _checked(value)

    return fitness


def _checked(value: Any) -> float:
    if not _is_number(value) or value != value:
        fault = "is not a number"
    elif not fits_a_double(value):
        fault = f"{TOO_FINE}; return a smaller number, or a float if rounding is harmless"
    else:
        return float(value)
    raise BadAnswer(f"returned {shortened(value)}, which {fault}")


def _is_number(value: object) -> bool:
    if hasattr(value, "item"):  # NumPy's scalars, and the 0-d arrays of any array library
        return getattr(value, "ndim", 0) == 0 and isinstance(value.item(), Real)
    return hasattr(value, "__float__")


def blame(job: Job, run: int, callbacks: list[Callback]) -> BaseException:
    name, error = next((callback.name, callback.error) for callback in callbacks if callback.error)
    if isinstance(error, KeyboardInterrupt):
        return error
    is_value = isinstance(error, BadAnswer)
    what = str(error) if is_value else f"raised {describe(error)}"
    blamed = OasError(f"{name} {what} (seed={job.seed}, run {run})")
    blamed.__cause__ = None if is_value else error
    return blamed
