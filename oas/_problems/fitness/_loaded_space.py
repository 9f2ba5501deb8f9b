"""A user's space and its test of feasibility, by import path."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from oas._compiling.user.importing.code import UserCode
from oas._compiling.user.importing.loading import imports_for, loaded_code
from oas._errors import OasError
from oas._problems.spaces.product import space_of
from oas._problems.spaces.space import Space


class LoadedSpace(NamedTuple):
    space: Space
    """As text."""
    load: Callable[[], Space] | None
    codes: tuple[UserCode, ...]


def loaded_space(n: int | None, space: str | None, feasible: str | None) -> LoadedSpace:
    """A space stands in place of n."""
    if n is None and space is None:
        raise OasError("n: required, unless `problem.space` names a space")
    space_code = _code("problem.space", space)
    test_code = _code("problem.feasible", feasible)
    codes = tuple(code for code in (space_code, test_code) if code)
    load = partial(_load, n, space_code, test_code)
    with imports_for(codes).active(codes):
        return LoadedSpace(load().as_text(), load if codes else None, codes)


def _code(key: str, reference: str | None) -> UserCode | None:
    if reference is None:
        return None
    with loaded_code(key, reference) as (code, loaded):
        if key == "problem.feasible" and not callable(loaded):
            raise OasError(f"{key}: {reference} is no function")
        return code


def _load(n: int | None, space: UserCode | None, test: UserCode | None) -> Space:
    """Anew from the active import, so that the function meets the objects of its own module."""
    feasible = test.load() if test else None
    assert feasible is None or callable(feasible)
    return (
        space_of("problem.space", space.load(), feasible) if space else space_of("n", n, feasible)
    )
