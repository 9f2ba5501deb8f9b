"""A user's function of points, as one of calls that can go to a worker."""

import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oas._compiling.user.keywords import wants_rng
from oas._simulation.calling.outcomes import Call

if TYPE_CHECKING:
    from oas._compiling.user.importing.loading import Imports
    from oas._problems.fitness._problem import Problem
    from oas._problems.spaces.space import Space


def entropy_of(seed: int, call: Call) -> list[int]:
    """For whatever is drawn in it."""
    return [seed, zlib.crc32(call.string), *call.draw]


def _with_rng(function: Callable[..., object], entropy: list[int]) -> Callable[..., object]:
    return partial(function, rng=np.random.default_rng(entropy))


class OnPoints:
    """One that the user has given as an object."""

    def __init__(self, problem: "Problem", seed: int) -> None:
        assert problem.make_function
        self._space = problem.space.without_test()
        self._function = problem.make_function()
        self._wants_rng = wants_rng(self._function)
        self._seed = seed
        self._is_a_copy = False
        self._home = os.getpid()

    def __getstate__(self) -> dict[str, object]:
        state = self.__dict__.copy()
        state["_is_a_copy"] = True
        return state

    def __call__(self, call: Call) -> object:
        function = self._function
        if call.draw:
            entropy = entropy_of(self._seed, call)
            if self._wants_rng:
                function = _with_rng(function, entropy)
            if self._is_a_copy:
                self._seed_the_copy(entropy)
        return function(self._space.point_of(call.string))

    def _seed_the_copy(self, entropy: list[int]) -> None:
        """All workers have got its generators in one state, and would draw the same noise."""
        from oas._compiling.user.importing.generators import global_generators, holdings, seed_all

        held = holdings(self._function)
        is_at_home = os.getpid() == self._home
        shared = [] if is_at_home else global_generators(held.has_compiled_code)
        seed_all([*held.generators, *shared], entropy)


class _ReadyFunction(NamedTuple):
    function: Callable[..., object]
    space: "Space"
    generators: list[object]
    wants_rng: bool


class Imported:
    """One that oas loads by its path. Whatever it draws follows from the seed and the point."""

    def __init__(self, problem: "Problem", seed: int, imports: "Imports | None" = None) -> None:
        """`imports` serve in this process alone."""
        assert problem.make_function and problem.code
        self._space = problem.space
        self._load_space = problem.load_space
        self._make_function = problem.make_function
        self._codes = [problem.code, *problem.space_codes]
        self._seed = seed
        self._imports = imports
        self._loaded: _ReadyFunction | None = None

    def __getstate__(self) -> dict[str, object]:
        """A worker imports the function for itself."""
        state = self.__dict__.copy()
        state["_imports"] = None
        state["_loaded"] = None
        return state

    def prepare(self) -> None:
        """So that importing takes none of a timeout."""
        with self._active():
            pass

    @contextmanager
    def _active(self) -> Iterator[_ReadyFunction]:
        from oas._compiling.user.importing.generators import global_generators, holdings
        from oas._compiling.user.importing.loading import imports_for

        with (self._imports or imports_for(self._codes)).active(self._codes):
            if self._loaded is None:
                function = self._make_function()
                held = holdings(function)
                generators = global_generators(held.has_compiled_code) + held.generators
                space = self._load_space() if self._load_space else self._space
                self._loaded = _ReadyFunction(function, space, generators, wants_rng(function))
            yield self._loaded

    def __call__(self, call: Call) -> object:
        from oas._compiling.user.importing.generators import restoring, seed_all

        with self._active() as loaded, restoring(loaded.generators):
            entropy = entropy_of(self._seed, call)
            seed_all(loaded.generators, entropy)
            function = loaded.function
            if loaded.wants_rng:
                function = _with_rng(function, entropy)
            return function(loaded.space.point_of(call.string))
