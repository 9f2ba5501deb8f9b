"""A built-in problem whose patches are rounded. The true fitness decides whether a run finishes."""

import math

import numpy as np

from oas._compiling.compiled.hooks import Hooks, hooks_of
from oas._compiling.compiled.memory import Address, Bits, Positions
from oas._compiling.compiled.native import Callback, call_address
from oas._compiling.compiled.state import Constants
from oas._problems.fitness._problem import Problem
from oas._simulation.bits.evaluator import BuiltIn


class _NearTheGoal(Constants):
    problem: Hooks
    least: float
    """A patch below it is short of the goal, however it has been rounded."""
    true_fitness: Address
    """A callback that reads x."""


def _started(own: _NearTheGoal, x: Bits, n: int) -> float:
    value = call_address(own.problem.started, (own.problem.state, x, n))
    if value >= own.least:
        return call_address(own.true_fitness, ())
    return value


def _patched(
    own: _NearTheGoal, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    value = call_address(own.problem.patched, (own.problem.state, x, n, fitness, flips, count))
    if value < own.least:
        return value
    for i in range(count):
        x[flips[i]] ^= 1
    value = call_address(own.true_fitness, ())
    for i in range(count):
        x[flips[i]] ^= 1
    return value


def _accepted(own: _NearTheGoal, x: Bits, n: int, flips: Positions, count: int) -> float:
    return call_address(own.problem.accepted, (own.problem.state, x, n, flips, count))


class Rounded(BuiltIn):
    can_drift = True

    def __init__(self, problem: Problem, goal: float, x: np.ndarray) -> None:
        super().__init__(problem)
        assert problem.rounding
        self._true_fitness = problem.rounding.true_fitness
        if math.isnan(goal):
            return
        callback = Callback(lambda: self._true_fitness(x), problem.culprit)
        self.callbacks = [callback]
        least = goal - 2 * problem.rounding.error - 4 * math.ulp(goal)
        own = _NearTheGoal(problem=self.hooks, least=least, true_fitness=callback)
        self.hooks = hooks_of(own, _patched, _started, _accepted)

    def settled(self, x: np.ndarray, fitness: float, seen: np.ndarray) -> float:
        return self._true_fitness(x)
