"""The keywords that a config gives a user's function or class."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress

from oas._errors import OasError
from oas._input.numbers import shortened


def checked_keywords(key: str, given: object) -> dict[str, object]:
    """Sorted by name."""
    if not isinstance(given, Mapping):
        raise OasError(f"{key}: needs keywords and their values, not {shortened(given)}")
    for name in given:
        if not str(name).isidentifier():
            raise OasError(f"{key}: {name!r} is not the name of a keyword")
    return dict(sorted(given.items()))


def require_fitting(
    key: str,
    name: str,
    function: Callable[..., object],
    positional: int,
    keywords: Mapping[str, object],
) -> None:
    """`positional` arguments come first. oas may supply an `rng` after them."""
    with suppress(ValueError):  # Built-in functions have no signature.
        signature = inspect.signature(function)
        supplied = {"rng": None} if "rng" in list(signature.parameters)[positional:] else {}
        try:
            signature.bind(*[None] * positional, **{**supplied, **keywords})
        except TypeError as error:
            raise OasError(f"{key}: do not fit {name}: {error}") from None


def wants_rng(function: Callable[..., object]) -> bool:
    """Whether it has the parameter `rng`, without a generator of its own."""
    try:
        rng = inspect.signature(function).parameters["rng"]
    except (KeyError, TypeError, ValueError):  # Built-in functions have no signature.
        return False
    return rng.default is None or rng.default is rng.empty
