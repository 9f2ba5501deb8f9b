"""A whole run in rounds: ask for k points, call the function on all, and tell the values.

They are told in the order of asking, so neither timing nor the caller changes a result.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, as_completed
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from oas._archive.records import Records
from oas._archive.rows import Row
from oas._calling.executors import outcome_of
from oas._calling.outcomes import Caller, Outcome
from oas._engines.bits.asking.asker import Asker
from oas._engines.bits.direction import check_direction, tries_by_calls
from oas._engines.bits.parts import goal_of, slack_of
from oas._errors import BadAnswer, OasError

MOST_FAILURES_AT_FIRST = 20


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    patience: int | None = None
    on_improvement: Callable[[int, bytes], bool] | None = None
    """It takes the evaluations and the new best string, and returns whether to end the run."""
    on_failure: Callable[[str], object] = field(default=bool)


class Rounds:
    def __init__(self, asker: Asker, caller: Caller, records: Records, limits: Limits) -> None:
        self.asker = asker
        self._archive = asker.archive
        self._job = asker.job
        self._caller = caller
        self._records = records
        self._limits = limits
        self.evaluations = 0
        self.calls = 0
        """The evaluations that were not in the records."""
        self._last_improvement = 0
        self._deadline = math.inf
        self._first_failure: Outcome | None = None
        self._was_asked_to_stop = False

    def run(self) -> str:
        """Return what has ended it."""
        while True:
            cause = self._cause_to_end()
            if cause:
                break
            strings = self.asker.ask(self._room())
            if not strings:
                cause = "exhausted"
                break
            self._evaluate(strings)
        self.asker.catch_up()
        return cause

    def _cause_to_end(self) -> str | None:
        patience = self._limits.patience
        if self.has_finished:
            return "optimum"
        if self._was_asked_to_stop:
            return "callback"
        if patience and self.evaluations - self._last_improvement >= patience:
            return "patience"
        if self._job.budget and self.evaluations >= self._job.budget:
            return "budget"
        return "seconds" if time.monotonic() >= self._deadline else None

    @property
    def has_finished(self) -> bool:
        archive = self._archive
        if archive.best is None:
            return False
        first = next(value for value in archive.values.values() if not math.isnan(value))
        slack = min(1e-9, slack_of(self._job) * abs(first)) if slack_of(self._job) else 0.0
        return archive.fitness(archive.best) >= goal_of(self._job) - slack

    def _room(self) -> int:
        rooms = [self._job.parallel or 1]
        if self._job.budget:
            rooms.append(self._job.budget - self.evaluations)
        if self._limits.patience:
            rooms.append(self._last_improvement + self._limits.patience - self.evaluations)
        return min(rooms)

    def _evaluate(self, strings: Sequence[bytes]) -> None:
        outcomes: dict[bytes, Outcome] = {}
        for string in strings:
            if string in self._records.values:
                outcomes[string] = Outcome(self._records.values[string])
            elif string in self._records.failures:
                outcomes[string] = Outcome(cause=self._records.failures[string])
        try:
            self._call([string for string in strings if string not in outcomes], outcomes)
        finally:  # What is finished counts after Ctrl-C too.
            improvements = self._tell(strings, outcomes)
        for string in strings:
            if outcomes[string].cause:
                self._note_failure(outcomes[string])
        on_improvement = self._limits.on_improvement
        for evaluations, string in improvements:
            if on_improvement and not self._was_asked_to_stop:
                self._was_asked_to_stop = on_improvement(evaluations, string)

    def _call(self, strings: Sequence[bytes], outcomes: dict[bytes, Outcome]) -> None:
        """Each call is recorded as soon as it has finished."""
        if strings and not self.calls:  # Replaying a journal takes none of the seconds.
            self._records.warn_of_another_run(self.evaluations + len(outcomes))
            if self._limits.seconds is not None:
                self._deadline = time.monotonic() + self._limits.seconds
        under_way: dict[Future[Outcome], bytes] = {}

        def record(future: Future[Outcome]) -> None:
            string = under_way[future]
            outcome = outcomes[string] = outcome_of(future)
            row = Row(string, outcome.value, in_round=self.asker.rounds, note=outcome.cause)
            self._records.add(row, outcome.seconds)
            del under_way[future]

        try:
            for string in strings:
                self.calls += 1
                future = self._caller(string)
                under_way[future] = string
                if future.done():
                    record(future)
            for future in as_completed(list(under_way)):
                record(future)
        except KeyboardInterrupt:
            for future in list(under_way):
                if future.done() and not future.cancelled() and not future.exception():
                    record(future)
            raise

    def _tell(
        self, strings: Sequence[bytes], outcomes: dict[bytes, Outcome]
    ) -> list[tuple[int, bytes]]:
        """Return the new bests. The start point is none."""
        improvements = []
        for string in filter(outcomes.__contains__, strings):
            outcome = outcomes[string]
            self.asker.tell(Row(string, outcome.value, note=outcome.cause))
            self.evaluations += 1
            if self._archive.best == string:
                self._last_improvement = self.evaluations
                if len(self._archive.values) > 1:
                    improvements.append((self.evaluations, string))
        return improvements

    def _note_failure(self, outcome: Outcome) -> None:
        if not self._job.problem.skips_failures:
            raise OasError(f"{self._blamed(outcome)} (seed={self._job.seed})") from outcome.error
        if self._first_failure is None:
            self._first_failure = outcome
            self._limits.on_failure(self._blamed(outcome))
        if self.asker.failed >= MOST_FAILURES_AT_FIRST:
            self.require_a_value()

    def require_a_value(self) -> None:
        first = self._first_failure
        if first and self.asker.failed == self.evaluations and self._archive.best is None:
            message = (
                f"all {self.evaluations:,} calls have failed. In the first, {self._blamed(first)}"
            )
            raise OasError(message) from first.error

    def _blamed(self, outcome: Outcome) -> str:
        return f"{self._job.problem.culprit} {outcome.cause}"

    def check_direction(self) -> int:
        """If the first point has finished the run. It returns the further calls."""
        first = next(iter(self._archive.values))
        if not self._archive.fitness(first) >= goal_of(self._job):
            return 0
        tries = partial(tries_by_calls, self._job, self.value_of)
        return check_direction(self._job, np.array([self._archive.values[first]]), tries)

    def value_of(self, string: bytes) -> float:
        """By a call that checks something, and is no evaluation."""
        outcome = outcome_of(next(as_completed([self._caller(string)])))
        if outcome.cause:
            raise BadAnswer(outcome.cause) from outcome.error
        return outcome.value
