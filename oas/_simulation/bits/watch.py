"""Seeing every evaluation of a run: to keep the best string, and to stop before the next.

A watch stands between the search and the problem's hooks.
"""

import math

import numpy as np

from oas._compiling.compiled.hooks import Hooks, hooks_of
from oas._compiling.compiled.memory import Bits, Positions
from oas._compiling.compiled.native import call_address
from oas._compiling.compiled.state import State, given
from oas._compiling.compiled.trail import Trail, note_flips, remember_parent


class _Watched(State):
    problem: Hooks = given()
    best: float
    """The best fitness of all that was evaluated. NaN before the first evaluation."""
    trail: Trail
    """The way back to the string with that fitness."""
    calls: int
    idle: int
    """The evaluations since the last new best."""
    patience: int
    """0 for no limit."""
    must_refuse: bool
    has_refused: bool


def _started(watch: _Watched, x: Bits, n: int) -> float:
    watch.best = call_address(watch.problem.started, (watch.problem.state, x, n))
    return watch.best


def _patched(
    watch: _Watched, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    is_fed_up = 0 < watch.patience <= watch.idle
    if is_fed_up or (watch.must_refuse and not math.isnan(watch.best)):
        watch.has_refused = True
        return math.nan
    problem = watch.problem
    value = call_address(problem.patched, (problem.state, x, n, fitness, flips, count))
    watch.calls += 1
    watch.idle += 1
    if value > watch.best or math.isnan(watch.best):
        watch.idle = 0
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


class Watch:
    def __init__(self, patience: int | None) -> None:
        self.patience = patience

    def around(self, hooks: Hooks, n: int) -> Hooks:
        self._watched = _Watched(
            {"n": n}, problem=hooks, best=math.nan, patience=self.patience or 0
        )
        return hooks_of(self._watched, _patched, _started if hooks.started else None, _accepted)

    def clear(self) -> None:
        self._watched.best = math.nan
        self._watched.calls = 0
        self._watched.idle = 0
        self._watched.must_refuse = False
        self._watched.has_refused = False

    def note_free_repeat(self) -> None:
        self._watched.idle -= 1

    def best(self, parent: np.ndarray) -> tuple[np.ndarray, float]:
        """The best string that was evaluated, and its fitness as one to be maximised."""
        return self._watched.trail.string(parent), self._watched.best

    @property
    def calls_and_best(self) -> tuple[int, float]:
        return int(self._watched.calls), float(self._watched.best)

    def refuse_evaluations(self) -> None:
        """All but the start point's. A refusal ends the run."""
        self._watched.must_refuse = True

    @property
    def has_refused(self) -> bool:
        return self._watched.has_refused
