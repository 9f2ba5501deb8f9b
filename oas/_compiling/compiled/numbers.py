"""numba compiles `int` and `min` anew in each first use. These two take it no time."""

from collections.abc import Callable
from typing import SupportsInt

import numpy as np

from oas._compiling.compiled.jit import inlined

truncated: Callable[[SupportsInt], int] = np.int64  # type: ignore[assignment]


@inlined
def least(one: int, other: int) -> int:
    return one if one < other else other
