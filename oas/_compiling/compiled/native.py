"""Calls by address, between compiled parts and into Python."""

import ctypes
import math
from collections.abc import Callable, Iterator
from functools import cache

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from oas._compiling.compiled.checking import IS_CHECKED, NAME, checked, fault_word
from oas._compiling.compiled.jit import CFunction, Compiled, at_an_address
from oas._compiling.compiled.lowering import Context, NumbaType, data_of, numba_type
from oas._compiling.compiled.memory import Address, Words
from oas._compiling.compiled.state import Addressed

Intrinsic = tuple[object, Compiled]
"""A signature, and the function that generates its code."""
as_intrinsic: Compiled = intrinsic


def _call_address(typing_context: object, address: NumbaType, arguments: NumbaType) -> Intrinsic:
    """Call the C function at an address, for a float.

    A search that takes its problem as an address is compiled once for all problems.
    """

    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        passed = cgutils.unpack_tuple(builder, values[1], len(arguments))
        function = ir.FunctionType(ir.DoubleType(), [value.type for value in passed])
        result = builder.call(builder.inttoptr(values[0], function.as_pointer()), passed)
        if IS_CHECKED:
            has_failed = cgutils.is_not_null(builder, builder.load(fault_word(builder, NAME)))
            return builder.select(has_failed, result.type(math.nan), result)
        return result

    return types.float64(address, arguments), generate


def _zero_bytes(typing_context: object, address: NumbaType, size: NumbaType) -> Intrinsic:
    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        cgutils.memset(builder, builder.inttoptr(values[0], cgutils.voidptr_t), values[1], 0)
        return context.get_dummy_value()

    return types.none(address, size), generate


def _take_python_error(typing_context: object, words: NumbaType) -> Intrinsic:
    """Move Python's pending exception, if there is one, into three words."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: object, values: list[ir.Value]
    ) -> ir.Value:
        python = context.get_python_api(builder)
        first = builder.bitcast(data_of(builder, values[0]), python.pyobjptr)
        lock = python.gil_ensure()
        python.err_fetch(*(builder.gep(first, [ir.IntType(32)(i)]) for i in range(3)))
        python.gil_release(lock)
        return context.get_dummy_value()

    return types.none(words), generate


call_address: Callable[[Address, tuple[object, ...]], float] = as_intrinsic(_call_address)
zero_bytes: Callable[[Address, int], None] = as_intrinsic(_zero_bytes)
take_python_error: Callable[[Words], None] = as_intrinsic(_take_python_error)


def signature_of(*annotations: object) -> object:
    """The signature of a function that takes arguments of these types, and returns a float."""
    return numba.float64(*map(numba_type, annotations))


@cache
def native(function: Callable[..., float], *annotations: object) -> CFunction:
    """The function at an address, for arguments of these types."""
    return at_an_address(function, signature_of(*annotations))


class Callback:
    """A Python function at an address. Once it has raised, it gives NaN and keeps the error."""

    def __init__(self, function: Callable[[], float], name: str = "") -> None:
        self.name = name
        self.calls = 0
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
                self.calls += 1
        except GeneratorExit:
            return
        except BaseException as error:
            self.error = error
        while True:  # An exhausted generator would leave ctypes' answer undefined.
            yield math.nan


def for_python(function: CFunction) -> Callable[[Address], float]:
    """A function of one state, which takes that state's address. Other threads run meanwhile."""
    return checked(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)(function.address))


def call_from_python(function: CFunction, *arguments: Addressed) -> float:
    """Within a callback, whose caller looks for faults."""
    kind = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_void_p] * len(arguments))
    return kind(function.address)(*(argument.address for argument in arguments))
