"""What a selector declares, and what the run loop knows of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from oas._compiling.compiled.native import Callback, native
from oas._compiling.compiled.state import Addressed, State
from oas._compiling.compiled.turn import Turn
from oas._compiling.user.replay_log import ReplayLog
from oas._input.setting import Setting
from oas._problems.fitness._problem import Problem
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.user_part import UserPart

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
    replay_log: ReplayLog | None = None


@dataclass(frozen=True)
class Selection:
    """What a selector is built for."""

    problem: Problem
    algorithms: Sequence[Algorithm]
    """One for each stage."""
    weights: Sequence[float] | None
    settings: Mapping[str, object]
    """The selector's own, as far as they are not at their defaults."""
    user: UserPart | None
    entropy: Callable[[int], list[int]]
    """The seed of the selector's random stream, for the run with this index."""


@dataclass(frozen=True)
class SelectorKind:
    build: Callable[[Selection, Turn], CompiledSelector]
    settings: Mapping[str, Setting] = field(default_factory=dict)
    takes_weights: bool = False
    """Whether it shares its turns by a `weight` of each stage."""


def compiled_selector(select: Callable[..., float], state: State) -> CompiledSelector:
    return CompiledSelector(native(select, Turn, type(state)), state)
