"""Calling a user's compiled code from the search, without passing through Python.

The adapters are compiled for each function. `data` holds the sign of the fitness, then addresses.
"""

import inspect
import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from oas._compiled.native import HOOKS, pointer
from oas._engines.bits.evaluator import Evaluator, addresses
from oas._engines.bits.noise import fixed_strings
from oas._engines.bits.objective import as_fitness
from oas._errors import BadAnswer
from oas._problems.problem import Problem
from oas._user.incremental import Incremental

_njit: Any = numba.njit
_cfunc: Any = numba.cfunc


@_njit(forceinline=True)
def _exactly(value: Any) -> float:
    """NaN for a whole number that a double would round."""
    number = float(value)
    if isinstance(value, (np.int64, np.uint64)) and abs(number) >= 2.0**53:
        return number if number < 2.0**63 and np.int64(number) == np.int64(value) else math.nan
    return number


@lru_cache(maxsize=32)
def _whole_string(function: Any, extra: tuple[Any, ...], types: tuple[type, ...]) -> Any:
    """None if the function does not suit. `types` keeps 1 and 1.0 apart in the cache."""

    def patched(data: Any, x: Any, n: int, fitness: float, flips: Any, count: int) -> float:
        wide = numba.carray(pointer(data[1], np.int64), n)
        for i in range(n):
            wide[i] = x[i]
        for i in range(count):
            wide[flips[i]] ^= 1
        arguments = (wide,) + extra
        try:
            value = data[0] * _exactly(function(*arguments))
        except Exception:
            value = math.nan
        if math.isnan(value):  # So that Python can repeat the call.
            for i in range(count):
                x[flips[i]] ^= 1
        return value

    try:
        return _cfunc(HOOKS["patched"])(patched)
    except NumbaError:
        return None


def compiled_function(problem: Problem, function: Any, x: np.ndarray) -> Evaluator | None:
    bare, keywords = (
        (function.func, function.keywords) if isinstance(function, partial) else (function, {})
    )
    if not is_jitted(bare) or (bare is not function and function.args):
        return None
    try:
        bound = inspect.signature(bare).bind(None, **keywords)
    except TypeError:
        return None
    bound.apply_defaults()
    extra = bound.args[1:]
    if not all(isinstance(value, int | float) for value in extra):
        return None
    if (patched := _whole_string(bare, extra, tuple(map(type, extra)))) is None:
        return None

    def after_run(fitness: float) -> None:
        if math.isnan(fitness):
            as_fitness(function(x.astype(np.int64)))
            raise BadAnswer("raised an exception, or returned what is not a number")

    wide = np.empty(problem.n, np.int64)
    data = np.array([int(problem.sign), wide.ctypes.data])
    return Evaluator(data, patched.address, 0, 0, False, (patched, wide), after_run=after_run)


@lru_cache(maxsize=96)
def _jitted(function: Callable[..., Any]) -> Any:
    return function if is_jitted(function) else _njit(boundscheck=True)(function)


def _unpacker(layout: tuple[tuple[np.dtype, tuple[int, ...]], ...]) -> Any:
    """A compiled function from `data` to the tuple of the arrays."""
    if not layout:
        return _njit(lambda data: ())
    earlier, index, (dtype, shape) = _unpacker(layout[:-1]), len(layout), layout[-1]
    return _njit(lambda data: earlier(data) + (numba.carray(pointer(data[index], dtype), shape),))


@lru_cache(maxsize=32)
def _adapters(start: Any, patch: Any, accept: Any, layout: Any) -> dict[str, Any]:
    arrays = _unpacker(layout)

    def started(data: Any, x: Any, n: int) -> float:
        arguments = (numba.carray(x, n),) + arrays(data)
        try:
            return data[0] * _exactly(start(*arguments))
        except Exception:
            return math.nan

    def patched(data: Any, x: Any, n: int, fitness: float, flips: Any, count: int) -> float:
        arguments = (numba.carray(x, n), data[0] * fitness, numba.carray(flips, count)) + arrays(
            data
        )
        try:
            return data[0] * _exactly(patch(*arguments))
        except Exception:
            return math.nan

    def accepted(data: Any, x: Any, n: int, flips: Any, count: int) -> float:
        arguments = (numba.carray(x, n), numba.carray(flips, count)) + arrays(data)
        try:
            accept(*arguments)
        except Exception:
            return math.nan
        return 0.0

    hooks = {"started": started, "patched": patched} | ({"accepted": accepted} if accept else {})
    try:
        return {hook: _cfunc(HOOKS[hook])(function) for hook, function in hooks.items()}
    except NumbaError as error:
        lines = [
            line for line in str(error).splitlines() if line.strip() and "pipeline" not in line
        ]
        raise BadAnswer(f"cannot be compiled by numba: {' '.join(lines)[:300]}") from error


def incremental(problem: Problem, user: Incremental, x: np.ndarray) -> Evaluator:
    made = user.setup(problem.n)
    parts = made if isinstance(made, tuple) else (made,)
    if not all(isinstance(a, np.ndarray) for a in parts):
        raise BadAnswer("has a setup that returns no array or tuple of arrays")
    arrays = [np.array(array, order="C") for array in parts]
    start, patch = _jitted(user.start), _jitted(user.patch)
    layout = tuple((array.dtype, array.shape) for array in arrays)
    hooks = _adapters(start, patch, user.accept and _jitted(user.accept), layout)

    def after_run(fitness: float) -> None:
        anew = as_fitness(start(x, *arrays))
        if math.isnan(fitness):
            raise BadAnswer("raised an exception, such as an IndexError, or returned no number")
        if not math.isclose(anew, fitness, rel_tol=1e-9, abs_tol=1e-9):
            raise BadAnswer(f"has patches that add up to {fitness!r}, where start gives {anew!r}")

    data = np.append(int(problem.sign), addresses(arrays))
    found = {hook: function.address for hook, function in hooks.items()}
    witness = np.array([start(string, *arrays) for string in fixed_strings(problem.n)], float)
    return Evaluator(data, keeps=(arrays, hooks), after_run=after_run, witness=witness, **found)
