"""Calling the model from the loop, with all that the run's archive knows."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oas._compiling.compiled.native import Callback
from oas._compiling.compiled.stream_numbers import RandomStream
from oas._compiling.user.replay_log import ReplayLog
from oas._plan.job import Job
from oas._problems.spaces.product import as_product
from oas._problems.spaces.space import Space, packed
from oas._search.algorithms.model import Proposing
from oas._simulation.archive.archive import Archive

if TYPE_CHECKING:
    from oas._search.model.proposer import Proposer

_MOST_MISSES = 30
"""Searches for a new point that fail in a row. It then waits for another stage to find one."""


class _Proposal(NamedTuple):
    string: bytes
    ends_phase: bool


class Modelling:
    name = "the model"
    _proposer: "Proposer"

    def __init__(
        self, job: Job, stage: int, space: Space, x: np.ndarray, archive: Callable[[], Archive]
    ) -> None:
        """`archive` gives that of the latest run."""
        self._job = job
        self._stage = stage
        self._space = space
        self._x = x
        self._latest_archive = archive
        self.replay_log: ReplayLog[_Proposal] = ReplayLog()
        self.callback = Callback(self._propose, self.name)
        self.state = Proposing({"n": job.bits}, propose=self.callback)

    def begin(self, run: int) -> None:
        from oas._search.model.proposer import Proposer  # SciPy takes a while to import.

        rng = np.random.default_rng(self._job.entropy(run, RandomStream.MODEL, self._stage))
        self._proposer = Proposer(as_product(self._space), rng, self._job.problem.is_noisy)
        self._archive = self._latest_archive()
        self._learned = 0
        self._misses = 0
        self._latest: bytes | None = None

    def _propose(self) -> float:
        string, ends_phase = self.replay_log.answer(self._next_proposal)
        if ends_phase:
            self.state.ends_phase = True
        [positions] = (self._space.unpacked(string) != self._x).nonzero()
        self.state.positions[: len(positions)] = positions
        return len(positions)

    def _next_proposal(self) -> _Proposal:
        """A better point that the run has passed over comes first. It costs nothing."""
        archive = self._archive
        best = archive.best
        if best and best != self._latest and archive.fitness(best) > self.state.parents_fitness:
            self._latest = best
            return _Proposal(best, ends_phase=False)
        self._latest = None
        string = self._new_string()
        if string is None:
            return _Proposal(packed(self._x), ends_phase=True)
        ends_phase = self._proposer.handover.count_a_proposal()
        return _Proposal(string, ends_phase)

    def _new_string(self) -> bytes | None:
        archive = self._archive
        new = archive.measured_since(self._learned)
        self._learned = archive.measurements
        if new:
            self._misses = 0
        if self._misses >= _MOST_MISSES:
            return None
        self._misses += 1
        self._proposer.learn(new)
        string = self._proposer.proposal(archive.awaited(), archive.__contains__)
        if string:
            self._misses = 0
        return string
