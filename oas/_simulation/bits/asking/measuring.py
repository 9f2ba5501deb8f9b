"""Getting a run's questions answered: from its journal, or else by calls, which are recorded."""

import zlib
from collections.abc import Callable, Sequence

from oas._errors import BadAnswer
from oas._plan.job import Job
from oas._simulation.archive.replay import Diverged, Replay
from oas._simulation.archive.rows import Row
from oas._simulation.calling.outcomes import Call, Caller, Outcome


class Measurer:
    def __init__(
        self,
        job: Job,
        index: int,
        caller: Caller,
        replay: Replay | None = None,
        known: Sequence[Row] = (),
    ) -> None:
        self._index = index
        self._of_the_known = (_digest(known),) if known else ()
        """They may be part of an earlier run with this seed, whose noise must not come again."""
        self._caller = caller
        self._replay = replay
        self._has_noise = job.problem.is_noisy or job.problem.noise > 0
        self.calls = 0
        """The evaluations that were not in the journal."""
        self.probes = 0
        self.after_the_replay: Callable[[], object] = bool
        """A hook that is called once, before the first paid call."""
        self._latest = Outcome()

    def measure(self, questions: Sequence[Row], outcomes: dict[Row, Outcome]) -> None:
        """Fill in the outcomes as they come, so that after Ctrl-C the finished ones count."""
        by_call = {}
        for question in questions:
            row = self._replay.recall(question) if self._replay else None
            if row:
                outcomes[question] = Outcome(row.value, row.note)
            else:
                by_call[self._call_for(question.string, question.number)] = question

        def receive(call: Call, outcome: Outcome) -> None:
            question = by_call[call]
            outcomes[question] = outcome
            if self._replay:
                self._replay.record(
                    question.answered(outcome.value, outcome.cause), outcome.seconds
                )

        if by_call:
            self._count(len(by_call))
            self._caller(list(by_call), receive)

    def measure_one(self, string: bytes, in_round: int) -> Outcome:
        """The same for a string's only measurement, in less time."""
        if self._replay is None:
            self._count(1)
            return self._outcome_of(self._call_for(string))
        question = Row(string, in_round=in_round)
        outcomes: dict[Row, Outcome] = {}
        self.measure([question], outcomes)
        return outcomes[question]

    def value_of(self, string: bytes) -> float:
        """By a call that checks something, and is no evaluation."""
        outcome = self._outcome_of(Call(string))
        if outcome.cause:
            raise BadAnswer(outcome.cause) from outcome.error
        return outcome.value

    def still_works(self, string: bytes) -> bool:
        """Whether a point that has had a value gets one now. Such a call is no evaluation."""
        self.probes += 1
        draw = (self._index, 0, self.probes) if self._has_noise else ()
        return not self._outcome_of(Call(string, draw)).cause

    def withdraw(self, failures: Sequence[Row]) -> None:
        if self._replay:
            self._replay.withdraw(failures)

    def _call_for(self, string: bytes, number: int = 0) -> Call:
        if self._has_noise:
            return Call(string, (self._index, max(number, 1), *self._of_the_known))
        return Call(string)

    def _count(self, calls: int) -> None:
        if not self.calls:
            if self._replay and self._replay.has_diverged():
                raise Diverged
            if self._replay:
                self._replay.warn_of_another_run()
            self.after_the_replay()
        self.calls += calls

    def _outcome_of(self, call: Call) -> Outcome:
        self._caller((call,), self._keep)
        return self._latest

    def _keep(self, call: Call, outcome: Outcome) -> None:
        self._latest = outcome


def _digest(rows: Sequence[Row]) -> int:
    """A digest of their points, so that neither their order nor lost digits matter."""
    return zlib.crc32(b"".join(sorted(row.string for row in rows)))
