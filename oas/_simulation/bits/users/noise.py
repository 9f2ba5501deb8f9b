"""Giving each run of a user's function its own noise."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from oas._compiling.user.importing.generators import (
    global_generators,
    holdings,
    restoring,
    seed_all,
    state_of,
)
from oas._compiling.user.keywords import wants_rng
from oas._plan.job import Job
from oas._problems.fitness._problem import Objective
from oas._search.moves.walker import RandomPoints


class Noise:
    """The parameter `rng`, if the function has one without a generator of its own."""

    def __init__(self, job: Job, function: Callable[..., object]) -> None:
        self._key = job.stream_key.tolist()
        self.generators: list[object] = []
        self._shared: list[object] = []
        """The generators from which a user's operator or selector may draw too."""
        self._seeded: bytes | None = None
        self.was_drawn_from = False
        self.function = function
        if wants_rng(function):
            bits = np.random.PCG64(0)
            self.generators.append(bits)
            self.function = partial(function, rng=np.random.Generator(bits))

    def begin(self, run: int) -> None:
        seed_all(self.generators, [*self._key, run])
        if self._seeded is None:
            self._seeded = self._states()

    def end(self) -> None:
        """The first run tells whether the function draws. To look at each would take too long."""
        if self._seeded:
            self.was_drawn_from = self._states() != self._seeded
            self._seeded = b""

    def _states(self) -> bytes:
        own = [each for each in self.generators if not any(each is one for one in self._shared)]
        return pickle.dumps([state_of(generator) for generator in own])


class _OwnedNoise(Noise):
    """Also the global generators, and those that the function holds."""

    def __init__(self, job: Job, function: Objective) -> None:
        super().__init__(job, function)
        self._problem = job.problem
        held = holdings(function)
        self._held = held.generators
        of_the_process = global_generators(held.has_compiled_code)
        self.generators += of_the_process
        if job.plan.user_parts:
            self._shared = of_the_process

    @contextmanager
    def in_charge(self) -> Iterator[Noise]:
        with restoring(self.generators + self._held):
            seed_all(self.generators, [0])  # For what a setup draws before the first run.
            if self._held:
                self._make_the_first_call()
            self.generators += self._held
            yield self

    def _make_the_first_call(self) -> None:
        """An instance that is drawn in it must not depend on the run."""
        space = self._problem.users_space()
        rng = np.random.default_rng(0)
        with suppress(Exception):
            self.function(space.point(RandomPoints(space, rng).anywhere()))


@contextmanager
def noise_if_any(job: Job) -> Iterator[Noise | None]:
    """None for a built-in problem."""
    if job.problem.make_function is None:
        yield None
    elif job.problem.code:
        with _OwnedNoise(job, job.problem.make_function()).in_charge() as noise:
            yield noise
    else:
        yield Noise(job, job.problem.make_function())
