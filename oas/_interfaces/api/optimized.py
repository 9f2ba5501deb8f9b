"""What `oas.optimize` gives back, and tells its callback."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from oas._errors import OasError
from oas._input.numbers import shortened
from oas._problems.spaces.space import Point
from oas._simulation.archive.history import History
from oas._simulation.archive.released import history_in

if TYPE_CHECKING:
    import pandas as pd

_SHOWN_SWITCHES = 3


@dataclass(frozen=True)
class Switch:
    """A change from one algorithm to another.

    Attributes
    ----------
    evaluations : int
        The evaluations before it.
    fitness : float
        The parent's fitness at that time.
    stage : int
        The index of the stage that was entered.
    algorithm : str
        The name of that stage's algorithm.
    """

    evaluations: int
    fitness: float
    stage: int
    algorithm: str = field(default="", compare=False)


@dataclass(frozen=True)
class Improvement:
    """A new best point, as the callback of `optimize` gets it.

    Attributes
    ----------
    evaluations : int
        The evaluations so far.
    fitness : float
        The point's value.
    x : point
        The point.
    """

    evaluations: int
    fitness: float
    x: Point


@dataclass(frozen=True)
class Optimized:
    """The result of `optimize`.

    Attributes
    ----------
    x : point
        The best parent. If the rule accepts no worse offspring, that is the last one.
    fitness : float
        The value of `x`. With `noisy`, it is the mean of fresh measurements.
    best_x : point
        The best of all evaluated points. A GA's mutant can be better than any parent.
    best_fitness : float
        The value of `best_x`.
    fitness_sem : float or None
        With `noisy`, `fitness` ± 1.96 times this covers the true value in 95% of the runs.
    evaluations : int
        The evaluations that the run has made.
    rounds : int
        The rounds of parallel calls. Without `parallel`, each evaluation is one round.
    checks : int
        Further calls, which have checked a journal or `optimum`, or looked for an outage.
    switches : tuple of Switch
        Each change from one algorithm to another.
    finished : bool
        Whether the fitness has reached `optimum`.
    stopped_by : str
        `optimum`, `budget`, `seconds`, `patience`, `callback`, `interrupt` or `exhausted`.
    history : DataFrame or None
        A row for each evaluated point, with its `fitness`, `round` and `error`. It is None if the
        run has neither remembered its points nor kept a journal.
    """

    x: Point
    fitness: float
    evaluations: int
    switches: tuple[Switch, ...]
    finished: bool
    best_x: Point = field(default_factory=lambda: np.empty(0, np.int64))
    best_fitness: float = math.nan
    stopped_by: str = "budget"
    checks: int = field(default=0, compare=False)
    rounds: int = field(default=0, compare=False)
    fitness_sem: float | None = None
    _history: History | None = field(default=None, compare=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        archive = state.pop("_archive", None)  # A released pickle has that for its history.
        if archive is not None:
            state["_history"] = history_in(archive)
        self.__dict__.update(state)

    @property
    def history(self) -> "pd.DataFrame | None":
        """A row for each point with its fitness. None unless the run has looked points up."""
        return None if self._history is None else self._history.table()

    def __repr__(self) -> str:
        shown = self.__dict__.copy()  # A pickle of an earlier release lacks some fields.
        shown.pop("_history", None)
        shown.pop("checks", None)  # A resumed run reads as the unbroken one.
        if self.fitness_sem is None:
            shown.pop("fitness_sem", None)
        if self.rounds in (0, self.evaluations):
            shown.pop("rounds", None)
        parts = []
        for name, value in shown.items():
            text = _switches_text(value) if name == "switches" else repr(value)
            parts.append(f"{name}={text}")
        return f"Optimized({', '.join(parts)})"


def _switches_text(switches: tuple[Switch, ...]) -> str:
    """A long run has switched a million times, so only the first switches are shown."""
    if len(switches) <= _SHOWN_SWITCHES:
        return repr(switches)
    first = ", ".join(map(repr, switches[:_SHOWN_SWITCHES]))
    return f"({first}, and {len(switches) - _SHOWN_SWITCHES:,} more)"


def attach(so_far: Optimized | None, error: BaseException) -> None:
    """To the function's own exception too, which is the cause of an `OasError`.

    A `result` of the user's own is left alone.
    """
    for exception in (error, error.__cause__):
        is_ours = isinstance(exception, OasError | KeyboardInterrupt)
        is_from_an_inner_run = isinstance(getattr(exception, "result", None), Optimized)
        if is_ours or is_from_an_inner_run or not hasattr(exception, "result"):
            with suppress(AttributeError):  # There may be no cause, or it may be frozen.
                exception.result = so_far  # type: ignore[union-attr]


def asks_to_stop(
    callback: Callable[[Improvement], object], evaluations: int, fitness: float, x: Point
) -> bool:
    answer = callback(Improvement(evaluations, fitness, x))
    if answer and not isinstance(answer, bool | np.bool_):
        warnings.warn(
            f"the callback returned {shortened(answer)}, which stops the run; return True to "
            "stop it on purpose, and None to go on",
            stacklevel=2,
        )
    return bool(answer)
