"""The ways in which numba wraps a Python function, and how to wrap a copy of it alike."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

from oas._compiling.user.numba_internals import has_declared_types, registration_of

NumbaObject = Any
"""numba publishes no types for what its decorators return."""


class Decoration(NamedTuple):
    function: NumbaObject
    """The plain one."""
    options: object
    """All else that decides the machine code."""
    wrap: Callable[[FunctionType], NumbaObject]
    """A function that wraps a plain one for numba, and compiles nothing."""
    prepare: Callable[[NumbaObject], object] = id
    """For what `wrap` has returned, before its first use."""


def wrapping_of(value: NumbaObject) -> Decoration | None:
    """None unless oas can compile it anew."""
    if is_jitted(value):
        options = {**value.targetoptions, "locals": dict(value.locals)}
        signatures: Sequence[object] = (
            list(value.nopython_signatures) if has_declared_types(value) else []
        )
        declare = partial(_declare, "compile", signatures)
        return Decoration(value.py_func, (options, signatures), numba.jit(**options), declare)
    if _is_numbas(value) and hasattr(value, "ufunc") and value.signature is None:
        options = {**value.targetoptions, "identity": value.identity}
        options.pop("boundscheck", None)
        signatures = list(map(_signature, value.types)) if has_declared_types(value) else []
        declare = partial(_declare, "add", signatures)
        return Decoration(
            value.__wrapped__, (options, signatures), numba.vectorize(**options), declare
        )
    registration = registration_of(value) if isinstance(value, FunctionType) else None
    if registration and registration.is_the_function_itself:
        register = register_jitable(**registration.options)
        return Decoration(value, registration.options, lambda copy: copy, register)
    return None


def as_compiled_by_oas(function: FunctionType) -> Decoration:
    """For the plain functions of an `oas.Incremental`."""
    return Decoration(function, None, numba.njit(boundscheck=True))


def functions_inside(value: NumbaObject) -> list[FunctionType]:
    """The functions in any other thing that compiled code can call, such as a `jitclass`."""
    if isinstance(value, FunctionType):
        registration = registration_of(value)
        inside = [registration.chooser] if registration else []
    elif not _is_numbas(value):
        inside = []
    elif isinstance(value, type):
        inside = [member for base in value.__mro__[1:] for member in vars(base).values()]
    else:
        inside = [value]
    plain = (inspect.unwrap(getattr(member, "fget", member)) for member in inside)
    return [function for function in plain if isinstance(function, FunctionType)]


def _is_numbas(value: object) -> bool:
    return type(value).__module__.startswith("numba")


def _signature(letters: str) -> object:
    """The signature that a ufunc spells as `dd->d`."""
    *arguments, result = (numba.from_dtype(np.dtype(c)) for c in letters.replace("->", ""))
    return result(*arguments)


def _declare(method: str, signatures: Sequence[object], copy: NumbaObject) -> None:
    """A function that was given signatures converts its arguments and results to them."""
    for signature in signatures:
        getattr(copy, method)(signature)
    if signatures:
        copy.disable_compile()
