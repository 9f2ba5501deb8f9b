"""A problem as the compiled search calls it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from oas._compiled.memory import Address
from oas._compiled.native import Callback, native
from oas._engines.bits.remembering import Memory
from oas._problems._problem import Problem
from oas._user.frozen import Frozen

_WORKSPACES: WeakKeyDictionary[Problem, list[np.ndarray]] = WeakKeyDictionary()


class Hooks(NamedTuple):
    """A problem's functions, as `Problem` describes them, and what they get first."""

    data: Address
    patched: Address
    started: Address = 0
    accepted: Address = 0


class Evaluator:
    """It owns the memory that its hooks use, so it must outlive the search."""

    hooks: Hooks
    bounds = (-math.inf, math.inf)
    """Of the fitness that the hooks return."""
    skips_copies = True
    """Whether an offspring that equals its parent may be counted without a call."""
    callbacks: Sequence[Callback] = ()
    memory: Memory | None = None
    frozen: Frozen | None = None
    """A user's compiled functions, with the values of the globals that they were compiled with."""
    can_drift = False
    """Whether the fitness that a run ends with must go through `settled`."""

    @contextmanager
    def running(self) -> Iterator[None]:
        """All runs of a batch take place within this."""
        yield

    def settled(self, x: np.ndarray, fitness: float) -> float:
        """The true fitness of a string for which the patches have added up to `fitness`."""
        return fitness

    def raise_failure(self) -> None:
        """Raise what made a hook return NaN, if no callback has kept it."""
        raise AssertionError("a built-in problem has returned NaN")


def addresses(arrays: Sequence[np.ndarray]) -> np.ndarray:
    return np.array([array.ctypes.data for array in arrays], np.int64)


class BuiltIn(Evaluator):
    def __init__(self, problem: Problem) -> None:
        assert problem.patched
        self.bounds = problem.bounds
        self._data = problem.data
        if problem.workspace:
            state, *constants = _workspace(problem)
            self._arrays = [state.copy(), *constants]
            self._data = addresses(self._arrays)
        self.hooks = Hooks(
            self._data.ctypes.data,
            native(problem.patched).address,
            native(problem.started, "started").address if problem.started else 0,
            native(problem.accepted, "accepted").address if problem.accepted else 0,
        )


def _workspace(problem: Problem) -> list[np.ndarray]:
    assert problem.workspace
    workspace = _WORKSPACES.get(problem)
    if workspace is None:
        _WORKSPACES.clear()  # A sweep takes its problems in turn, and may hold thousands.
        workspace = problem.workspace(problem.data, problem.n)
        _WORKSPACES[problem] = workspace
    return workspace
