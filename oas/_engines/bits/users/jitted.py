"""A user's function under `numba.njit`, which evaluates whole strings."""

import inspect
import math
from collections.abc import Callable
from functools import lru_cache, partial

import numba
import numpy as np
from numba import NumbaError
from numba.extending import is_jitted

from oas._compiled.jit import CFunction, hook_for_a_user
from oas._compiled.memory import Bits, Positions, Words
from oas._compiled.native import HOOKS, as_array, pointer, record_at
from oas._engines.bits.evaluator import Evaluator, Hooks
from oas._engines.bits.objective import ThroughPython, as_fitness
from oas._engines.bits.user_compiled import GUARD, UserCompiled, guarded, is_interrupted
from oas._problems._problem import Problem
from oas._user.frozen import Frozen, Function, plain

# The entries of `data`.
_SIGN, _GUARD, _STRING = range(3)


def function_evaluator(problem: Problem, function: Function, x: np.ndarray) -> Evaluator:
    """The fastest way to call a function that gives the same as plain Python."""
    bare = function
    keywords = {}
    if isinstance(function, partial) and not function.args:
        bare = function.func
        keywords = function.keywords
    if not is_jitted(bare):
        return ThroughPython(problem, function, x)
    arguments = _further_arguments(bare, keywords)
    if not problem.remembers and all(isinstance(value, int | float) for value in arguments):
        try:
            return _Jitted(problem, bare, arguments)
        except NumbaError:
            pass  # It may return a tuple, say. If it is wrong, the call from Python tells why.
    frozen = Frozen([bare])
    [copy] = frozen.functions
    evaluator = ThroughPython(problem, lambda string: copy(string, *arguments), x)
    evaluator.frozen = frozen
    return evaluator


def _further_arguments(function: Function, keywords: dict[str, object]) -> tuple[object, ...]:
    """All that follow the string, in order."""
    bound = inspect.signature(plain(function)).bind(None, **keywords)
    bound.apply_defaults()
    return (*bound.args[1:], *bound.kwargs.values())


@numba.njit(forceinline=True)
def _write_offspring(string: np.ndarray, x: Bits, flips: Positions, count: int) -> None:
    for i in range(len(string)):
        string[i] = x[i]
    for i in range(count):
        string[flips[i]] ^= 1


@lru_cache(maxsize=32)
def _adapter(
    function: Callable[..., float], arguments: tuple[object, ...], spelling: str
) -> CFunction:
    """`spelling` keeps 1 and 1.0 apart in the cache."""

    call = guarded(function)

    def patched(
        data: Words, x: Bits, n: int, fitness: float, flips: Positions, count: int
    ) -> float:
        guard = record_at(data[_GUARD], GUARD)
        if is_interrupted(guard):
            return math.nan
        string = as_array(pointer(data[_STRING], np.int64), n)
        _write_offspring(string, x, flips, count)
        value = data[_SIGN] * call(guard, (string,) + arguments)
        if math.isnan(value):  # So that Python can repeat the call.
            _write_offspring(string, x, flips, count)
        return value

    return hook_for_a_user(patched, HOOKS["patched"])


class _Jitted(UserCompiled):
    skips_copies = False

    def __init__(self, problem: Problem, function: Function, arguments: tuple[object, ...]) -> None:
        super().__init__([function])
        [self._function] = self.frozen.functions
        self._arguments = arguments
        self._adapter = _adapter(self._function, arguments, repr(arguments))
        self._string = np.empty(problem.n, np.int64)
        self._data = np.array([int(problem.sign), self.guard.address, self._string.ctypes.data])
        self.hooks = Hooks(self._data.ctypes.data, self._adapter.address)

    def repeat_failed_call(self) -> None:
        as_fitness(self._function(self._string, *self._arguments))
