"""Calling a user's function from the search."""

from collections.abc import Callable
from functools import partial

import numpy as np

from oas._compiling.compiled.hooks import hooks_of
from oas._compiling.compiled.memory import Address, Bits, Positions
from oas._compiling.compiled.native import Callback, call_address
from oas._compiling.compiled.state import Constants
from oas._input.answers import as_fitness
from oas._problems.fitness._problem import Objective, Problem
from oas._problems.spaces.space import Space
from oas._simulation.bits.evaluator import Evaluator
from oas._simulation.bits.users.lookup import Lookup


class _InPython(Constants):
    fitness: Address
    """A callback that reads x."""


def _ask_python(
    own: _InPython, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    for i in range(count):
        x[flips[i]] ^= 1
    fitness = call_address(own.fitness, ())
    for i in range(count):
        x[flips[i]] ^= 1
    return fitness


class ThroughPython(Evaluator):
    skips_copies = False

    def __init__(
        self, problem: Problem, function: Objective, x: np.ndarray, lookup: Lookup | None
    ) -> None:
        space = problem.users_space()
        needs_copy = problem.needs_copy and space.is_bits
        if not space.is_bits:
            function = _on_codes(function, space)
        if lookup:
            lookup.connect(_fitness_of(function, 1.0, needs_copy), x)
            callback = Callback(lookup.fitness, problem.culprit)
        else:
            fitness = _fitness_of(function, problem.sign, needs_copy)
            callback = Callback(partial(fitness, x), problem.culprit)
        self.callbacks = [callback]
        self.hooks = hooks_of(_InPython(fitness=callback), _ask_python)

    def calls(self) -> int:
        return self.callbacks[0].calls


def _on_codes(function: Objective, space: Space) -> Objective:
    point = space.point
    return lambda code: function(point(code))


def _fitness_of(
    function: Objective, sign: float, needs_copy: bool
) -> Callable[[np.ndarray], float]:
    # A copy, so that the function cannot corrupt the search; wide, so that sum(x) cannot overflow.
    wide = np.dtype(np.int64)

    def fitness(x: np.ndarray) -> float:
        return sign * as_fitness(function(x.astype(wide) if needs_copy else x))

    return fitness
