"""An archive in front of a problem that is evaluated by patches: it sees new strings alone."""

import numpy as np

from oas._compiling.compiled.hooks import Hooks, hooks_of
from oas._compiling.compiled.memory import Address, Bits, Positions
from oas._compiling.compiled.native import Callback, call_address, for_python, native
from oas._compiling.compiled.state import State, array, given
from oas._simulation.bits.evaluator import Evaluator, Wrapping
from oas._simulation.bits.users.lookup import Lookup

_THE_START = -1
"""In place of a count of flips."""


class _Patch(State):
    n: int = given()
    problem: Hooks = given()
    look_up: Address
    x: Bits = array("n", is_wiped=False)
    """The search's own. It holds the offspring while that is looked up."""
    parents_fitness: float
    flips: Positions = array("n")
    count: int


def _started(own: _Patch, x: Bits, n: int) -> float:
    own.count = _THE_START
    return call_address(own.look_up, ())


def _patched(own: _Patch, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    own.parents_fitness = fitness
    own.count = count
    for i in range(count):
        own.flips[i] = flips[i]
        x[flips[i]] ^= 1
    fitness = call_address(own.look_up, ())
    for i in range(count):
        x[flips[i]] ^= 1
    return fitness


def _accepted(own: _Patch, x: Bits, n: int, flips: Positions, count: int) -> float:
    return call_address(own.problem.accepted, (own.problem.state, x, n, flips, count))


def _evaluate(own: _Patch) -> float:
    problem = own.problem
    x = own.x
    if own.count == _THE_START:
        return call_address(problem.started, (problem.state, x, own.n))
    for i in range(own.count):
        x[own.flips[i]] ^= 1
    arguments = (problem.state, x, own.n, own.parents_fitness, own.flips, own.count)
    fitness = call_address(problem.patched, arguments)
    for i in range(own.count):
        x[own.flips[i]] ^= 1
    return fitness


class LookedUp(Wrapping):
    skips_copies = False

    def __init__(self, inner: Evaluator, lookup: Lookup, x: np.ndarray, sign: float) -> None:
        look_up = Callback(lookup.fitness, "oas")
        super().__init__(inner, look_up)
        patch = _Patch(n=len(x), problem=inner.hooks, look_up=look_up, x=x)
        evaluate = for_python(native(_evaluate, _Patch))
        lookup.connect(lambda _: sign * evaluate(patch.address), x)
        started = _started if inner.hooks.started else None
        self.hooks = hooks_of(patch, _patched, started, _accepted if inner.hooks.accepted else None)
