"""A digest of all that a function compiles to.

numba's cache misses a change to a callee in another file. It is filed by name, so this digest in
the name keeps stale machine code from running. An edit changes the digests of the functions that
depend on it, and no other.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from types import CodeType, FunctionType, ModuleType

import numpy as np


@cache
def fingerprint(function: Callable[..., object]) -> str:
    """A digest of the function and all that it calls. Its callees must be defined already."""
    plain = inspect.unwrap(function)
    options = getattr(function, "targetoptions", None), vars(plain).get("inlines")
    parts = [repr(options), repr(plain.__defaults__)]
    for code in _with_inner(plain.__code__):
        parts += [code.co_code.hex(), repr(code.co_names), repr(code.co_argcount)]
        parts += [_text(value) for value in code.co_consts if not _is_docstring(value, plain)]
        parts += [
            _text(value) for value in _read_by(code, plain.__globals__) if value is not function
        ]
    # numba's index names the classes of the arguments, and cannot be read once one has moved.
    parts += [_text(kind) for kind in plain.__annotations__.values() if isinstance(kind, type)]
    parts += [_text(cell.cell_contents) for cell in plain.__closure__ or ()]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:12]


def _read_by(code: CodeType, names: Mapping[str, object]) -> list[object]:
    """The code's globals, and what it may read as the attributes of our own modules."""
    found = [names[name] for name in code.co_names if name in names]
    for value in found:  # The list grows as it is read.
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == "oas":
            attributes = [vars(value)[name] for name in code.co_names if name in vars(value)]
            found += [new for new in attributes if all(new is not old for old in found)]
    return found


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _is_docstring(constant: object, function: FunctionType) -> bool:
    return isinstance(constant, str) and constant == function.__doc__


def _text(value: object) -> str:
    """A text for the value that is the same in every process."""
    if isinstance(value, CodeType | ModuleType):
        return getattr(value, "__name__", "code")
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    if isinstance(value, type):
        return f"{value.__module__}.{value.__qualname__} {getattr(value, '_fields', '')}"
    if callable(value) and inspect.isfunction(inspect.unwrap(value)):
        is_ours = (inspect.unwrap(value).__module__ or "").startswith("oas.")
        return fingerprint(value) if is_ours else inspect.unwrap(value).__qualname__
    return repr(value)
