"""A whole run in rounds: ask for k points, call the function on all, and tell the values.

They are told in the order of asking, so neither timing nor the caller changes a result.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from oas._archive.replay import Replay
from oas._archive.rows import Row
from oas._calling.outcomes import Call, Caller, Outcome, Receiver
from oas._engines.bits.asking.asker import Asker
from oas._engines.bits.asking.noisy import NoisyAsker, fresh_calls
from oas._engines.bits.direction import check_direction, tries_by_calls
from oas._engines.bits.parts import goal_of, slack_of
from oas._errors import BadAnswer, OasError

MOST_FAILURES_AT_FIRST = 20
TrueValue = Callable[[bytes], float]


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    patience: int | None = None
    on_improvement: Callable[[int, bytes], bool] | None = None
    """It takes the evaluations and the new best string, and returns whether to end the run."""
    on_failure: Callable[[str], object] = field(default=bool)


class Rounds:
    def __init__(
        self,
        asker: Asker,
        caller: Caller,
        limits: Limits,
        replay: Replay | None = None,
        true_value: TrueValue | None = None,
    ) -> None:
        """Where oas adds the noise, the `true_value` tells whether a run has finished."""
        self._true_value = true_value
        self.asker = asker
        self._archive = asker.archive
        self._job = asker.job
        self._caller = caller
        self._replay = replay
        self._limits = limits
        self.evaluations = 0
        self.calls = 0
        """The evaluations that were not in the journal."""
        self.bests: list[tuple[int, bytes]] = []
        """Each string that has become the best, after so many evaluations."""
        self._has_noise = self._job.problem.is_noisy or self._job.problem.noise > 0
        self._kept_back = 0
        if self._job.problem.is_noisy and self._job.budget:
            self._kept_back = min(fresh_calls(self._job.budget), self._job.budget - 1)
        self._deadline = math.inf
        self._first_failure: Outcome | None = None
        self._was_asked_to_stop = False

    def run(self) -> str:
        """Return what has ended it."""
        self._note_the_best()
        while True:
            cause = self._cause_to_end()
            if cause:
                break
            questions = self.asker.ask(self._room())
            if not questions:
                cause = "exhausted"
                break
            self._evaluate(questions)
        if isinstance(self.asker, NoisyAsker):
            self._measure_afresh(self.asker, cause)
        self.asker.catch_up()
        return cause

    def _measure_afresh(self, asker: NoisyAsker, cause: str) -> None:
        """After a search that has ended early, it takes only that search's share of calls."""
        if self._archive.best is None or cause == "optimum":
            return
        calls = self._kept_back
        if cause != "budget":
            calls = min(calls, fresh_calls(self.evaluations))
        asker.nominate(calls)
        self._note_the_best()
        end = self.evaluations + calls
        self._was_asked_to_stop = True  # The callback has no more say.
        while self.evaluations < end:
            self._evaluate(asker.ask(min(self._job.parallel or 1, end - self.evaluations)))

    def _cause_to_end(self) -> str | None:
        patience = self._limits.patience
        if self.has_finished:
            return "optimum"
        if self._was_asked_to_stop:
            return "callback"
        if patience and self.evaluations - self.improved_at >= patience:
            return "patience"
        if self._job.budget and self.evaluations >= self._job.budget - self._kept_back:
            return "budget"
        return "seconds" if time.monotonic() >= self._deadline else None

    @property
    def improved_at(self) -> int:
        return self.bests[-1][0] if self.bests else 0

    @property
    def has_finished(self) -> bool:
        archive = self._archive
        if not self.bests:
            return False
        if self._true_value:
            return self._true_value(self.bests[-1][1]) >= goal_of(self._job)
        first = next(value for value in archive.values.values() if not math.isnan(value))
        slack = min(1e-9, slack_of(self._job) * abs(first)) if slack_of(self._job) else 0.0
        return archive.fitness(self.bests[-1][1]) >= goal_of(self._job) - slack

    def _room(self) -> int:
        rooms = [self._job.parallel or 1]
        if self._job.budget:
            rooms.append(self._job.budget - self._kept_back - self.evaluations)
        if self._limits.patience:
            rooms.append(self.improved_at + self._limits.patience - self.evaluations)
        return min(rooms)

    def _evaluate(self, questions: Sequence[Row]) -> None:
        by_call = {self._call_for(question): question for question in questions}
        outcomes = self._recalled(by_call)

        def receive(call: Call, outcome: Outcome) -> None:
            outcomes[call] = outcome
            if self._replay:
                row = by_call[call].answered(outcome.value, outcome.cause)
                self._replay.record(row, outcome.seconds)

        before = max(len(self.bests), 1)  # The start point is no improvement.
        try:
            self._make([call for call in by_call if call not in outcomes], receive)
        finally:  # What is finished counts after Ctrl-C too.
            for call in filter(outcomes.__contains__, by_call):
                self._tell(by_call[call], outcomes[call])
        for call in by_call:
            if outcomes[call].cause:
                self._note_failure(outcomes[call])
        self._report_improvements(before)

    def _call_for(self, question: Row) -> Call:
        if self._has_noise:
            return Call(question.string, (self.asker.index, max(question.number, 1)))
        return Call(question.string)

    def _recalled(self, by_call: dict[Call, Row]) -> dict[Call, Outcome]:
        """The outcomes that the journal has."""
        outcomes = {}
        for call, question in by_call.items():
            row = self._replay.recall(question) if self._replay else None
            if row:
                outcomes[call] = Outcome(row.value, row.note)
        return outcomes

    def _make(self, calls: Sequence[Call], receive: Receiver) -> None:
        if calls and not self.calls:
            self._end_the_replay()
        self.calls += len(calls)
        self._caller(calls, receive)

    def _end_the_replay(self) -> None:
        """It has taken none of the seconds."""
        if self._replay:
            self._replay.warn_of_another_run()
        if self._limits.seconds is not None:
            self._deadline = time.monotonic() + self._limits.seconds

    def _tell(self, question: Row, outcome: Outcome) -> None:
        self.asker.tell(question.answered(outcome.value, outcome.cause))
        self.evaluations += 1
        self._note_the_best()

    def _report_improvements(self, first: int) -> None:
        """From this index of `bests` on."""
        on_improvement = self._limits.on_improvement
        for evaluations, string in self.bests[first:]:
            if on_improvement and not self._was_asked_to_stop:
                self._was_asked_to_stop = on_improvement(evaluations, string)

    def _note_the_best(self) -> None:
        best = self._archive.best
        if best is not None and (not self.bests or best != self.bests[-1][1]):
            self.bests.append((self.evaluations, best))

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
        if self._true_value or not self._archive.fitness(first) >= goal_of(self._job):
            return 0
        tries = partial(tries_by_calls, self._job, self.value_of)
        return check_direction(self._job, np.array([self._archive.values[first]]), tries)

    def value_of(self, string: bytes) -> float:
        """By a call that checks something, and is no evaluation."""
        outcomes: list[Outcome] = []
        self._caller([Call(string)], lambda call, outcome: outcomes.append(outcome))
        [outcome] = outcomes
        if outcome.cause:
            raise BadAnswer(outcome.cause) from outcome.error
        return outcome.value
