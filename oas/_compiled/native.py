"""Calls by address, between compiled parts and into Python."""

import ctypes
import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from oas._compiled.jit import CFunction, Compiled, at_an_address
from oas._compiled.memory import Address, Pointer

# numba publishes no types for what builds an intrinsic.
NumbaType = Any
Context = Any
Intrinsic = tuple[object, Compiled]
"""A signature, and the function that generates its code."""
_intrinsic: Compiled = intrinsic
_DATA_X_N = (types.CPointer(types.int64), types.CPointer(types.uint8), types.int64)
_FLIPS_COUNT = (types.CPointer(types.uint32), types.int64)
HOOKS = {
    "started": types.float64(*_DATA_X_N),
    "patched": types.float64(*_DATA_X_N, types.float64, *_FLIPS_COUNT),
    "accepted": types.float64(*_DATA_X_N, *_FLIPS_COUNT),
}
"""The signatures of a problem's functions."""


def _call_address(typing_context: object, address: NumbaType, arguments: NumbaType) -> Intrinsic:
    """Call the C function at an address, for a float. Arrays are passed as pointers.

    A search that takes its problem as an address is compiled once for all problems.
    """

    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        passed = []
        for index, kind in enumerate(arguments):
            value = builder.extract_value(values[1], index)
            is_array = isinstance(kind, types.Array)
            passed.append(
                context.make_array(kind)(context, builder, value).data if is_array else value
            )
        function = ir.FunctionType(ir.DoubleType(), [value.type for value in passed])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), passed)

    return types.float64(address, arguments), generate


def _pointer(typing_context: object, address: NumbaType, element: NumbaType) -> Intrinsic:
    """An address as a bare pointer, which can be indexed like an array."""
    kind = types.CPointer(element.dtype)

    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        return builder.inttoptr(values[0], context.get_value_type(kind))

    return kind(address, element), generate


def _record_at(typing_context: object, address: NumbaType, dtype: NumbaType) -> Intrinsic:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        return builder.inttoptr(values[0], context.get_value_type(dtype.dtype))

    return dtype.dtype(address, dtype), generate


def _take_python_error(typing_context: object, address: NumbaType) -> Intrinsic:
    """Move Python's pending exception, if there is one, into the three words at an address."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        python = context.get_python_api(builder)
        words = builder.inttoptr(values[0], python.pyobjptr)
        lock = python.gil_ensure()
        python.err_fetch(*(builder.gep(words, [ir.IntType(32)(i)]) for i in range(3)))
        python.gil_release(lock)
        return context.get_dummy_value()

    return types.none(address), generate


as_array: Callable[[Pointer[Any], int | tuple[int, ...]], np.ndarray] = numba.carray  # type: ignore[assignment]
take_python_error: Callable[[Address], None] = _intrinsic(_take_python_error)
# What the first and the last return depends on a dtype, which a type checker cannot follow.
record_at: Callable[[Address, np.dtype], Any] = _intrinsic(_record_at)
call_address: Callable[[Address, tuple[object, ...]], float] = _intrinsic(_call_address)
pointer: Callable[[Address, type | np.dtype], Pointer[Any]] = _intrinsic(_pointer)


@cache
def native(function: Callable[..., float], hook: str = "patched") -> CFunction:
    return at_an_address(function, HOOKS[hook])


class Callback:
    """A Python function at an address. Once it has raised, it gives NaN and keeps the error."""

    def __init__(self, function: Callable[[], float], name: str = "") -> None:
        self.name = name
        self.error: BaseException | None = None
        # ctypes swallows exceptions. A generator resumes inside its `try`, so it also catches a
        # Ctrl-C that arrived during compiled code, which a function would meet before its `try`.
        calls = self._calls(function)
        next(calls)
        self._pointer = ctypes.CFUNCTYPE(ctypes.c_double)(calls.__next__)
        self.address = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0

    def _calls(self, function: Callable[[], float]) -> Iterator[float]:
        try:
            yield 0.0
            while True:
                yield function()
        except GeneratorExit:
            return
        except BaseException as error:
            self.error = error
        while True:  # An exhausted generator would leave ctypes' answer undefined.
            yield math.nan
