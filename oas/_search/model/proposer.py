"""Proposing the new point with the best expected improvement.

It climbs to it from the best point, by the space's own moves. Two processes take turns: one sees
the plain values, and one only the ranks of the worse half. Each stays while it finds new bests.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from oas._problems.spaces.product import Product
from oas._search.model.gaussian_process import GaussianProcess
from oas._search.model.handover import Handover
from oas._search.model.scores import half_ranked_scores, plain_scores
from oas._search.model.threads import on_one_thread
from oas._search.model.training_set import Measured, TrainingSet
from oas._search.moves.walker import Walker

IsTaken = Callable[[bytes], bool]
"""Whether a string has a value, has failed or is pending."""

_RANDOM_POINTS = 8
_FAILURES_PER_TURN = 8
_MOST_STEPS = 8
_MOST_NEIGHBOURS = 160
_MOST_NUMBERS = 2**20
_MOST_TESTED_NEIGHBOURS = 80
_TRIES_TO_MEND = 2
"""Under a constraint, each neighbour and each try is a call of the user's test."""
_PROMISING = 10
_BY_CHANCE = 6
"""So many neighbours of a step get a variance, which costs far more than a mean."""
_EXPLORATION_FACTOR = 1.8
"""A factor on the standard deviation. Fitted to points that it has chosen, a model is too sure."""
_JITTER = 1e-6
"""A little noise breaks ties, which the last digits of linear algebra would break otherwise."""
_HOPELESS = -30.0
"""In standard deviations."""


class _Candidates(NamedTuple):
    indices: np.ndarray
    strings: list[bytes]


class Proposer:
    def __init__(self, space: Product, rng: np.random.Generator, is_noisy: bool) -> None:
        self._space = space
        self._rng = rng
        most = _MOST_TESTED_NEIGHBOURS if space.feasible else _MOST_NEIGHBOURS
        self._neighbours = min(most, max(8, _MOST_NUMBERS // space.bits))
        self._walker = Walker(space, self._neighbours, _TRIES_TO_MEND)
        self._walker.seed(rng)
        self._sample = TrainingSet(space, is_noisy)
        self._processes = [
            GaussianProcess(self._sample, scores) for scores in (plain_scores, half_ranked_scores)
        ]
        self.handover = Handover(self._sample, space.moves)
        self._best = -math.inf
        self._failures = 0

    def learn(self, new: Sequence[Measured]) -> None:
        self._sample.add(new)
        self.handover.learn(new)
        if new:
            self._walker.go_to(self._space.indices_in([new[-1][0]])[0])
        for _, fitness in new:
            if fitness > self._best:
                self._best = fitness
                self._failures = 0

    def proposal(self, pending: Sequence[bytes], is_taken: IsTaken) -> bytes | None:
        """None if it has come upon no new point."""
        sample = self._sample
        if sample.has_a_value.sum() < _RANDOM_POINTS or sample.is_flat:
            return self._by_chance(is_taken)
        if self._failures == _FAILURES_PER_TURN:
            self._failures = 0
            self._processes.reverse()
        self._failures += 1
        with on_one_thread():
            self._processes[0].update(pending)
            return self._climb(self._processes[0], is_taken)

    def _by_chance(self, is_taken: IsTaken) -> bytes | None:
        is_flat = len(self._sample) >= _RANDOM_POINTS
        for count in (1, self._neighbours):
            found = self._new(self._walker.anywhere(count, leans=is_flat), is_taken)
            if found.strings:
                return found.strings[0]
        if not self._sample.strings:
            return None
        [latest] = self._space.indices_in(self._sample.strings[-1:])
        nearest = self._nearest_new(latest, is_taken)
        return nearest.strings[0] if nearest else None

    def _climb(self, process: GaussianProcess, is_taken: IsTaken) -> bytes | None:
        sample = self._sample
        merits = process.beliefs if sample.is_noisy else process.scores
        merits = np.where(sample.has_a_value, merits, -np.inf)
        start = int(np.argmax(merits + self._jitter(len(merits))))
        to_beat = merits[start]
        if len(process.pending_rows):
            to_beat = max(to_beat, process.means(process.distances(process.pending_rows)).max())

        here = sample.rows[start]
        [from_here] = process.distances(here[None])
        [indices] = self._space.indices_in([sample.strings[start]])
        candidates = self._nearest_new(indices, is_taken)
        chosen = None
        its_promise = -math.inf
        for _ in range(_MOST_STEPS):
            if not candidates or not candidates.strings:
                break
            rows = sample.features.of(candidates.indices)
            distances = process.distances_near(here, from_here, rows)
            best, promise = self._most_promising(process, distances, to_beat)
            if promise <= its_promise * (1 + _JITTER):
                break
            chosen = candidates.strings[best]
            its_promise = promise
            here = rows[best]
            from_here = distances[best]
            near = self._walker.near(candidates.indices[best], self._neighbours)
            candidates = self._new(near, is_taken)
        return chosen

    def _most_promising(
        self, process: GaussianProcess, distances: np.ndarray, to_beat: float
    ) -> tuple[int, float]:
        """The index of the most promising candidate, and its expected improvement."""
        means = process.means(distances)
        by_mean = np.argsort(-means + self._jitter(len(means)))
        others = by_mean[_PROMISING:]
        some = np.append(by_mean[:_PROMISING], self._rng.permutation(others)[:_BY_CHANCE])
        deviations = _EXPLORATION_FACTOR * process.deviations(distances[some])
        promises = _expected_improvement(means[some] - to_beat, deviations)
        best = np.argmax(promises * (1 + self._jitter(len(some))))
        return int(some[best]), float(promises[best])

    def _jitter(self, count: int) -> np.ndarray:
        return _JITTER * self._rng.random(count)

    def _nearest_new(self, indices: np.ndarray, is_taken: IsTaken) -> _Candidates | None:
        for points in self._ever_further(indices):
            found = self._new(points, is_taken)
            if found.strings:
                return found
        return None

    def _ever_further(self, indices: np.ndarray) -> Iterator[np.ndarray]:
        for moves in (1, 2, 3, 5):
            yield self._walker.near(indices, self._neighbours, moves)
        yield self._walker.anywhere(self._neighbours)

    def _new(self, indices: np.ndarray, is_taken: IsTaken) -> _Candidates:
        strings = self._space.strings_of(indices)
        new = [index for index, string in enumerate(strings) if not is_taken(string)]
        return _Candidates(indices[new], [strings[index] for index in new])


def _expected_improvement(lead: np.ndarray, deviations: np.ndarray) -> np.ndarray:
    z = np.maximum(lead / deviations, _HOPELESS)
    return deviations * (z * ndtr(z) + np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi))
