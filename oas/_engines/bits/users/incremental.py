"""A user's `Incremental`. Its fitness is a sum of patches, so rounding errors add up in it."""

import inspect
import math
import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numba
import numpy as np
from numba import NumbaError
from numpy.lib.stride_tricks import as_strided

from oas._compiled.jit import CFunction, hook_for_a_user
from oas._compiled.memory import Address, Bits, Positions, Record, Words, record
from oas._compiled.native import HOOKS, as_array, pointer, record_at
from oas._engines.bits.evaluator import Hooks, addresses
from oas._engines.bits.objective import as_fitness
from oas._engines.bits.user_compiled import GUARD, UserCompiled, guarded, is_interrupted
from oas._errors import BadAnswer
from oas._problems._problem import Problem
from oas._user.frozen import Frozen, plain
from oas._user.incremental import Incremental
from oas._user.numba_errors import not_compiled


@record
class _Run(Record):
    """What the adapters know of the current run. They find it at `data[0]`."""

    sign: float
    goal: float
    guard: Address
    x: Address
    """The parent again, in the type that the user's functions get."""
    flips: Address
    precision: float
    """The relative error of one operation, in the coarsest type that the functions use."""
    scale: float
    """The largest number that the fitness has been summed from, as far as that is known."""
    least_scale: float
    terms: int
    """Of that sum."""


_RUN = np.dtype(_Run)


class _Types(NamedTuple):
    bit: type
    position: type


_SIGNED = _Types(np.int64, np.int64)
"""A difference of unsigned numbers would wrap around."""
_UNSIGNED = _Types(np.uint8, np.uint32)
"""For functions whose declared signatures ask for them."""


class _Layout(NamedTuple):
    dtype: np.dtype
    shape: tuple[int, ...]
    strides: tuple[int, ...] | None
    """None if it is contiguous."""


class _Adapters(NamedTuple):
    types: _Types
    start: Callable[..., float]
    started: CFunction
    patched: CFunction
    accepted: CFunction


def _drift(run: _Run) -> float:
    """The most that rounding can have put between the sum of the patches and `start`."""
    return 2 * run.precision * run.scale * run.terms


_compiled_drift = numba.njit(_drift, forceinline=True)


class IncrementalEvaluator(UserCompiled):
    can_drift = True

    def __init__(self, problem: Problem, user: Incremental, goal: float) -> None:
        self._arrays = _usable(user.setup(problem.n))
        functions = [user.start, user.patch, user.accept or _ignore]
        if not all(inspect.isfunction(plain(function)) for function in functions):
            raise BadAnswer(
                "cannot be compiled by numba: start, patch and accept must be functions"
            )
        super().__init__(functions)  # After the setup, which may have set globals.
        self._adapters = adapters = _adapters(self.frozen, tuple(map(_layout, self._arrays)))
        self._x: np.ndarray = np.zeros(problem.n, adapters.types.bit)
        self._flips: np.ndarray = np.zeros(problem.n, adapters.types.position)
        reals = [a for a in [*self._arrays, *self.frozen.arrays] if a.dtype.kind == "f"]
        self._run = _Run(
            sign=problem.sign,
            goal=goal,
            guard=self.guard.address,
            x=self._x.ctypes.data,
            flips=self._flips.ctypes.data,
            precision=max([sys.float_info.epsilon, *(np.finfo(a.dtype).eps for a in reals)]),
            least_scale=max((np.abs(a[np.isfinite(a)]).max(initial=0) for a in reals), default=0),
        )
        self._data = np.append(self._run.address, addresses(self._arrays))
        self.hooks = Hooks(
            self._data.ctypes.data,
            adapters.patched.address,
            adapters.started.address,
            adapters.accepted.address,
        )

    def _start(self, x: np.ndarray) -> float:
        return self._adapters.start(x.astype(self._x.dtype), *self._arrays)

    def settled(self, x: np.ndarray, fitness: float) -> float:
        sign = self._run.sign
        summed = sign * fitness
        anew = as_fitness(self._start(x))
        if not math.isclose(anew, summed, rel_tol=1e-9, abs_tol=max(1e-9, _drift(self._run))):
            raise BadAnswer(f"has patches that add up to {summed!r}, where start gives {anew!r}")
        return sign * anew

    def repeat_failed_call(self) -> None:
        as_fitness(self._start(self._x))


def _ignore(*arguments: object) -> None:
    """In place of a missing `accept`."""


def _usable(made: object) -> list[np.ndarray]:
    """The arrays of a setup. Those that share memory go on sharing it."""
    arrays = made if isinstance(made, tuple) else (made,)
    if not all(isinstance(array, np.ndarray) for array in arrays):
        raise BadAnswer("has a setup that returns no array or tuple of arrays")
    usable = []
    for array in arrays:
        is_shared = sum(np.may_share_memory(array, other) for other in arrays) > 1
        if is_shared and array.flags.writeable:
            usable.append(np.asarray(array))
        else:
            usable.append(np.require(array, requirements=["C", "W", "E"]))
    return usable


