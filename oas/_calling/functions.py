"""A user's function of points, as one of strings that can go to a worker."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oas._problems._problem import Problem
    from oas._user.importing.loading import Imports


class OnPoints:
    def __init__(self, problem: "Problem") -> None:
        assert problem.make_function
        self._space = problem.space
        self._function = problem.make_function()

    def __call__(self, string: bytes) -> object:
        return self._function(self._space.point_of(string))


class Imported:
    """One that oas loads by its path. Whatever it draws follows from the seed and the point."""

    def __init__(self, problem: "Problem", seed: int, imports: "Imports | None" = None) -> None:
        """`imports` serve in this process alone."""
        assert problem.make_function and problem.code
        self._space = problem.space
        self._make_function = problem.make_function
        self._code = problem.code
        self._seed = seed
        self._imports = imports
        self._loaded: tuple[Callable[..., object], list[object]] | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_imports": None, "_loaded": None}

    def prepare(self) -> None:
        """So that importing takes none of a timeout."""
        with self._active():
            pass

    @contextmanager
    def _active(self) -> Iterator[tuple[Callable[..., object], list[object]]]:
        from oas._user.importing.generators import global_generators, holdings
        from oas._user.importing.loading import imports_for

        with (self._imports or imports_for([self._code])).active([self._code]):
            if self._loaded is None:
                function = self._make_function()
                held = holdings(function)
                self._loaded = function, global_generators(held.has_compiled_code) + held.generators
            yield self._loaded

    def __call__(self, string: bytes) -> object:
        from oas._user.importing.generators import restoring, seed_all

        with self._active() as (function, generators), restoring(generators):
            seed_all(generators, [self._seed, zlib.crc32(string)])
            return function(self._space.point_of(string))
