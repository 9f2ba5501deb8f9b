"""A built-in problem whose patches are rounded. The true fitness decides whether a run finishes."""

import math

import numpy as np

from oas._compiled.memory import Address, Bits, Positions, Record, Words, record
from oas._compiled.native import Callback, call_address, native, record_at
from oas._engines.bits.evaluator import BuiltIn, Hooks
from oas._problems._problem import Problem


@record
class _NearTheGoal(Record):
    data: Address
    patched: Address
    started: Address
    accepted: Address
    least: float
    """A patch below it is short of the goal, however it has been rounded."""
    true_fitness: Address
    """A callback that reads x."""


_NEAR_THE_GOAL = np.dtype(_NearTheGoal)


def _started(data: Words, x: Bits, n: int) -> float:
    own = record_at(data[0], _NEAR_THE_GOAL)
    value = call_address(own.started, (own.data, x, n))
    if value >= own.least:
        return call_address(own.true_fitness, ())
    return value


def _patched(data: Words, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    own = record_at(data[0], _NEAR_THE_GOAL)
    value = call_address(own.patched, (own.data, x, n, fitness, flips, count))
    if value < own.least:
        return value
    for i in range(count):
        x[flips[i]] ^= 1
    value = call_address(own.true_fitness, ())
    for i in range(count):
        x[flips[i]] ^= 1
    return value


def _accepted(data: Words, x: Bits, n: int, flips: Positions, count: int) -> float:
    own = record_at(data[0], _NEAR_THE_GOAL)
    return call_address(own.accepted, (own.data, x, n, flips, count))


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
        self._own = _NearTheGoal(*self.hooks, least, callback.address)
        self._address = np.array([self._own.address])
        self.hooks = Hooks(
            self._address.ctypes.data,
            native(_patched).address,
            native(_started, "started").address,
            native(_accepted, "accepted").address,
        )

    def settled(self, x: np.ndarray, fitness: float) -> float:
        return self._true_fitness(x)
