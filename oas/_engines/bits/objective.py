"""Calling a Python function from the search, and reporting its faults."""

from collections.abc import Callable
from numbers import Real

import numpy as np

from oas._engines.bits.native import Callback
from oas._errors import OasError, describe
from oas._plan.job import Job
from oas._problems.problem import Objective


class _NotANumber(Exception):
    pass


def fitness_of(
    function: Objective, x: np.ndarray, sign: float, needs_copy: bool
) -> Callable[[], float]:
    # A copy, so that the function cannot corrupt the search; wide, so that sum(x) cannot overflow.
    copy_as, wide = x.astype, np.dtype(np.int64)
    numbers = {float, int, np.float64, np.int64}

    def fitness() -> float:
        value = function(copy_as(wide) if needs_copy else x)
        if (type(value) in numbers or _is_number(value)) and (number := float(value)) == number:
            return sign * number
        raise _NotANumber(" ".join(repr(value).split())[:60])

    return fitness


def _is_number(value: object) -> bool:
    if hasattr(value, "item"):  # NumPy's scalars, and the 0-d arrays of any array library
        return getattr(value, "ndim", 0) == 0 and isinstance(value.item(), Real)
    return hasattr(value, "__float__")


def blame(job: Job, run: int, callbacks: list[Callback]) -> BaseException:
    error = next(callback.error for callback in callbacks if callback.error)
    if isinstance(error, KeyboardInterrupt):
        return error
    is_value = isinstance(error, _NotANumber)
    what = f"returned {error}, which is not a number" if is_value else f"raised {describe(error)}"
    name = job.problem.params.get("function", job.problem.name)
    blamed = OasError(f"{name} {what} (seed={job.seed}, run {run})")
    blamed.__cause__ = None if is_value else error
    return blamed
