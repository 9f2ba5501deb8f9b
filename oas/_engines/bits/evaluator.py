"""A problem as the compiled search calls it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from oas._compiled.native import Callback, native
from oas._problems.problem import Problem

_WORKSPACES: WeakKeyDictionary[Problem, list[np.ndarray]] = WeakKeyDictionary()


@dataclass
class Evaluator:
    data: np.ndarray
    patched: int
    """The address of the function, as for the next two. Those are 0 where there is none."""
    started: int = 0
    accepted: int = 0
    skips_copies: bool = True
    """Whether an offspring that equals its parent may be counted without a call."""
    keeps: Any = None
    """What must outlive the search, as addresses point into it."""
    callbacks: list[Callback] = field(default_factory=list)
    after_run: Callable[[float], object] | None = None
    """Takes the final fitness, or NaN if a call has failed, and raises what is wrong."""
    witness: np.ndarray | None = None
    """As in `Runs`, for a problem that Python cannot probe."""


def addresses(arrays: list[np.ndarray]) -> np.ndarray:
    return np.array([array.ctypes.data for array in arrays], np.int64)


def built_in(problem: Problem) -> Evaluator:
    functions = {hook: getattr(problem, hook) for hook in ("patched", "started", "accepted")}
    hooks = {hook: native(function, hook) for hook, function in functions.items() if function}
    data, arrays = problem.data, []
    if problem.workspace:
        if (shared := _WORKSPACES.get(problem)) is None:
            _WORKSPACES.clear()  # A sweep takes its problems in turn, and may hold thousands.
            shared = _WORKSPACES[problem] = problem.workspace(problem.data, problem.n)
        arrays = [shared[0].copy(), *shared[1:]]
        data = addresses(arrays)
    found = {hook: function.address for hook, function in hooks.items()}
    return Evaluator(data, keeps=(arrays, hooks), **found)
