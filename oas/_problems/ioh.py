"""The 25 pseudo-Boolean problems of IOHexperimenter."""

import math
from functools import partial
from importlib.metadata import version
from typing import Any

from oas._errors import OasError
from oas._problems.problem import Problem
from oas._whole import require_whole

_WITHIN_REACH = (1, 2, 3)
"""OneMax, LeadingOnes and Linear."""


def _create(number: int, instance: int, n: int) -> Any:
    import ioh

    return ioh.get_problem(number, instance, n, ioh.ProblemClass.PBO)


def build(n: int, function: str, instance: int = 1, optimum: float | None = None) -> Problem:
    try:
        import ioh
    except ImportError:
        raise OasError(
            "problem: ioh needs an extra: pip install '.[ioh]' in oas's folder"
        ) from None
    names = ioh.problem.PBO.problems
    number = next((i for i in names if function.lower() in (str(i), names[i].lower())), None)
    if number is None:
        known = ", ".join(names.values())
        raise OasError(f"problem.function: {function!r} is neither 1 to 25 nor one of {known}")
    require_whole("problem.instance", instance, 1, 2**31 - 1)
    try:
        stated = _create(number, instance, n).optimum.y
    except ValueError as error:
        raise OasError(f"n: ioh's {names[number]} refuses n = {n}: {error}") from None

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
