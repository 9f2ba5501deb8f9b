"""A user's function of points, as one of strings that can go to a worker."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from oas._problems._problem import Problem
    from oas._spaces.space import Space
    from oas._user.importing.loading import Imports


class OnPoints:
    def __init__(self, problem: "Problem") -> None:
        assert problem.make_function
        self._space = problem.space.without_test()
        self._function = problem.make_function()

    def __call__(self, string: bytes) -> object:
        return self._function(self._space.point_of(string))


class _Loaded(NamedTuple):
    function: Callable[..., object]
    space: "Space"
    generators: list[object]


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
        self._loaded: _Loaded | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_imports": None, "_loaded": None}

    def prepare(self) -> None:
        """So that importing takes none of a timeout."""
        with self._active():
            pass

    @contextmanager
    def _active(self) -> Iterator[_Loaded]:
        from oas._user.importing.generators import global_generators, holdings
        from oas._user.importing.loading import imports_for

        with (self._imports or imports_for(self._codes)).active(self._codes):
            if self._loaded is None:
                function = self._make_function()
                held = holdings(function)
                generators = global_generators(held.has_compiled_code) + held.generators
                space = self._load_space() if self._load_space else self._space
                self._loaded = _Loaded(function, space, generators)
            yield self._loaded

    def __call__(self, string: bytes) -> object:
        from oas._user.importing.generators import restoring, seed_all

        with self._active() as (function, space, generators), restoring(generators):
            seed_all(generators, [self._seed, zlib.crc32(string)])
            return function(space.point_of(string))
