"""A built-in problem as a function of whole strings, for a run that goes in rounds."""

import numpy as np

from oas._compiling.compiled.hooks import Hooks
from oas._compiling.compiled.memory import Bits, Positions
from oas._compiling.compiled.native import call_address, for_python, native
from oas._compiling.compiled.state import State, array, given
from oas._problems.fitness._problem import Problem
from oas._simulation.bits.evaluator import BuiltIn
from oas._simulation.calling.outcomes import Call


class _String(State):
    n: int = given()
    problem: Hooks = given()
    zero_fitness: float = given()
    x: Bits = array("n")
    ones: Positions = array("n")


def _fitness(own: _String) -> float:
    problem = own.problem
    if problem.started:
        return call_address(problem.started, (problem.state, own.x, own.n))
    count = 0
    for i in range(own.n):
        own.ones[count] = i
        count += own.x[i]
        own.x[i] = 0
    arguments = (problem.state, own.x, own.n, own.zero_fitness, own.ones, count)
    return call_address(problem.patched, arguments)


class WholeStrings:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        hooks = BuiltIn(problem).hooks
        self._own = _String(n=problem.space.bits, problem=hooks, zero_fitness=problem.zero_fitness)
        self._fitness = for_python(native(_fitness, _String))

    def __call__(self, call: Call) -> float:
        code = self._problem.space.unpacked(call.string)
        if self._problem.rounding:
            return self._problem.rounding.true_fitness(code)
        np.copyto(self._own.x, code)
        return self._fitness(self._own.address)
