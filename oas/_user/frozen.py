"""Compiling a user's function so that it sees what it would see as plain Python.

numba turns the globals that a function reads into constants when it first compiles it, and never
looks at them again. So oas compiles a copy, and a new one whenever any of those values has changed.
"""

import enum
import hashlib
import inspect
from collections.abc import Callable, Hashable, Sequence
from types import CellType, FunctionType, ModuleType
from typing import cast

import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.registry import CPUDispatcher

from oas._user.sources import is_users_file, names_in

Function = Callable[..., object]
_LARGEST_CONSTANT = 10**6
"""In bytes. Of a larger array, or one with gaps, numba keeps the address and not the content."""


def plain(function: Function) -> FunctionType:
    return cast(FunctionType, getattr(function, "py_func", function))


class Frozen:
    """Functions with the values that they read now. Two are equal if they compile to the same."""

    def __init__(self, functions: Sequence[Function]) -> None:
        self._copies: dict[object, CPUDispatcher] = {}
        self._key: list[Hashable] = []
        self.arrays: list[np.ndarray] = []
        """Those among the values."""
        self.functions = [self._function(function) for function in functions]
        """The copies, which compile on first use."""

    def __hash__(self) -> int:
        return hash(tuple(self._key))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Frozen) and self._key == other._key

    def _function(self, function: Function) -> CPUDispatcher:
        if function in self._copies:
            self._key.append(list(self._copies).index(function))
            return self._copies[function]
        original = plain(function)
        names = list(names_in(original.__code__))
        cells = original.__closure__ or ()
        copy = _without_keyword_only(original, tuple(CellType() for _ in cells))
        options = _options_of(function)
        self._key += [original.__code__, repr(options)]
        # Before its values, among which it may be itself.
        dispatcher = self._copies[function] = numba.jit(**options)(copy)  # type: ignore[call-overload]

        for name in names:
            if name in original.__globals__:
                copy.__globals__[name] = self._value(original.__globals__[name], names)
        for cell, new_cell in zip(cells, copy.__closure__ or (), strict=True):
            new_cell.cell_contents = self._value(cell.cell_contents, names)
        self._value(copy.__defaults__, names)
        self._declare_types(function, dispatcher)
        return dispatcher

    def _declare_types(self, function: Function, copy: CPUDispatcher) -> None:
        """A function that was given signatures converts its arguments and results to them."""
        if isinstance(function, Dispatcher) and not function._can_compile:  # type: ignore[attr-defined]
            self._key.append(tuple(function.nopython_signatures))
            for signature in function.nopython_signatures:
                copy.compile(signature)
            copy.disable_compile()

    def _value(self, value: object, names: list[str]) -> object:
        """Note it in the key, and return what the copy gets in its place."""
        if isinstance(value, CPUDispatcher) and is_users_file(value.py_func.__code__.co_filename):
            return self._function(value)
        if isinstance(value, ModuleType) and _is_users_module(value):
            return self._module(value, names)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, tuple):
            self._key += [len(value), getattr(value, "_fields", None)]
            items = [self._value(item, names) for item in value]
            return value._make(items) if hasattr(value, "_make") else tuple(items)
        if isinstance(value, int | float | complex | str | bytes | np.generic | enum.Enum):
            self._key += [type(value).__name__, repr(value)]
        else:
            self._key.append(id(value))  # The copy keeps it alive, so no other takes this id.
        return value

    def _module(self, module: ModuleType, names: list[str]) -> ModuleType:
        copy = ModuleType(module.__name__)
        vars(copy).update(vars(module))
        for name in sorted(vars(module).keys() & names):
            # Modules may import each other. Each name is followed once, so that this ends.
            rest = names
            if isinstance(vars(module)[name], ModuleType):
                rest = [other for other in names if other != name]
            vars(copy)[name] = self._value(vars(module)[name], rest)
        return copy

    def _array(self, array: np.ndarray) -> np.ndarray:
        self.arrays.append(array)
        self._key += [array.dtype, array.shape, hashlib.sha256(array.tobytes()).digest()]
        if array.nbytes > _LARGEST_CONSTANT or not array.flags.forc:
            return array.copy("K")
        return array


def _is_users_module(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None)
    if file:
        return is_users_file(file)
    return getattr(module.__spec__, "origin", None) is None  # Built-in modules have an origin.


def _options_of(function: Function) -> dict[str, object]:
    if isinstance(function, Dispatcher):
        return {**function.targetoptions, "locals": dict(function.locals)}
    return {"nopython": True, "boundscheck": True}


def _without_keyword_only(function: FunctionType, cells: tuple[CellType, ...]) -> FunctionType:
    """A copy with globals of its own. numba mixes up the defaults of keyword-only parameters."""
    code = function.__code__
    defaults = function.__defaults__
    if code.co_kwonlyargcount and not code.co_flags & inspect.CO_VARARGS:
        parameters = inspect.signature(function).parameters.values()
        defaults = ()
        for parameter in parameters:
            has_default = parameter.default is not parameter.empty
            defaults = (*defaults, parameter.default) if has_default else ()
        count = code.co_argcount + code.co_kwonlyargcount
        code = code.replace(co_argcount=count, co_kwonlyargcount=0)
    copy = FunctionType(code, dict(function.__globals__), function.__name__, defaults, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy
