"""What a selector declares, and what the run loop knows of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from oas._compiled.native import Callback, native
from oas._compiled.state import Addressed, State
from oas._compiled.turn import Turn
from oas._input.setting import Setting
from oas._user.tape import Tape

if TYPE_CHECKING:
    from oas._plan.job import Job

WAIT = 1.0
"""A selector's answer that returns to Python. The run goes on when it is next advanced."""


@dataclass(frozen=True)
class CompiledSelector:
    select: Addressed
    """`select(turn, state)` fills in the turn's stage and limits, and returns 0, `WAIT` or NaN.

    It sees the turn that has just ended. At the start of a run, the stage there is -1.
    """
    state: State | None = None
    """The selector's state is all 0 at the start of each run."""
    begin: Callable[[int], object] | None = None
    """Takes the index of each run before it starts."""
    callback: Callback | None = None
    tape: Tape | None = None


@dataclass(frozen=True)
class SelectorKind:
    build: Callable[["Job", Turn], CompiledSelector]
    settings: Mapping[str, Setting] = field(default_factory=dict)
    takes_weights: bool = False
    """Whether it shares its turns by a `weight` of each stage."""


def compiled_selector(select: Callable[..., float], state: State) -> CompiledSelector:
    return CompiledSelector(native(select, Turn, type(state)), state)
