"""What the run loop knows of a selector."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numba
import numpy as np

from oas._compiled.jit import CFunction, at_an_address
from oas._compiled.memory import Address, Record
from oas._compiled.native import Callback
from oas._compiled.turn import TURN_TYPE


@dataclass(frozen=True)
class CompiledSelector:
    address: Address
    """Of `select(turn, own)`, which fills in the turn's stage and limits, or returns NaN to fail.

    It sees the turn that has just ended. At the start of a run, the stage there is -1.
    """
    own: Address = 0
    """The address of its data."""
    keeps: object = None
    """What must outlive the search, as these addresses point into it."""
    begin: Callable[[int], object] | None = None
    """Takes the index of each run before it starts."""
    callback: Callback | None = None


@cache
def _compiled(select: Callable[..., float], own: type[Record]) -> CFunction:
    return at_an_address(select, numba.float64(TURN_TYPE, numba.from_dtype(np.dtype(own))))


def compiled_selector(
    select: Callable[..., float], own: Record, *keeps: object
) -> CompiledSelector:
    """`select` gets `own` beside the turn. `keeps` is what its addresses point to."""
    function = _compiled(select, type(own))
    return CompiledSelector(function.address, own.address, (function, own, keeps))