def _layout(array: np.ndarray) -> _Layout:
    return _Layout(array.dtype, array.shape, None if array.flags.c_contiguous else array.strides)


def _unpacker(layouts: Sequence[_Layout]) -> Callable[[Words], tuple[np.ndarray, ...]]:
    """A compiled function from `data` to the tuple of the arrays."""
    if not layouts:
        return numba.njit(lambda data: ())
    earlier = _unpacker(layouts[:-1])
    index = len(layouts)
    dtype, shape, strides = layouts[-1]

    def contiguous(data: Words) -> tuple[np.ndarray, ...]:
        return earlier(data) + (as_array(pointer(data[index], dtype), shape),)

    def strided(data: Words) -> tuple[np.ndarray, ...]:
        first = as_array(pointer(data[index], dtype), 1)
        return earlier(data) + (as_strided(first, shape, strides),)

    return numba.njit(contiguous if strides is None else strided)


@lru_cache(maxsize=32)
def _adapters(frozen: Frozen, layouts: tuple[_Layout, ...]) -> _Adapters:
    errors = []
    for types in (_SIGNED, _UNSIGNED):
        try:
            return _compile_adapters(frozen, layouts, types)
        except NumbaError as error:
            errors.append(error)
    raise BadAnswer(not_compiled(errors[0])) from errors[0]


def _compile_adapters(frozen: Frozen, layouts: Sequence[_Layout], types: _Types) -> _Adapters:
    start, patch, accept = frozen.functions
    arrays_of = _unpacker(layouts)
    bit, position = types

    @numba.njit(forceinline=True)
    def accept_for_a_number(arguments: tuple[object, ...]) -> float:
        accept(*arguments)
        return 0.0

    call_start = guarded(start)
    call_patch = guarded(patch)
    call_accept = guarded(accept_for_a_number)

    @numba.njit(forceinline=True)
    def own_flips(run: _Run, flips: Positions, count: int) -> np.ndarray:
        copy = as_array(pointer(run.flips, position), count)
        for i in range(count):
            copy[i] = flips[i]
        return copy

    @numba.njit(forceinline=True)
    def flip(run: _Run, flips: Positions, count: int) -> None:
        for i in range(count):
            pointer(run.x, bit)[flips[i]] ^= 1

    @numba.njit
    def fitness_anew(data: Words, n: int) -> float:
        run = record_at(data[0], _RUN)
        arguments = (as_array(pointer(run.x, bit), n),) + arrays_of(data)
        return run.sign * call_start(record_at(run.guard, GUARD), arguments)

    def started(data: Words, x: Bits, n: int) -> float:
        run = record_at(data[0], _RUN)
        for i in range(n):
            pointer(run.x, bit)[i] = x[i]
        fitness = fitness_anew(data, n)
        run.terms = n
        run.scale = run.least_scale
        if math.isfinite(fitness):
            run.scale = max(run.scale, abs(fitness))
        return fitness

    def patched(
        data: Words, x: Bits, n: int, fitness: float, flips: Positions, count: int
    ) -> float:
        run = record_at(data[0], _RUN)
        guard = record_at(run.guard, GUARD)
        if is_interrupted(guard):
            return math.nan
        parent = as_array(pointer(run.x, bit), n)
        arguments = (parent, run.sign * fitness, own_flips(run, flips, count)) + arrays_of(data)
        value = run.sign * call_patch(guard, arguments)
        if run.scale < abs(value) < math.inf:
            run.scale = abs(value)
        if value > fitness and value >= run.goal - _compiled_drift(run):
            # Rounding must not decide whether the run has finished.
            flip(run, flips, count)
            anew = fitness_anew(data, n)
            flip(run, flips, count)
            fitness_anew(data, n)  # It restores the parent's state.
            if abs(anew - value) <= _compiled_drift(run):  # Else the run's check reports it.
                return anew
        return value

    def accepted(data: Words, x: Bits, n: int, flips: Positions, count: int) -> float:
        run = record_at(data[0], _RUN)
        parent = as_array(pointer(run.x, bit), n)
        arguments = (parent, own_flips(run, flips, count)) + arrays_of(data)
        if math.isnan(call_accept(record_at(run.guard, GUARD), (arguments,))):
            return math.nan
        flip(run, flips, count)
        run.terms += count
        return 0.0

    return _Adapters(
        types,
        start,
        hook_for_a_user(started, HOOKS["started"]),
        hook_for_a_user(patched, HOOKS["patched"]),
        hook_for_a_user(accepted, HOOKS["accepted"]),
    )
