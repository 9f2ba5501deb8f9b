"""Looking strings up before a run calls its function, for `remember` and for a journal."""

import math
from collections.abc import Callable

import numpy as np

from oas._compiling.compiled.turn import Turn
from oas._plan.job import Job
from oas._problems.spaces.space import packed
from oas._simulation.archive.archive import Archive
from oas._simulation.archive.checks import Checks
from oas._simulation.archive.replay import Replay
from oas._simulation.archive.rows import TOLD, Row
from oas._simulation.bits.exhaustion import Exhaustion

_ROOM = 2**28
_ROOM_PER_ENTRY = 200
"""Besides a byte for each eight bits. Released runs forget by these two, so they must stay."""


class Lookup:
    def __init__(
        self, job: Job, replay: Replay | None = None, checks: Checks | None = None
    ) -> None:
        """A run with a journal has both its `replay` and its `checks`."""
        self._space = job.problem.space
        self._sign = job.problem.sign
        self._repeats_are_free = job.remembers
        self._capacity = _ROOM // (_ROOM_PER_ENTRY + self._space.bits // 8)
        self._exhaustion = Exhaustion(job)
        asks_a_search = any("search" in stage.settings for stage in job.plan)
        self._repeats_are_slow = asks_a_search or job.plan.reads_archive
        self._replay = replay
        self._checks = checks
        self.archive = Archive(self._space, self._sign)
        """The latest run's."""
        self.is_replaying = False
        self.after_the_replay: Callable[[], object] = bool
        """A hook that is called once, when a run has no more of the journal's rows to follow."""
        self.on_free_repeat: Callable[[], object] = bool
        self.calls = 0

    def connect(self, function: Callable[[np.ndarray], float], x: np.ndarray) -> None:
        """`x` holds the string that a run asks for."""
        self._function = function
        self._x = x

    def value_of(self, string: bytes) -> float:
        """By a call that checks something."""
        return self._function(self._space.unpacked(string).astype(np.int64))

    def begin(self, turn: Turn) -> None:
        self._turn = turn
        self.archive = Archive(self._space, self._sign)
        self.is_replaying = bool(self._replay and self._replay.unmet) and not self.calls
        self._best_met = -math.inf
        self._repeats_in_a_row = 0
        self.is_exhausted = False
        self.free_repeats = 0

    def fitness(self) -> float:
        """The fitness of the current x, as one to be maximised. NaN ends the run."""
        string = packed(self._x)
        archive = self.archive
        if string in archive.values:
            return self._repeat(string)
        value = self._first_value(string) if self._replay else self._call(string)
        archive.note_told(Row(string, value, TOLD, archive.measurements + 1))
        fitness = self._sign * value
        self._repeats_in_a_row = 0
        if fitness > self._best_met:
            self._best_met = fitness
        if len(archive.rows) > self._capacity:
            self._forget_the_oldest()
        return fitness

    def _call(self, string: bytes) -> float:
        self.calls += 1
        return self._function(self._x)

    def _first_value(self, string: bytes) -> float:
        replay = self._replay
        assert replay
        row = replay.recall(Row(string))
        if self.is_replaying and not row:
            replay.warn_of_another_run()
        if not row or not replay.unmet:
            self._end_the_replay()
        return row.value if row else replay.call_and_record(string, self._call)

    def _forget_the_oldest(self) -> None:
        row = self.archive.forget_the_oldest()
        if self._replay:
            self._replay.unmet[row.key] = row

    def _repeat(self, string: bytes) -> float:
        value = self.archive.values[string]
        self._repeats_in_a_row += 1
        finds_nothing_new = self._repeats_in_a_row >= self._exhaustion.most_repeats
        if finds_nothing_new:
            self._end_the_replay()
        if self._repeats_are_free:
            self._turn.allowance += 1
            self.free_repeats += 1
            self.on_free_repeat()
            self.is_exhausted = finds_nothing_new or self._is_solved()
        elif self._replay and self._checks and not self._checks.has_a_repeat:
            self._checks.has_a_repeat = True  # It finds noise before much has been spent.
            again = self._replay.call_and_record(string, self._call)
            self._checks.require_same(Row(string, value), again, seen=self.archive.values.values())
        return math.nan if self.is_exhausted else self._sign * value

    def _is_solved(self) -> bool:
        """Whether all strings have been met, and the best of them has been a parent."""
        points = len(self.archive.values)
        has_met_all = self._repeats_are_slow and self._space.is_covered_by(points)
        if has_met_all or self._exhaustion.knows_all_feasible_points(
            points, self._repeats_in_a_row
        ):
            return self._best_met <= self._turn.best
        return False

    def _end_the_replay(self) -> None:
        if self.is_replaying:
            self.is_replaying = False
            self.after_the_replay()
