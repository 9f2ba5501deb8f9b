"""When the model ends a phase, and so lets a selector hand over to another search.

It goes on for as long as it finds new bests. A function that looks linear ends the phase before two
passes over all moves. A descent solves that in one more, so it takes at most 3n evaluations.
"""

import math
from collections.abc import Sequence

import numpy as np

from oas._search.model.threads import on_one_thread
from oas._search.model.training_set import Measured, TrainingSet

_LEAST_PATIENCE = 50
_MOST_PROPOSALS = 500
_MISFIT_OF_THE_SPREAD = 1e-4
_MISFIT_OF_THE_SIZE = 1e-13
"""A linear function may be rounded by so much. In doubt it counts as linear."""


class Handover:
    def __init__(self, sample: TrainingSet, moves: int) -> None:
        self._sample = sample
        self._patience = max(_LEAST_PATIENCE, moves // 2)
        """Values in a row without a new best. It waits longer where a descent costs more."""
        self._most_if_linear = 2 * moves - 2
        self._best = -math.inf
        self._proposals = 0
        self._failures = 0
        """Both are of this phase."""

    def learn(self, new: Sequence[Measured]) -> None:
        for _, fitness in new:
            if fitness > self._best:
                self._best = fitness
                self._failures = 0
            elif self._proposals > 0:  # What came before the phase is of other searches.
                self._failures += 1

    def count_a_proposal(self) -> bool:
        """Return whether it is the last of its phase."""
        self._proposals += 1
        if not self._is_due():
            return False
        self._proposals = 0
        self._failures = 0
        return True

    def _is_due(self) -> bool:
        if self._failures >= self._patience or self._proposals >= _MOST_PROPOSALS:
            return True
        return self._proposals == self._most_if_linear and looks_linear(self._sample)


def looks_linear(sample: TrainingSet) -> bool:
    """Whether a weighted sum of the features gives all values."""
    rows = sample.rows[sample.has_a_value]
    values = sample.fitness[sample.has_a_value]
    if not np.isfinite(values).all():
        return False
    if sample.is_flat:
        return True
    values = values / np.abs(values).max()
    values -= values.mean()
    terms = rows - rows.mean(axis=0)
    with on_one_thread():
        weights = np.linalg.lstsq(terms, values)[0]
    misfit = np.abs(terms @ weights - values).max()
    return bool(misfit <= _MISFIT_OF_THE_SPREAD * np.ptp(values) + _MISFIT_OF_THE_SIZE)
