"""What the run loop knows of a selector."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from oas._compiled.native import Callback


@dataclass(frozen=True)
class Selector:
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
