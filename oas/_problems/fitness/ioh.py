"""The 25 pseudo-Boolean problems of IOHexperimenter."""

import itertools
import math
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np

from oas._errors import OasError
from oas._input.numbers import require_whole
from oas._problems.fitness._problem import Problem

_WITHIN_REACH = (1, 2, 3)
"""OneMax, LeadingOnes and Linear."""
_QUEENS = 23


def _create(number: int, instance: int, n: int) -> Any:
    ioh = _require_ioh()
    return ioh.get_problem(number, instance, n, ioh.ProblemClass.PBO)


def raw_values(instance: int, values: np.ndarray) -> np.ndarray:
    """Undo an instance's scale and shift, to the ten decimals that ioh's logger writes."""
    if instance == 1:
        return values
    # The scale and the shift depend on the instance alone, and OneMax's raw values are known.
    onemax = _create(1, instance, 1000)
    best = onemax.optimum
    shift = onemax([1 - bit for bit in best.x])
    return np.round((values - shift) * 1000 / (best.y - shift), 10) + 0.0


def _require_ioh() -> Any:
    try:
        import ioh
    except ImportError:
        raise OasError(
            "problem: ioh needs an extra: pip install '.[ioh]' in oas's folder"
        ) from None
    return ioh


def build(n: int, function: str, instance: int = 1, optimum: float | None = None) -> Problem:
    names = _require_ioh().problem.PBO.problems
    number = next((i for i in names if function.lower() in (str(i), names[i].lower())), None)
    if number is None:
        known = ", ".join(names.values())
        raise OasError(f"problem.function: {function!r} is neither 1 to 25 nor one of {known}")
    require_whole("problem.instance", instance, 1, 2**31 - 1)
    try:
        created = _create(number, instance, n)
    except ValueError as error:
        raise OasError(f"n: ioh's {names[number]} refuses n = {n}: {error}") from None

    stated = created.optimum.y
    if number == _QUEENS and n in (4, 9):  # These two boards have no room for a queen per row.
        stated = max(map(created, map(list, itertools.product((0, 1), repeat=n))))
    # In these cases exhaustive search finds strings above the optimum that ioh states.
    wrong = (number == 22 and instance != 1) or (number == 24 and n % 5 != 0)
    if optimum is None and math.isfinite(stated) and not wrong:
        optimum = stated
    return Problem(
        "ioh",
        n,
        optimum,
        make_function=partial(_create, number, instance, n),
        needs_copy=False,
        needs_budget=number not in _WITHIN_REACH or optimum != stated,
        params={"function": names[number], "number": number, "instance": instance},
        fingerprint=f"{number} {instance} {version('ioh')}",
    )
