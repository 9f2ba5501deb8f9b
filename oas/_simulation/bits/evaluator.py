"""A problem as the compiled search calls it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from oas._compiling.compiled.hooks import Hooks, hooks_of
from oas._compiling.compiled.native import Callback
from oas._compiling.user.compiling.frozen import Frozen
from oas._problems.fitness._problem import Data, Problem


class Evaluator:
    hooks: Hooks
    bounds = (-math.inf, math.inf)
    """The least and the most fitness that the hooks return."""
    skips_copies = True
    """Whether an offspring that equals its parent may be counted without a call."""
    callbacks: Sequence[Callback] = ()
    frozen: Frozen | None = None
    """A user's compiled functions, with the values of the globals that they were compiled with."""
    can_drift = False
    """Whether the fitness that a run ends with must go through `settled`."""
    users_arrays: Sequence[np.ndarray] = ()
    """State that it keeps outside that of its hooks."""

    @contextmanager
    def running(self) -> Iterator[None]:
        """All runs of a batch take place within this."""
        yield

    def calls(self) -> int:
        """The number of calls of a user's function, as far as they pass through Python."""
        return 0

    def settled(self, x: np.ndarray, fitness: float, seen: np.ndarray) -> float:
        """The true fitness of a string for which the patches have added up to `fitness`.

        `seen` are values from the same run, which tell how large a true difference is.
        """
        return fitness

    def raise_failure(self) -> None:
        """Raise what made a hook return NaN, if no callback has kept it."""
        raise AssertionError("a built-in problem has returned NaN")


class Wrapping(Evaluator):
    """An evaluator whose hooks call those of another."""

    def __init__(self, inner: Evaluator, own: Callback) -> None:
        self.inner = inner
        self.callbacks = [own, *inner.callbacks]
        self.frozen = inner.frozen
        self.can_drift = inner.can_drift

    @contextmanager
    def running(self) -> Iterator[None]:
        with self.inner.running():
            yield

    def calls(self) -> int:
        return self.inner.calls()

    def settled(self, x: np.ndarray, fitness: float, seen: np.ndarray) -> float:
        return self.inner.settled(x, fitness, seen)

    def raise_failure(self) -> None:
        self.inner.raise_failure()


class BuiltIn(Evaluator):
    def __init__(self, problem: Problem) -> None:
        assert problem.patched
        self.bounds = problem.bounds
        state = problem.state({"n": problem.space.bits}, **_given_to(problem))
        self.hooks = hooks_of(state, problem.patched, problem.started, problem.accepted)


@lru_cache(maxsize=1)  # A sweep takes its problems in turn, and may hold thousands.
def _given_to(problem: Problem) -> Data:
    return problem.prepare() if problem.prepare else problem.data
