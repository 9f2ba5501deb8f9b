"""The random generators that a user's code may draw from: its own, and the global ones."""

import gc
import random
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from oas._compiling.user import numba_internals
from oas._compiling.user.incremental import Incremental
from oas._compiling.user.sources import is_users_file, names_in
from oas._errors import OasError

GENERATORS = (np.random.BitGenerator, np.random.RandomState, random.Random)


@dataclass(frozen=True)
class Holdings:
    generators: list[Any]
    has_compiled_code: bool


def holdings(root: object) -> Holdings:
    """Follow references through the user's code and through objects, but not into libraries."""
    function = root.func if isinstance(root, partial) else root
    home = getattr(sys.modules.get(getattr(function, "__module__", "")), "__file__", None)

    def is_users(file: str | None) -> bool:
        if not file or file == home:
            return bool(file)
        return is_users_file(file)

    generators = []
    has_compiled_code = False
    pending = [root]
    seen = {id(root)}
    for item in pending:
        inner: list[object] = []
        if isinstance(item, GENERATORS):
            generators += [] if isinstance(item, random.SystemRandom) else [item]
        elif isinstance(item, ModuleType):
            if is_users(getattr(item, "__file__", None)):
                inner = [v for k, v in vars(item).items() if k[:2] != "__"]
        elif isinstance(item, FunctionType):
            inner = [item.__closure__, item.__defaults__, item.__kwdefaults__, vars(item)]
            if is_users(item.__code__.co_filename):
                inner += map(item.__globals__.get, names_in(item.__code__))
        elif isinstance(item, type):
            module = sys.modules.get(item.__module__)
            if module is None or is_users(getattr(module, "__file__", None)):
                inner = [*vars(item).values(), *item.__bases__]
        elif type(item).__module__.startswith("numba") or isinstance(item, Incremental):
            has_compiled_code = True
            inner = gc.get_referents(item) if isinstance(item, Incremental) else []
        elif not type(item).__module__.startswith("logging"):
            inner = gc.get_referents(item)
        for other in inner:
            if id(other) not in seen and not isinstance(other, int | float | str | CodeType):
                seen.add(id(other))
                pending.append(other)
    return Holdings(generators, has_compiled_code)


def state_of(generator: Any) -> Any:
    if isinstance(generator, np.random.BitGenerator):
        return generator.state
    return generator.getstate() if hasattr(generator, "getstate") else generator.get_state(False)


def set_state(generator: Any, state: Any) -> None:
    if isinstance(generator, np.random.BitGenerator):
        generator.state = state
    else:
        (generator.setstate if hasattr(generator, "setstate") else generator.set_state)(state)


def reseed(generator: Any, seeds: np.random.SeedSequence) -> None:
    if isinstance(generator, np.random.BitGenerator):
        generator.state = type(generator)(seeds).state
    else:
        words = seeds.generate_state(4)
        generator.seed(words.tobytes() if hasattr(generator, "getstate") else words)


def seed_all(generators: Sequence[object], entropy: list[int]) -> None:
    for index, generator in enumerate(generators):
        reseed(generator, np.random.SeedSequence(entropy, spawn_key=[index]))


@contextmanager
def restoring(generators: Sequence[object]) -> Iterator[None]:
    states = [(generator, state_of(generator)) for generator in generators]
    try:
        yield
    finally:
        for generator, state in states:
            set_state(generator, state)


class OwnStates:
    """Within this, generators go on from states of its own, whoever else draws from them."""

    def __init__(self, generators: Sequence[object]) -> None:
        self._generators = generators
        self.states = [state_of(generator) for generator in generators]

    def __enter__(self) -> None:
        self._swap()

    def __exit__(self, *exception: object) -> None:
        self._swap()

    def around(self, function: Callable[..., object]) -> Callable[..., object]:
        """The function, called within this."""

        def within(*arguments: object) -> object:
            with self:
                return function(*arguments)

        return within if self._generators else function

    def _swap(self) -> None:
        for index, generator in enumerate(self._generators):
            other = state_of(generator)
            set_state(generator, self.states[index])
            self.states[index] = other


def global_generators(has_compiled_code: bool = False) -> list[object]:
    try:
        of_numba = numba_internals.generators()
    except OasError:
        if has_compiled_code:
            raise
        of_numba = [random.Random(), random.Random()]  # The seeds go by the place in the list.
    return [np.random, random, *of_numba]
