"""The strings whose values are known, in order. `remember` and `journal` both look them up here.

A value from a file is trusted only as far as it can be checked. So a few rows are evaluated again
before a run, and so is whatever a run reports.
"""

import math
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from oas._compiled.turn import Turn
from oas._engines.bits.users.journal import Journal, Row
from oas._errors import BadAnswer, OasError, describe, warn
from oas._input.rounding import differ_by_rounding_alone
from oas._plan.job import Job

_MOST_BYTES = 2**28
_BYTES_PER_ENTRY = 200
"""Besides the string's bits: Python's objects, and their places in a table that has just grown."""
_LEAST_PATIENCE = 100_000
_PATIENCE_PER_BIT = 100
_SECONDS_WORTH_A_SYNC = 0.05
_FEW_ROWS = 0.1
"""A run that has met no more than this share of the rows is not the run that wrote them."""


class Archive:
    def __init__(self, job: Job, journal: Journal | None = None) -> None:
        self._n = job.n
        self._sign = job.problem.sign
        self._repeats_are_free = job.problem.remembers
        self._capacity = _MOST_BYTES // (_BYTES_PER_ENTRY + job.n // 8)
        self._patience = max(_LEAST_PATIENCE, _PATIENCE_PER_BIT * job.n)
        self._asks_a_search = any("search" in stage.settings for stage in job.plan)
        self._journal = journal

        self._values: dict[bytes, float] = {}
        """By packed string, as the function has given them."""
        self._unconfirmed: dict[bytes, int] = {}
        """The line of each row that the function has not given in this process."""
        self._has_tested_a_repeat = False
        """One string is evaluated twice, to find noise before much has been spent."""
        self.is_replaying = False
        self.after_the_replay: Callable[[], object] = bool
        """It is called once, when a run has no more of the journal's rows to follow."""
        self.calls = 0
        self.checks = 0
        """Of the calls, those that have confirmed a row."""
        for row in journal.read() if journal else []:
            self._take(row)

    def _take(self, row: Row) -> None:
        if row.string in self._values:
            self._has_tested_a_repeat = True
            self._require_same(row.string, row.value, f"line {row.line} gives")
        else:
            self._values[row.string] = row.value
            self._unconfirmed[row.string] = row.line
            self.is_replaying = True

    # In a run.

    def connect(self, function: Callable[[np.ndarray], float], x: np.ndarray) -> None:
        """`x` holds the string that a run asks for."""
        self._function = function
        self._x = x

    def begin(self, turn: Turn) -> None:
        self._turn = turn
        if self._journal is None:
            self._values = {}
        self._unmet = set(self._values)
        """Known, but no repeat to this run."""
        self._met: deque[bytes] = deque()
        self._best_met = -math.inf
        self._repeats_in_a_row = 0
        self.is_exhausted = False
        self.free_repeats = 0

    def fitness(self) -> float:
        """Of the current x, as one to be maximised. NaN ends the run."""
        string = np.packbits(self._x).tobytes()
        if string in self._unmet:
            self._unmet.remove(string)
            if not self._unmet:
                self._end_the_replay()
        elif string in self._values:
            return self._repeat(string)
        else:
            if self.is_replaying:
                self._warn_of_another_run()
                self._end_the_replay()
            self._values[string] = self._call_and_record(string)
        fitness = self._sign * self._values[string]
        self._repeats_in_a_row = 0
        self._met.append(string)
        if fitness > self._best_met:
            self._best_met = fitness
        if len(self._met) > self._capacity:
            self._forget(self._met.popleft())
        return fitness

    def _forget(self, string: bytes) -> None:
        if self._journal:
            self._unmet.add(string)
        else:
            del self._values[string]

    def _repeat(self, string: bytes) -> float:
        self._repeats_in_a_row += 1
        finds_nothing_new = self._repeats_in_a_row >= self._patience
        if finds_nothing_new:
            self._end_the_replay()
        if self._repeats_are_free:
            self._turn.allowance += 1
            self.free_repeats += 1
            self.is_exhausted = finds_nothing_new or (self._asks_a_search and self._is_solved())
        elif not self._has_tested_a_repeat:
            self._has_tested_a_repeat = True
            self._require_same(string, self._call_and_record(string), "the function then gave")
        return math.nan if self.is_exhausted else self._sign * self._values[string]

    def _is_solved(self) -> bool:
        """Whether all strings have been met, and the best of them has been a parent."""
        has_met_all = len(self._met).bit_length() > self._n
        return has_met_all and self._best_met <= self._turn.best

    def _call_and_record(self, string: bytes) -> float:
        self.calls += 1
        if self._journal is None:
            return self._function(self._x)
        began = time.monotonic()
        value = self._function(self._x)
        was_slow = time.monotonic() - began > _SECONDS_WORTH_A_SYNC
        self._values.setdefault(string, value)  # So that a file that is written again has it.
        if not self._journal.was_mended(self._values):
            self._journal.append([(string, value)], must_sync=was_slow)
        return value

    def _end_the_replay(self) -> None:
        if self.is_replaying:
            self.is_replaying = False
            self.after_the_replay()

    # How far the journal's rows can be trusted.

    def check_some_rows(self) -> None:
        """The best, a middling one and the last. A penalty alone stays as a function changes."""
        by_value = {self._values[string]: string for string in reversed(self._unconfirmed)}
        ranked = sorted(by_value, key=lambda value: -self._sign * value)
        if ranked:
            last = next(reversed(self._unconfirmed))
            for string in (by_value[ranked[0]], by_value[ranked[len(ranked) // 2]], last):
                self.confirm(self._unpacked(string))

    def is_confirmed(self, x: np.ndarray) -> bool:
        return np.packbits(x).tobytes() not in self._unconfirmed

    def confirm(self, x: np.ndarray) -> None:
        string = np.packbits(x).tobytes()
        if string not in self._unconfirmed:
            return
        assert self._journal
        self.calls += 1
        self.checks += 1
        try:
            value = self._function(x)
        except Exception as error:
            fault = str(error) if isinstance(error, BadAnswer) else f"raised {describe(error)}"
            raise OasError(
                f"{self._journal.name}: line {self._unconfirmed[string]} could not be checked, as "
                f"the function {fault}. Call again, or delete that line"
            ) from error
        self._require_same(string, value, "the function then gave")
        del self._unconfirmed[string]

    def best_confirmed(self) -> tuple[np.ndarray, float]:
        """A run has one, as the best row is checked before it begins."""
        confirmed = (string for string in self._values if string not in self._unconfirmed)
        string = max(confirmed, key=lambda string: self._sign * self._values[string])
        return self._unpacked(string), self._values[string]

    def _require_same(self, string: bytes, value: float, source: str) -> None:
        assert self._journal
        recorded = self._values[string]
        if differ_by_rounding_alone(recorded, value, self._values.values()):
            return
        line = self._unconfirmed.get(string)
        place = f"line {line} " if line else ""
        raise OasError(
            f"{self._journal.name}: {place}has {recorded!r} for a string that {source} {value!r}. "
            "A noisy function cannot have a journal, and a changed one needs a new file. If one "
            "call went wrong, delete that string's lines, and it is evaluated anew"
        )

    def _warn_of_another_run(self) -> None:
        """The start point alone tells nothing, as it follows from the seed."""
        assert self._journal
        if len(self._met) <= max(1, _FEW_ROWS * len(self._values)):
            warn(
                f"{self._journal.name}: this run has met {len(self._met):,} of its "
                f"{len(self._values):,} strings, and pays for new ones. To go on from them, it "
                "needs the same arguments, and your own search must draw from its `rng` alone"
            )

    def warn_of_a_better_row(self, best: float) -> None:
        """Than the best fitness that a run has found."""
        string = max(self._unmet, key=lambda one: self._sign * self._values[one], default=None)
        if self._journal and string and self._sign * self._values[string] > self._sign * best:
            bits = "".join(map(str, self._unpacked(string)))
            warn(
                f"{self._journal.name}: has a string with the fitness {self._values[string]!r}, "
                f"which this run has not met; its own best is {best!r}. To start there, give "
                f"initial={bits!r}"
            )

    def _unpacked(self, string: bytes) -> np.ndarray:
        return np.unpackbits(np.frombuffer(string, np.uint8), count=self._n).astype(np.int64)
