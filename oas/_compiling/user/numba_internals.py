"""All that oas takes from numba's private names for a user's code.

Each is looked up when it is needed. If numba has dropped it, only that need fails.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from importlib.metadata import version
from types import SimpleNamespace
from typing import NamedTuple

from oas._errors import OasError


@contextmanager
def _needed_to(purpose: str) -> Iterator[None]:
    try:
        yield
    except (ImportError, AttributeError) as error:
        raise OasError(
            f"numba {version('numba')} does not let oas {purpose} ({error}); install the version "
            "that oas asks for, or leave your function uncompiled"
        ) from None


def generators() -> list[object]:
    """Compiled functions draw from two of their own, in each thread. They act like `random`."""
    found: list[object] = []
    with _needed_to("seed its random generators"):
        helpers = import_module("numba._helperlib")
        for pointer in (helpers.rnd_get_np_state_ptr(), helpers.rnd_get_py_state_ptr()):
            generator = SimpleNamespace(
                getstate=partial(helpers.rnd_get_state, pointer),
                setstate=partial(helpers.rnd_set_state, pointer),
                seed=partial(helpers.rnd_seed, pointer),
            )
            found.append(generator)
    return found


def has_declared_types(function: object) -> bool:
    """Whether a function under `njit` or `vectorize` was given signatures, and takes no others."""
    with _needed_to("read a function's signatures"):
        if hasattr(function, "ufunc"):
            return function._frozen  # type: ignore[attr-defined]
        return not function._can_compile  # type: ignore[attr-defined]


class Registration(NamedTuple):
    """How compiled code calls a plain function."""

    chooser: Callable[..., object]
    """The function under `overload`, which returns what is compiled in its place."""
    options: dict[str, object]

    @property
    def is_the_function_itself(self) -> bool:
        return self.chooser.__qualname__.startswith("register_jitable.")


def registration_of(function: Callable[..., object]) -> Registration | None:
    with _needed_to("look into a helper under register_jitable"):
        types = import_module("numba.core.registry").cpu_target.typing_context
        types.refresh()
        try:
            template = types.resolve_value_type(function).templates[0]
        except ValueError:
            return None
        return Registration(template._overload_func, template._jit_options)
