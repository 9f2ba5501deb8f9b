"""Following a single run: its switches, its improvements, its best string and the clock.

A watch stands between the search and the problem's hooks, so that it sees every evaluation.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from oas._compiled.hooks import Hooks, hooks_of
from oas._compiled.memory import Bits, Positions
from oas._compiled.native import call_address
from oas._compiled.state import State, given
from oas._compiled.trail import Trail, note_flips, remember_parent


class _Watched(State):
    problem: Hooks = given()
    best: float
    """Of all that was evaluated. NaN before the first evaluation."""
    trail: Trail
    """It leads to that string."""
    calls: int
    is_late: bool
    has_refused: bool


def _started(watch: _Watched, x: Bits, n: int) -> float:
    watch.best = call_address(watch.problem.started, (watch.problem.state, x, n))
    return watch.best


def _patched(
    watch: _Watched, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    if watch.is_late and not math.isnan(watch.best):
        watch.has_refused = True
        return math.nan
    problem = watch.problem
    value = call_address(problem.patched, (problem.state, x, n, fitness, flips, count))
    watch.calls += 1
    if value > watch.best or math.isnan(watch.best):
        watch.best = value
        remember_parent(watch.trail)
        note_flips(watch.trail, x, flips, count)
    return value


def _accepted(watch: _Watched, x: Bits, n: int, flips: Positions, count: int) -> float:
    problem = watch.problem
    status = 0.0
    if problem.accepted:
        status = call_address(problem.accepted, (problem.state, x, n, flips, count))
    if not math.isnan(status):
        note_flips(watch.trail, x, flips, count)
    return status


class Ending(NamedTuple):
    """Where a run stands when it ends, for whatever cause."""

    x: np.ndarray
    fitness: float
    evaluations: int
    finished: bool
    best_x: np.ndarray
    best_fitness: float
    """Of all that was evaluated."""
    is_exhausted: bool


class Watch:
    def __init__(
        self,
        on_switch: Callable[[int, float, int], object],
        on_improvement: Callable[[int, float, np.ndarray], bool] | None = None,
        seconds: float | None = None,
    ) -> None:
        self.on_switch = on_switch
        """It takes the evaluations so far, the fitness and the index of the stage entered."""
        self.on_improvement = on_improvement
        """The same with the new parent. It returns whether to end the run."""
        self.was_stopped = False
        self.ending: Ending | None = None
        self.progress: Callable[[], tuple[int, float]] = lambda: (0, math.nan)
        """The evaluations and the best fitness so far, once the run has set this."""
        self._seconds = seconds

    def around(self, hooks: Hooks, n: int) -> Hooks:
        self._watched = _Watched({"n": n}, problem=hooks, best=math.nan)
        return hooks_of(self._watched, _patched, _started if hooks.started else None, _accepted)

    def best(self, parent: np.ndarray) -> tuple[np.ndarray, float]:
        """The best string that was evaluated, and its fitness as one to be maximised."""
        return self._watched.trail.string(parent), self._watched.best

    @property
    def calls_and_best(self) -> tuple[int, float]:
        return int(self._watched.calls), float(self._watched.best)

    @property
    def timed_out(self) -> bool:
        """If so, the search has counted one evaluation that was refused."""
        return self._watched.has_refused

    @property
    def stopped_by(self) -> str | None:
        if self.was_stopped:
            return "callback"
        return "seconds" if self.timed_out else None

    @contextmanager
    def timed(self) -> Iterator[None]:
        timer = threading.Timer(self._seconds or 0, setattr, [self._watched, "is_late", True])
        if self._seconds is not None:
            timer.start()
        try:
            yield
        finally:
            timer.cancel()
