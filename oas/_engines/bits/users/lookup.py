"""Looking strings up before a run calls its function, for `remember` and for a journal."""

import math
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from oas._archive.archive import Archive
from oas._archive.records import Records
from oas._archive.rows import Row
from oas._compiled.turn import Turn
from oas._plan.job import Job
from oas._spaces.space import packed

_MOST_BYTES = 2**28
_BYTES_PER_ENTRY = 200
"""Besides the string's bits: Python's objects, and their places in a table that has just grown."""
_LEAST_REPEATS = 100_000
_REPEATS_PER_BIT = 100
_NOISY_REPEATS_PER_VARIABLE = 50


def most_repeats(job: Job) -> int:
    """In a row. A run that has made so many is exhausted."""
    if job.problem.is_noisy:  # It then measures again, which is no loss.
        return _NOISY_REPEATS_PER_VARIABLE * job.n
    return max(_LEAST_REPEATS, _REPEATS_PER_BIT * job.n)


class Lookup:
    def __init__(self, job: Job, records: Records | None = None) -> None:
        self._space = job.problem.space
        self._sign = job.problem.sign
        self._repeats_are_free = job.remembers
        self._capacity = _MOST_BYTES // (_BYTES_PER_ENTRY + self._space.bits // 8)
        self._most_repeats = most_repeats(job)
        asks_a_search = any("search" in stage.settings for stage in job.plan)
        self._repeats_are_slow = asks_a_search or job.plan.reads_archive
        self.records = records
        self.archive = Archive(self._space, self._sign)
        """Of the latest run."""
        self.unmet: set[bytes] = set()
        """In the records, but no repeat to this run."""
        self.is_replaying = False
        self.after_the_replay: Callable[[], object] = bool
        """It is called once, when a run has no more of the journal's rows to follow."""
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
        self.unmet = set(self.records.values) if self.records else set()
        self.is_replaying = bool(self.unmet) and not self.calls
        self._met: deque[bytes] = deque()
        self._best_met = -math.inf
        self._repeats_in_a_row = 0
        self.is_exhausted = False
        self.free_repeats = 0

    def fitness(self) -> float:
        """Of the current x, as one to be maximised. NaN ends the run."""
        string = packed(self._x)
        values = self.archive.values
        if string in values:
            return self._repeat(string)
        values[string] = self._first_value(string)
        fitness = self._sign * values[string]
        self._repeats_in_a_row = 0
        self._met.append(string)
        if fitness > self._best_met:
            self._best_met = fitness
            self.archive.best = string
        if len(self._met) > self._capacity:
            self._forget(self._met.popleft())
        return fitness

    def _first_value(self, string: bytes) -> float:
        if self.records and string in self.unmet:
            self.unmet.remove(string)
            if not self.unmet:
                self._end_the_replay()
            return self.records.values[string]
        if self.records and self.is_replaying:
            self.records.warn_of_another_run(len(self._met))
            self._end_the_replay()
        return self._call_and_record(string)

    def _forget(self, string: bytes) -> None:
        del self.archive.values[string]
        self.archive.forgotten += 1
        if self.archive.best == string:
            self.archive.best = None
        if self.records:
            self.unmet.add(string)

    def _repeat(self, string: bytes) -> float:
        self._repeats_in_a_row += 1
        finds_nothing_new = self._repeats_in_a_row >= self._most_repeats
        if finds_nothing_new:
            self._end_the_replay()
        if self._repeats_are_free:
            self._turn.allowance += 1
            self.free_repeats += 1
            self.on_free_repeat()
            self.is_exhausted = finds_nothing_new or (self._repeats_are_slow and self._is_solved())
        elif self.records and not self.records.has_a_repeat:
            self.records.has_a_repeat = True  # It finds noise before much has been spent.
            value = self._call_and_record(string)
            self.records.require_same(string, value, "the function then gave")
        return math.nan if self.is_exhausted else self._sign * self.archive.values[string]

    def _is_solved(self) -> bool:
        """Whether all strings have been met, and the best of them has been a parent."""
        return self._space.is_covered_by(len(self._met)) and self._best_met <= self._turn.best

    def _call_and_record(self, string: bytes) -> float:
        self.calls += 1
        if self.records is None:
            return self._function(self._x)
        began = time.monotonic()
        value = self._function(self._x)
        self.records.add(Row(string, value), time.monotonic() - began)
        return value

    def _end_the_replay(self) -> None:
        if self.is_replaying:
            self.is_replaying = False
            self.after_the_replay()
