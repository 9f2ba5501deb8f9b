"""A Gaussian process, which grows point by point.

It keeps the inverse of its covariance's Cholesky factor. A new point adds a row and leaves the
others, so pending points can stand last: they lower the variance, and leave the mean.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg import lapack

from oas._search.model.fitting import Fitter
from oas._search.model.metric import distances, distances_near
from oas._search.model.training_set import TrainingSet

_GROWTH_PER_FIT = 0.3
_MOST_NEW_PER_FIT = 200
_MOST_PENDING = 128
_LEAST_SHARE = 1e-12
"""The least share of the variance that is left at any point."""


class GaussianProcess:
    def __init__(self, sample: TrainingSet, scores_of: Callable[[np.ndarray], np.ndarray]) -> None:
        self._sample = sample
        self._scores_of = scores_of
        self._fitter = Fitter(sample.features, sample.is_noisy)
        self._next_fit = 0.0
        self._strings: list[bytes] = []
        """The strings that the inverse has a row for."""
        self._most_pending = min(_MOST_PENDING, sample.room)
        self._room = np.zeros((sample.room + self._most_pending,) * 2)

    def update(self, pending: Sequence[bytes] = ()) -> None:
        """To the sample as it is now. Not all its values may be equal."""
        sample = self._sample
        self.scores = self._scores_of(sample.fitness)
        if sample.seen >= self._next_fit:
            self._kernel = self._fitter.fitted(sample.rows, self.scores)
            self._next_fit = sample.seen + min(_GROWTH_PER_FIT * sample.seen, _MOST_NEW_PER_FIT)
            self._strings = []
        pending = pending[-self._most_pending :]
        rows = np.vstack([sample.rows, sample.rows_of(pending)]) if pending else sample.rows
        self._columns = np.ascontiguousarray(rows.T)
        self._factorise([*sample.strings, *pending], rows)
        self._solve()
        self.pending_rows = rows[len(sample) :]

    def _factorise(self, strings: list[bytes], rows: np.ndarray) -> None:
        kept = _shared_opening(self._strings, strings)
        end = len(strings)
        self._strings = strings
        self._inverse = self._room[:end, :end]
        if kept == end:
            return
        covariance = np.exp(-self.distances(rows[kept:]))
        earlier = self._room[:kept, :kept]
        explained = covariance[:, :kept] @ earlier.T
        left = covariance[:, kept:] - explained @ explained.T
        left += self._kernel.noise * np.eye(end - kept)
        corner, _ = lapack.dtrtri(np.linalg.cholesky(left), lower=True)
        self._room[kept:end, :kept] = -corner @ (explained @ earlier)
        self._room[kept:end, kept:end] = corner

    def _solve(self) -> None:
        """For the function's mean and variance, and each point's part in a prediction."""
        count = len(self.scores)
        inverse = self._room[:count, :count]
        ones, scores = np.vstack([np.ones(count), self.scores]) @ inverse.T
        self._mean = ones @ scores / (ones @ ones)
        residuals = scores - self._mean * ones
        self._variance = residuals @ residuals / count
        self._amounts = residuals @ inverse

    def distances(self, rows: np.ndarray) -> np.ndarray:
        """To its own points. Predictions take these."""
        return distances(rows, self._columns, self._kernel.weights)

    def distances_near(self, centre: np.ndarray, its: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return distances_near(centre, its, rows, self._columns, self._kernel.weights)

    def means(self, distances: np.ndarray) -> np.ndarray:
        return self._mean + np.exp(-distances[:, : len(self._amounts)]) @ self._amounts

    def deviations(self, distances: np.ndarray) -> np.ndarray:
        explained = np.exp(-distances) @ self._inverse.T
        share = np.maximum(1 - (explained**2).sum(axis=1), _LEAST_SHARE)
        return np.sqrt(self._variance * share)

    @property
    def beliefs(self) -> np.ndarray:
        """The means at the sample's own points: their scores without the noise."""
        return self.scores - self._kernel.noise * self._amounts


def _shared_opening(one: list[bytes], other: list[bytes]) -> int:
    length = min(len(one), len(other))
    if one[:length] == other[:length]:
        return length
    return next(index for index in range(length) if one[index] != other[index])
