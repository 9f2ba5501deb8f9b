"""Guessing an offspring's fitness: its flips gain what they gained when they were last measured.

For flips that have not been measured, a run that has a model asks that.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oas._plan.job import Job
from oas._problems.spaces.product import as_product
from oas._simulation.archive.archive import Archive

if TYPE_CHECKING:
    from oas._search.model.gain_surrogate import GainSurrogate

_RATE = 0.1
"""The weight of the latest loss in the usual one."""

Move = tuple[bytes, bytes]
"""The positions that are flipped, and the bits that stand there before."""


class GuessedStep(NamedTuple):
    parent: bytes
    child: bytes
    move: Move
    back: Move


class Guesser:
    def __init__(self, archive: Archive, forecast: "GainSurrogate | None") -> None:
        self._archive = archive
        self._forecast = forecast
        self._gains: dict[Move, float] = {}
        self._unmeasured: list[GuessedStep] = []
        self._usual_loss = 0.0

    def expect(self, parent: bytes, child: bytes, x: np.ndarray, flips: np.ndarray) -> None:
        """The child has been asked for. `x` is the parent."""
        positions, before = move = _move(x, flips)
        back = positions, bytes(bit ^ 1 for bit in before)
        self._unmeasured.append(GuessedStep(parent, child, move, back))

    def learn(self) -> None:
        archive = self._archive
        waiting = []
        for step in self._unmeasured:
            if step.parent in archive.values and step.child in archive.values:
                self._learn_from(step)
            elif step.child in archive.pending or step.parent in archive.pending:
                waiting.append(step)
        self._unmeasured = waiting

    def _learn_from(self, step: GuessedStep) -> None:
        before, after = map(self._archive.fitness, (step.parent, step.child))
        gain = after - before
        if math.isnan(gain):
            return
        self._gains[step.move] = gain
        self._gains[step.back] = -gain
        if math.isfinite(gain):
            self._usual_loss += (_RATE if self._usual_loss else 1) * (abs(gain) - self._usual_loss)

    def gain(self, x: np.ndarray, flips: np.ndarray) -> float:
        gain = self._gains.get(_move(x, flips))
        if gain is None:
            gain = self._by_the_model(x, flips)
        if gain is None:
            gain = self._by_single_flips(x, flips)
        return gain

    def _by_the_model(self, x: np.ndarray, flips: np.ndarray) -> float | None:
        forecast = self._forecast
        if forecast is None:
            return None
        forecast.learn(self._archive.measured_since(forecast.measurements))
        child = x.copy()
        child[flips] ^= 1
        return forecast.gain(x, child)

    def _by_single_flips(self, x: np.ndarray, flips: np.ndarray) -> float:
        """Most lose, so that is the guess for a new one."""
        loss = self._usual_loss or 1.0
        singles = (_move(x, flips[i : i + 1]) for i in range(len(flips)))
        total = sum(self._gains.get(single, -loss) for single in singles)
        return -loss if math.isnan(total) else total


def guesser_for(job: Job, archive: Archive) -> Guesser:
    """A rule without a model is for cheaper functions, and does not pay for one here."""
    if not job.plan.reads_archive:
        return Guesser(archive, None)
    from oas._search.model.gain_surrogate import GainSurrogate  # SciPy takes a while to import.

    return Guesser(archive, GainSurrogate(as_product(archive.space), job.problem.is_noisy))


def _move(x: np.ndarray, flips: np.ndarray) -> Move:
    ordered = np.sort(flips) if len(flips) > 1 else flips
    return ordered.tobytes(), x[ordered].tobytes()
