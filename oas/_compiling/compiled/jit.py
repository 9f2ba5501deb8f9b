"""How hot loops are compiled."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import FunctionType, ModuleType
from typing import Any, NoReturn, Protocol, cast

import numba

from oas._compiling.compiled.cache_faults import FAULTS, forgive_later_faults, warn_of
from oas._compiling.compiled.fingerprint import fingerprint
from oas._compiling.compiled.memory import Address
from oas._compiling.compiled.waiting import listen_to_numba
from oas._errors import OasError

lean: ModuleType | None
try:
    lean = import_module("oas._compiling.compiled.lean")
except (ImportError, AttributeError):  # Another numba. The results are the same, but come later.
    lean = None

_LEAN = {} if lean is None else {"pipeline_class": lean.Compiler}
_ALLOCATING = {} if lean is None else {"pipeline_class": lean.AllocatingCompiler}

Compiled = Callable[..., Any]
"""A function for numba, which checks its types when it compiles it."""


class CFunction(Protocol):
    """A compiled function, which must be kept alive for as long as its address is in use."""

    @property
    def address(self) -> Address: ...


def placeholder(*arguments: object) -> NoReturn:
    """For a global that `specialised` replaces."""
    raise NotImplementedError


_njit: Compiled = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
_unwrapped: Compiled = partial(numba.njit, no_cpython_wrapper=True, no_cfunc_wrapper=True)
_cfunc: Compiled = partial(numba.cfunc, error_model="numpy")


listen_to_numba()


def require_jit() -> None:
    if vars(numba.config)["DISABLE_JIT"]:
        raise OasError(
            "NUMBA_DISABLE_JIT: oas's engines run compiled only, so unset it. To debug a function "
            "of yours, leave out its @njit"
        )


def _cached(function: Compiled, **options: object) -> Compiled:
    function.__qualname__ += f"_{fingerprint(function)}"
    return with_cache(partial(_njit, **options), function)


def with_cache(compiler: Compiled, function: Compiled) -> Compiled:
    """A cache only saves time, so a fault in it never ends a run."""
    try:
        result = compiler(cache=True)(function)
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        return compiler()(function)  # Neither the package's folder nor the home is writable.
    except FAULTS as error:  # A function at an address is compiled at once.
        warn_of(error)
        return compiler()(function)
    forgive_later_faults(result)
    return result


def compiled(function: Compiled) -> Compiled:
    """Compile on first use and cache on disk. Threads run the result in parallel."""
    return _cached(function, **_ALLOCATING)


def kernel(function: Compiled) -> Compiled:
    """Like `compiled`, without reference counting: it cannot allocate, and arrays pass for free."""
    return _cached(function, _nrt=False, **_LEAN)


def inlined(function: Compiled) -> Compiled:
    """A piece of compiled code, which becomes part of its callers. It cannot allocate."""
    return _piece(function, inlines=True)


def helper(function: Compiled) -> Compiled:
    """Like `inlined`, for a piece that is too large to repeat in each of its callers."""
    return _piece(function, inlines=False)


def glue(function: Compiled) -> Compiled:
    """Like `inlined`, for a piece beside a user's code, which may allocate and raise."""
    return _unwrapped(forceinline=True)(function)


def _piece(function: Compiled, inlines: bool) -> Compiled:
    vars(function)["inlines"] = inlines  # For its fingerprint.
    if lean is None:
        return _njit(forceinline=inlines, _nrt=False, no_cpython_wrapper=True)(function)
    lean.register_piece(function, inlines)
    return function


def at_an_address(function: Compiled, signature: object) -> CFunction:
    """A kernel that others call by its `address`, so that it and they are compiled apart."""
    function = specialised(function, fingerprint(function))
    compiler = partial(_cfunc, signature, _nrt=False, **_LEAN)
    return cast(CFunction, with_cache(compiler, function))


def specialised(template: Compiled, name: str, **parts: object) -> Compiled:
    """A copy of a function, in which some global names mean other functions.

    A closure would do, but numba cannot find it again in its cache.
    """
    copy = FunctionType(template.__code__, template.__globals__ | parts)
    copy.__qualname__ = f"{template.__qualname__}_{name}"
    return copy
