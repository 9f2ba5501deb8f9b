"""A user's selector or operator."""

import copy
import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from oas._compiling.user.importing.code import UserCode
from oas._compiling.user.importing.loading import loaded_code
from oas._compiling.user.keywords import checked_keywords, require_fitting
from oas._errors import OasError
from oas._input.numbers import shortened
from oas._problems.fitness._problem import content_digest


@dataclass(frozen=True, eq=False)
class _Given:
    """A loader of what is at hand already. That may have no hash, so its identity stands for it."""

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
    """A function that returns the user's class, object or function."""
    fingerprint: str = ""
    reusable: bool = False
    code: UserCode | None = None
    stream_name: str | None = None
    """In place of `name`, for a selector's seeds. Released runs have a `partial` by that word."""
    args: Mapping[str, object] = field(default_factory=dict, hash=False)
    """Keywords for its class, or else for each call."""

    identity = "a user's code"
    """As a setting. Runs do not depend on how an operator is spelled, or whether it is compiled."""

    def for_one_run(self) -> Callable[..., object]:
        loaded = self.load()
        fresh = (
            loaded(**copy.deepcopy(self.args)) if inspect.isclass(loaded) else copy.deepcopy(loaded)
        )
        if not callable(fresh):
            raise TypeError(f"its objects cannot be called: {shortened(fresh)}")
        return fresh

    def with_args(self, function: Callable[..., object]) -> Callable[..., object]:
        """For what `for_one_run` has given, or a compiled copy of it."""
        if not self.args or inspect.isclass(self.load()):
            return function
        return partial(function, **copy.deepcopy(self.args))

    def __str__(self) -> str:
        return self.name


class Args(NamedTuple):
    """A user's keywords, not yet checked."""

    key: str
    keywords: object
    after: int
    """So many other arguments come first, for a function."""
    after_for_a_class: int = 0


def _name_of(given: object) -> str:
    return getattr(given, "__qualname__", type(given).__qualname__)


def user_part(
    key: str, given: object, version: object = None, args: Args | None = None
) -> UserPart:
    """From an import path, or from the thing itself."""
    if isinstance(given, UserPart):
        return given
    if callable(given):
        function = given.func if isinstance(given, partial) else given
        part = UserPart(_name_of(function), _Given(given), stream_name=_name_of(given))
        return _with_args(part, given, args)
    if not isinstance(given, str):
        raise OasError(f"{key}: needs a function, or its place, such as my_file.py:name")
    with loaded_code(key, given, is_isolated=True) as (code, loaded):
        if not callable(loaded):
            raise OasError(f"{key}: {given} is neither a class nor a function")
    fingerprint = f"{code.name} {version} {code.digest}"
    name = f"{code.name} #{content_digest(fingerprint.encode())}"
    return _with_args(
        UserPart(name, code.load, fingerprint, version is not None, code), loaded, args
    )


def _with_args(part: UserPart, loaded: Callable[..., object], args: Args | None) -> UserPart:
    """They leave the random streams alone, so runs with different ones start at the same points."""
    if args is None or args.keywords in (None, {}):
        return part
    keywords = checked_keywords(args.key, args.keywords)
    positional = args.after_for_a_class if inspect.isclass(loaded) else args.after
    require_fitting(args.key, part.name, loaded, positional, keywords)
    terms = " ".join(f"{name}={value}" for name, value in keywords.items())
    return replace(
        part,
        name=f"{part.name} {terms}",
        stream_name=part.stream_name or part.name,
        fingerprint=f"{part.fingerprint} {json.dumps(keywords, default=repr)}",
        args=keywords,
    )
