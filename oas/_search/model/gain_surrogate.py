"""What a process expects a step to gain, for a search that runs ahead of its values."""

from collections.abc import Sequence

import numpy as np

from oas._problems.spaces.product import Product
from oas._search.model.gaussian_process import GaussianProcess
from oas._search.model.scores import plain_scores, unit_of_plain_scores
from oas._search.model.threads import on_one_thread
from oas._search.model.training_set import Measured, TrainingSet

_LEAST_POINTS = 16
_DECIMALS = 6
"""Scores are rounded, so that the last digits of linear algebra decide nothing."""


class GainSurrogate:
    def __init__(self, space: Product, is_noisy: bool) -> None:
        self._space = space
        self._sample = TrainingSet(space, is_noisy)
        self._process = GaussianProcess(self._sample, plain_scores)
        self._unit = np.nan
        """The fitness that a score of 1 stands for. It is NaN while there is nothing to go by."""

    @property
    def measurements(self) -> int:
        """The number of measurements that it has learned from."""
        return self._sample.seen

    def learn(self, new: Sequence[Measured]) -> None:
        if not new:
            return
        sample = self._sample
        sample.add(new)
        self._unit = np.nan
        if len(sample) >= _LEAST_POINTS and not sample.is_flat:
            with on_one_thread():
                self._process.update()
            self._unit = unit_of_plain_scores(sample.fitness, self._process.scores)

    def gain(self, parent: np.ndarray, child: np.ndarray) -> float | None:
        """From one code to the other. None if it cannot tell."""
        if not np.isfinite(self._unit):
            return None
        process = self._process
        rows = self._sample.features.of(self._space.indices(np.array([parent, child])))
        with on_one_thread():
            before, after = process.means(process.distances(rows))
        return round(float(after - before), _DECIMALS) * self._unit
