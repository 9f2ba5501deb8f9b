"""What noisy measurements are worth: a process pools each point's with those of its neighbours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oas._model.process import Process
from oas._model.sample import Measured, Sample
from oas._model.scores import plain_scores
from oas._model.threads import on_one_thread
from oas._spaces.product import Product

_CONTENDERS = 16
_BENEFIT_OF_THE_DOUBT = 2.0
"""In standard deviations."""
_DECIMALS = 8
"""Of scores, so that the last digits of linear algebra decide nothing."""


class Judgement(NamedTuple):
    beliefs: dict[bytes, float]
    """The fitness of each point without its luck, the best first."""
    contenders: list[bytes]
    """Those that may well be the best, by how much another measurement is worth."""


class Judge:
    def __init__(self, space: Product) -> None:
        self._sample = Sample(space, is_noisy=True)
        self._process = Process(self._sample, plain_scores)

    def judgement(self, new: Sequence[Measured]) -> Judgement:
        """Of the latest points that have a finite value."""
        sample = self._sample
        sample.add(new)
        fitness = sample.fitness
        usable = np.flatnonzero(sample.has_a_value & np.isfinite(fitness))
        if sample.is_flat or len(usable) == 0:
            beliefs = {sample.strings[row]: float(fitness[row]) for row in usable}
            return Judgement(beliefs, list(beliefs))

        process = self._process
        with on_one_thread():
            process.update()
            means = process.beliefs.round(_DECIMALS)
            one_each = np.array(list({sample.strings[row]: row for row in usable}.values()))
            ranked = one_each[np.argsort(-means[one_each], kind="stable")]
            leading = ranked[:_CONTENDERS]
            deviations = process.deviations(process.distances(sample.rows[leading]))
        hopes = means[leading] + _BENEFIT_OF_THE_DOUBT * deviations.round(_DECIMALS)
        as_fitness = np.interp(means, np.sort(process.scores[usable]), np.sort(fitness[usable]))
        return Judgement(
            {sample.strings[row]: float(as_fitness[row]) for row in ranked},
            [sample.strings[row] for row in leading[np.argsort(-hopes, kind="stable")]],
        )
