"""Giving each run of a user's function its own noise, and telling its copies apart."""

import inspect
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import cloudpickle
import numpy as np
from numba import _helperlib

from oas._plan.job import Job
from oas._problems._problem import Objective
from oas._user.generators import holdings, reseed, set_state, state_of

_PROBE_DENSITIES = (0.5, 0.1, 0.9)


def fixed_strings(n: int, densities: tuple[float, ...] = _PROBE_DENSITIES) -> list[np.ndarray]:
    draws = np.random.default_rng(0)
    return [(draws.random(n) < density).astype(np.uint8) for density in densities]


def global_generators() -> list[object]:
    return [np.random, random, _NumbaGenerator("np"), _NumbaGenerator("py")]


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


class Noise:
    """The parameter `rng`, if the function has one without a generator of its own."""

    def __init__(self, job: Job, function: Callable[..., object]) -> None:
        self._key = job.stream_key.tolist()
        self._generators: list[object] = []
        self.function = function
        with suppress(KeyError, TypeError, ValueError):  # Built-in functions have no signature.
            rng = inspect.signature(function).parameters["rng"]
            if rng.default is None or rng.default is rng.empty:
                bits = np.random.PCG64(0)
                self._generators.append(bits)
                self.function = partial(function, rng=np.random.Generator(bits))
        self.witness = np.empty(0)

    def begin(self, run: int) -> None:
        self._seed([*self._key, run])

    def _seed(self, entropy: list[int]) -> None:
        seed_all(self._generators, entropy)


class _OwnedNoise(Noise):
    """Also the global generators, and those that the function holds."""

    def __init__(self, job: Job, function: Objective) -> None:
        super().__init__(job, function)
        self._n = job.n
        self._bare = function
        self._holdings = holdings(function)
        self._generators += global_generators()

    @contextmanager
    def in_charge(self) -> Iterator[Noise]:
        own = self._holdings.generators
        before = self._snapshot()
        with restoring(self._generators + own):
            self._seed([0])  # For what is drawn before the first run, such as by a setup.
            if own:
                # An instance that is drawn at the first call must not depend on the run.
                self._probe(_PROBE_DENSITIES[:1])
            self._generators += own
            yield self
            if own or not before or self._snapshot() != before:
                values, again = (self._probe(_PROBE_DENSITIES) for _ in range(2))
                # Noise that oas cannot seed hides a difference between copies.
                if np.array_equal(values, again, equal_nan=True):
                    self.witness = values

    def _snapshot(self) -> bytes | None:
        with suppress(Exception):
            return None if self._holdings.is_shared else cloudpickle.dumps(self._bare)
        return None

    def _probe(self, densities: tuple[float, ...]) -> np.ndarray:
        """The values of fixed strings, under fixed noise."""
        self._seed([0])
        values = np.full(len(densities), np.nan)
        for index, x in enumerate(fixed_strings(self._n, densities)):
            with suppress(Exception):
                values[index] = np.asarray(self.function(x.astype(np.int64)), float).item()
        return values


class _NumbaGenerator:
    """Compiled functions draw from generators of their own, one pair per thread."""

    def __init__(self, kind: str) -> None:
        helpers: Any = _helperlib
        pointer = getattr(helpers, f"rnd_get_{kind}_state_ptr")()
        self.getstate = partial(helpers.rnd_get_state, pointer)
        self.setstate = partial(helpers.rnd_set_state, pointer)
        self.seed = partial(helpers.rnd_seed, pointer)


@contextmanager
def noise_of(job: Job, function: Objective) -> Iterator[Noise]:
    if job.problem.code:
        with _OwnedNoise(job, function).in_charge() as noise:
            yield noise
    else:
        yield Noise(job, function)
