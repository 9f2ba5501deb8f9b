"""Going on from a journal: its rows answer in place of calls, and new calls are added to it."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, takewhile

from oas._errors import warn
from oas._plan.job import Job
from oas._problems.spaces.space import passes
from oas._simulation.archive.amendments import without_withdrawn_failures
from oas._simulation.archive.journal import Journal
from oas._simulation.archive.rows import KNOWN, WITHDRAWN, Key, Row

MANY_FAILURES = 20
"""So many in a row may be an outage."""
_SECONDS_WORTH_A_SYNC = 0.05
_FEW_ROWS = 0.1
"""A run that has met no more than this share of the rows is not the run that wrote them."""


class Diverged(Exception):
    """The run has left the way that its journal's rows were found on. It must go on from them."""


class Replay:
    def __init__(self, job: Job, journal: Journal, known: Sequence[Row] = ()) -> None:
        self._job = job
        self._problem = job.problem
        self.journal = journal
        self.unmet: dict[Key, Row] = {}
        """The rows that the run has not yet come to."""
        self.met = 0
        self._withdraw_an_outage()
        known_counts = Counter(row.string for row in known)
        for row in self._answers(known_counts):
            # Known measurements come first, and have the lowest numbers.
            is_known = row.string in known_counts and row.number <= known_counts[row.string]
            earlier = self.unmet.get(row.key)
            if not is_known and (earlier is None or earlier.has_failed):
                self.unmet.pop(row.key, None)  # A value takes the place of a failure, and is later.
                self.unmet[row.key] = row
        self._rows = list(self.unmet.values())
        rounds = [row.in_round for row in self._rows if row.in_round]
        self.has_parallel_rounds = any(one == next_one for one, next_one in pairwise(rounds))
        if (job.parallel or 1) > 1:
            journal.keep_rounds()

    def _recorded(self) -> list[Row]:
        return [row for row in without_withdrawn_failures(self.journal.rows) if row.is_an_answer]

    def _answers(self, known_counts: Counter[bytes]) -> Iterable[Row]:
        """A call that has failed is made again, unless failures are skipped."""
        answers = self._recorded()
        if not self._problem.skips_failures:
            answers = [row for row in answers if not row.has_failed]
        return _with_numbers(answers, known_counts) if self._problem.is_noisy else answers

    def _withdraw_an_outage(self) -> None:
        """If the journal ends in one, or has only failures, the function has since been mended."""
        answers = self._recorded()
        failures = list(takewhile(lambda row: row.has_failed, reversed(answers)))
        is_an_outage = len(failures) >= MANY_FAILURES or len(failures) == len(answers)
        if is_an_outage and self._problem.skips_failures:
            self.withdraw(failures)

    def withdraw(self, failures: Sequence[Row]) -> None:
        """So that no later run replays them."""
        if failures:
            self.journal.append([row.withdrawn() for row in failures], must_sync=True)

    def withdraw_all_failures(self) -> None:
        self.withdraw([row for row in self._recorded() if row.has_failed])
        self._rows = [row for row in self._rows if not row.has_failed]

    def recall(self, question: Row) -> Row | None:
        """The journal's answer, if it has one."""
        row = self.unmet.get(question.key)
        if row is None or row.purpose not in ("", question.purpose):
            return None
        del self.unmet[question.key]
        self.met += 1
        return row

    def has_diverged(self) -> bool:
        """At a run's first call: whether it is the journal's run, and would pass over its rows.

        Another `parallel` leads to other points, as do retries, and under noise another budget.
        """
        is_in_series = (self._job.parallel or 1) == 1 and not self.has_parallel_rounds
        has_retries = any(row.status == WITHDRAWN for row in self.journal.rows)
        may_diverge = self._problem.is_noisy or has_retries or not is_in_series
        not_from_the_seed = 1 if self._job.initial else 0
        return may_diverge and bool(self.unmet) and self.met > not_from_the_seed

    def all_rows(self) -> list[Row]:
        """For a run that goes on from them, and so replays none."""
        self.unmet = {}
        space = self._problem.space
        return [row for row in self._rows if passes(space, space.unpacked(row.string))]

    def record(self, row: Row, seconds: float) -> None:
        """The outcome of a call, which has taken so long."""
        self.journal.append([row], must_sync=seconds > _SECONDS_WORTH_A_SYNC)

    def call_and_record(self, string: bytes, function: Callable[[bytes], float]) -> float:
        began = time.monotonic()
        value = function(string)
        self.record(Row(string, value), time.monotonic() - began)
        return value

    def warn_of_another_run(self) -> None:
        """At a run's first call. The start point alone tells nothing: it follows from the seed."""
        rows = self.met + len(self.unmet)
        if self.unmet and self.met <= max(1, _FEW_ROWS * rows) and not self._problem.is_noisy:
            warn(
                f"{self.journal.name}: this run has met {self.met:,} of its {rows:,} strings, and "
                "pays for new ones. To go on from them, it needs the same arguments, and your own "
                "search must draw from its `rng` alone"
            )

    def warn_of_a_better_row(self, best: float) -> None:
        """`best` is the best value that the run has found."""
        sign = self._problem.sign
        better = [row for row in self.unmet.values() if sign * row.value > sign * best]
        if better and not self._problem.is_noisy:
            row = max(better, key=lambda row: sign * row.value)
            warn(
                f"{self.journal.name}: has a string with the fitness {row.value!r}, which this run "
                f"has not met; its own best is {best!r}. To start there, give "
                f"initial={self._problem.space.text_of(row.string)!r}"
            )


def _with_numbers(answers: Iterable[Row], known_counts: Counter[bytes]) -> Iterator[Row]:
    """Before format 3, a journal had none. Its rows are then counted."""
    numbers = known_counts.copy()
    for row in answers:
        if not known_counts or row.status != KNOWN:
            numbers[row.string] += 1
            yield row._replace(number=row.number or numbers[row.string])
