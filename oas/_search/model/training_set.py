"""The measurements that a model learns from. Of too many, it keeps the best and the latest."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from oas._problems.spaces.product import Product
from oas._search.model.metric import Features

Measured = tuple[bytes, float]
"""A string and its fitness, which is NaN if the call has failed."""

_MOST_POINTS = 500
_MOST_NUMBERS = 2**21
_KEPT_SHARE = 0.8


class TrainingSet:
    def __init__(self, space: Product, is_noisy: bool) -> None:
        self._space = space
        self.is_noisy = is_noisy
        self.features = Features(space)
        self.room = max(10, min(_MOST_POINTS, _MOST_NUMBERS // self.features.count))
        self.strings: list[bytes] = []
        self.rows = np.empty((0, self.features.count))
        self._fitness = np.empty(0)
        self.seen = 0
        """With those that it has dropped."""

    def __len__(self) -> int:
        return len(self.strings)

    def add(self, new: Sequence[Measured]) -> None:
        if not new:
            return
        self.seen += len(new)
        strings = self.strings + [string for string, _ in new]
        fitness = np.append(self._fitness, [value for _, value in new])
        kept = self._worth_keeping(fitness)
        kept = kept[~_have_been_mended(strings, fitness)[kept]]
        added = [strings[index] for index in kept[kept >= len(self)]]
        self.rows = np.vstack([self.rows[kept[kept < len(self)]], self.rows_of(added)])
        self.strings = [strings[index] for index in kept.tolist()]
        self._fitness = fitness[kept]

    def _worth_keeping(self, fitness: np.ndarray) -> np.ndarray:
        if len(fitness) <= self.room:
            return np.arange(len(fitness))
        count = int(_KEPT_SHARE * self.room)
        if self.is_noisy:  # The best are the lucky ones.
            return np.arange(len(fitness) - count, len(fitness))
        by_fitness = np.argsort(np.nan_to_num(fitness, nan=-np.inf), kind="stable")
        best = by_fitness[-(count // 2) :]
        latest = np.sort(by_fitness[: -len(best)])[-(count - len(best)) :]
        return np.union1d(best, latest)

    def rows_of(self, strings: Sequence[bytes]) -> np.ndarray:
        return self.features.of(self._space.indices_in(strings))

    @property
    def has_a_value(self) -> np.ndarray:
        return ~np.isnan(self._fitness)

    @property
    def is_flat(self) -> bool:
        fitness = self.fitness
        return len(fitness) == 0 or fitness.min() == fitness.max()

    @property
    def fitness(self) -> np.ndarray:
        """A failure stands as low as the worst value, so that the search turns away from it."""
        values = self._fitness[self.has_a_value]
        return np.where(self.has_a_value, self._fitness, values.min() if len(values) else 0.0)


def _have_been_mended(strings: Sequence[bytes], fitness: np.ndarray) -> np.ndarray:
    """Which measurements are failures of a point that has a value too."""
    has_failed = np.isnan(fitness)
    if not has_failed.any():
        return has_failed
    with_a_value = set(compress(strings, ~has_failed))
    return has_failed & np.array([string in with_a_value for string in strings])
