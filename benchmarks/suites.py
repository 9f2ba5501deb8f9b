"""The problems of the shipped studies, as plain functions of a string."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np

from pipelines import applications, rugged

Function = Callable[[np.ndarray], float]
_SUM_OF_TERMS = numba.njit(rugged.start)
_WITH_EQUAL_BITS_AT_THE_OPTIMUM = ("ring", "royal_road", "majorities", "traps", "hierarchy")
"""That would flatter the model, so half their bits are inverted."""
_COMMAND = re.compile(r"py:(\w+) .*args=\{(?:family:(\w+),)?k:(\d+)\} n=(\d+)")


class Case(NamedTuple):
    name: str
    n: int
    function: Function


def case(name: str, n: int, k: int) -> Case:
    """Of a function in applications.py, or else of a family in rugged.py."""
    if hasattr(applications, name):
        problem = getattr(applications, name)
        start = problem.start
        arrays = problem.setup(n, k)
    else:
        start = _SUM_OF_TERMS
        arrays = rugged.setup(n, name, k)
    if name in _WITH_EQUAL_BITS_AT_THE_OPTIMUM:
        mask = np.random.default_rng(0).integers(2, size=n)
        return Case(f"{name} {n}", n, lambda x: float(start(x ^ mask, *arrays)))
    return Case(f"{name} {n}", n, lambda x: float(start(x, *arrays)))


def cases_of(study: str) -> list[Case]:
    text = Path(rugged.__file__).with_name(f"{study}.yaml").read_text()
    found = _COMMAND.findall(text)
    return [case(family or function, int(n), int(k)) for function, family, k, n in found]
