"""The random generators that a user's code holds."""

import gc
import random
import sys
from dataclasses import dataclass
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from oas._user.sources import is_users_file, names_in

_GENERATORS = (np.random.BitGenerator, np.random.RandomState, random.Random)


@dataclass(frozen=True)
class Holdings:
    generators: list[Any]
    is_shared: bool
    """Whether it reaches into an imported module of the user's, whose state is the process's."""


def holdings(root: object) -> Holdings:
    """Follow references through the user's code and through objects, but not into libraries."""
    function = root.func if isinstance(root, partial) else root
    home = getattr(sys.modules.get(getattr(function, "__module__", "")), "__file__", None)

    def is_users(file: str | None) -> bool:
        if not file or file == home:
            return bool(file)
        return is_users_file(file)

    generators = []
    is_shared = False
    pending = [root]
    seen = {id(root)}
    for item in pending:
        inner: list[object] = []
        if isinstance(item, _GENERATORS):
            generators += [] if isinstance(item, random.SystemRandom) else [item]
        elif isinstance(item, ModuleType):
            if is_users(getattr(item, "__file__", None)):
                is_shared = True
                inner = [v for k, v in vars(item).items() if k[:2] != "__"]
        elif isinstance(item, FunctionType):
            inner = [item.__closure__, item.__defaults__, item.__kwdefaults__, vars(item)]
            if is_users(item.__code__.co_filename):
                inner += map(item.__globals__.get, names_in(item.__code__))
                module = sys.modules.get(item.__module__)
                is_shared |= item.__globals__ is getattr(module, "__dict__", None)
        elif isinstance(item, type):
            module = sys.modules.get(item.__module__)
            if module is None or is_users(getattr(module, "__file__", None)):
                inner = [*vars(item).values(), *item.__bases__]
        elif not type(item).__module__.startswith(("numba", "logging")):
            inner = gc.get_referents(item)
        for other in inner:
            if id(other) not in seen and not isinstance(other, int | float | str | CodeType):
                seen.add(id(other))
                pending.append(other)
    return Holdings(generators, is_shared)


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
