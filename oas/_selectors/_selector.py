"""What the run loop knows of a selector."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numba
import numpy as np

from oas._compiled.jit import at_an_address
from oas._compiled.native import Callback
from oas._compiled.turn import TURN_TYPE


@dataclass(frozen=True)
class CompiledSelector:
    address: int
    """Of `select(turn, own)`, which fills in the turn's stage and limits, or returns NaN to fail.

    It sees the turn that has just ended. At the start of a run, the stage there is -1.
    """
    own: int = 0
    """The address of its data."""
    keeps: Any = None
    """What must outlive the search, as these addresses point into it."""
    begin: Callable[[int], object] | None = None
    """Takes the index of each run before it starts."""
    callback: Callback | None = None


@cache
def _compiled(select: Callable[..., float], own: np.dtype) -> Any:
    return at_an_address(select, numba.float64(TURN_TYPE, numba.from_dtype(own)))


def compiled_selector(
    select: Callable[..., float], own: np.ndarray, *keeps: object
) -> CompiledSelector:
    """`own` holds one record, which `select` gets beside the turn."""
    function = _compiled(select, own.dtype)
    return CompiledSelector(function.address, own.ctypes.data, (function, own, keeps))
