"""A user's selector or operator."""

import copy
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from oas._errors import OasError
from oas._input.numbers import shortened
from oas._problems._problem import content_digest
from oas._user.importing.code import UserCode
from oas._user.importing.loading import loaded_code


@dataclass(frozen=True, eq=False)
class _Given:
    """It loads what is at hand already. That may have no hash, so its identity stands for it."""

    value: object

    def __call__(self) -> object:
        return self.value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Given) and other.value is self.value

    def __hash__(self) -> int:
        return id(self.value)


@dataclass(frozen=True)
class UserPart:
    name: str
    load: Callable[[], object]
    """It returns a class, an object or a function."""
    fingerprint: str = ""
    reusable: bool = False
    code: UserCode | None = None
    stream_name: str | None = None
    """In place of `name`, for a selector's seeds. Released runs have a `partial` by that word."""

    identity = "a user's code"
    """As a setting. Runs do not depend on how an operator is spelled, or whether it is compiled."""

    def for_one_run(self) -> Callable[..., object]:
        loaded = self.load()
        fresh = loaded() if inspect.isclass(loaded) else copy.deepcopy(loaded)
        if not callable(fresh):
            raise TypeError(f"its objects cannot be called: {shortened(fresh)}")
        return fresh

    def __str__(self) -> str:
        return self.name


def _name_of(given: object) -> str:
    return getattr(given, "__qualname__", type(given).__qualname__)


def user_part(key: str, given: object, version: object = None) -> UserPart:
    """From an import path, or from the thing itself."""
    if isinstance(given, UserPart):
        return given
    if callable(given):
        function = given.func if isinstance(given, partial) else given
        return UserPart(_name_of(function), _Given(given), stream_name=_name_of(given))
    if not isinstance(given, str):
        raise OasError(f"{key}: needs a function, or its place, such as my_file.py:name")
    with loaded_code(key, given, is_isolated=True) as (code, loaded):
        if not callable(loaded):
            raise OasError(f"{key}: {given} is neither a class nor a function")
    fingerprint = f"{code.name} {version} {code.digest}"
    name = f"{code.name} #{content_digest(fingerprint.encode())}"
    return UserPart(name, code.load, fingerprint, version is not None, code)
