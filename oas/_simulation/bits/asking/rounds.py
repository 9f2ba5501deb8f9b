"""A whole run in rounds: ask for k points, call the function on all, and tell the values.

They are told in the order of asking, so neither timing nor the caller changes a result.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from oas._simulation.archive.rows import Row
from oas._simulation.bits.asking.asker import Asker
from oas._simulation.bits.asking.failures import FailureWatch
from oas._simulation.bits.asking.measuring import Measurer
from oas._simulation.bits.asking.noisy import NoisyAsker, fresh_calls
from oas._simulation.bits.asking.progress import Limits, Progress, TrueValue
from oas._simulation.bits.direction import check_direction, tries_by_calls
from oas._simulation.bits.parts import goal_of
from oas._simulation.calling.outcomes import Outcome


class Rounds:
    def __init__(
        self,
        asker: Asker,
        measurer: Measurer,
        limits: Limits,
        true_value: TrueValue | None = None,
        on_a_failure: Callable[[str], object] = bool,
    ) -> None:
        """`on_a_failure` gets the first failure that the run goes on after."""
        self.asker = asker
        self._job = asker.job
        self._measurer = measurer
        self._true_value = true_value
        self.progress = Progress(asker, limits, true_value)
        self.failures = FailureWatch(asker, measurer, on_a_failure)
        measurer.after_the_replay = self.progress.start_the_clock

    def go_on_from(self, rows: Sequence[Row]) -> None:
        """Before the run: take a journal's rows as evaluations of its own."""
        for in_a_round in _by_round(rows):
            questions = [self.asker.as_question(row) for row in in_a_round]
            for question, row in zip(self.asker.impose_round(questions), in_a_round, strict=True):
                self.asker.tell(question.answered(row.value, row.note))
                self.progress.note_the_best()
        self.progress.skip_to_the_latest_improvement()

    def try_again(self, strings: Sequence[bytes]) -> None:
        """Before the run: evaluate points that have failed earlier, as far as the limits allow."""
        asker = self.asker
        left = list(strings)
        self._keep_back_for_the_report()
        while left and not self.progress.cause_to_end():
            room = self.progress.room()
            questions = [asker.as_question(Row(string)) for string in left[:room]]
            del left[:room]
            self._evaluate(asker.impose_round(questions))
            self.progress.report_improvements()

    def run(self) -> str:
        """Return what has ended it."""
        self.progress.note_the_best()
        if isinstance(self.asker, NoisyAsker):
            return self._search_and_report(self.asker)
        if (self._job.parallel or 1) == 1:
            return self._search_in_series()
        cause = self._search()
        self.asker.catch_up()
        return cause

    # Several points at once.

    def _search(self) -> str:
        while not (cause := self.progress.cause_to_end()):
            if not self._make_a_round():
                return "exhausted"
        return cause

    def _make_a_round(self) -> bool:
        """False if there is no point left to ask for."""
        questions = self.asker.ask(self.progress.room())
        self._evaluate(questions)
        self.progress.report_improvements()
        return bool(questions)

    def _evaluate(self, questions: Sequence[Row]) -> None:
        outcomes: dict[Row, Outcome] = {}
        try:
            self._measurer.measure(questions, outcomes)
        finally:  # What is finished counts after Ctrl-C too.
            for question in filter(outcomes.__contains__, questions):
                outcome = outcomes[question]
                self.asker.tell(question.answered(outcome.value, outcome.cause))
                self.progress.note_the_best()
        for question in questions:
            if outcomes[question].cause:
                self.failures.note(outcomes[question])

    # One point at a time.

    def _search_in_series(self) -> str:
        """While all calls fail, points are drawn at random, and the search waits."""
        asker = self.asker
        while not self.progress.cause_to_end():
            if not asker.has_only_failed:
                asker.go_on_in_series(self._evaluate_one)
                if not asker.has_only_failed:
                    return self.progress.cause_to_end() or "exhausted"
            elif not self._make_a_round():
                break
        asker.catch_up()
        return self.progress.cause_to_end() or "exhausted"

    def _evaluate_one(self, string: bytes, stage: int) -> bool:
        """Return whether the search goes on with its value."""
        asker = self.asker
        progress = self.progress
        if progress.cause_to_end():
            return False
        outcome = self._measurer.measure_one(string, asker.rounds + 1)
        asker.take_round_of_one(string, stage, outcome.value, outcome.cause)
        progress.note_the_best()
        if outcome.cause:
            self.failures.note(outcome)
            return not asker.has_only_failed
        progress.report_improvements()
        return True

    # Under noise.

    def _keep_back_for_the_report(self) -> int:
        if not isinstance(self.asker, NoisyAsker):
            return 0
        assert self._job.budget
        calls = self.asker.keep_back_for_the_report()
        self.progress.budget = self._job.budget - calls
        return calls

    def _search_and_report(self, asker: NoisyAsker) -> str:
        """After a search that has ended early, the report takes only that search's share."""
        progress = self.progress
        calls = self._keep_back_for_the_report()
        cause = self._search()
        if cause != "budget":
            calls = min(calls, fresh_calls(asker.evaluations))
        if asker.archive.best is not None and cause != "optimum":
            asker.nominate(calls)
            progress.note_the_best()
            end = asker.evaluations + calls
            while asker.evaluations < end:
                self._evaluate(asker.ask(min(self._job.parallel or 1, end - asker.evaluations)))
        asker.catch_up()
        return cause

    def check_direction(self) -> int:
        """If the first point has finished the run. It returns the further calls."""
        archive = self.asker.archive
        first = next(iter(archive.values), None)
        if first is None or self._true_value or not archive.fitness(first) >= goal_of(self._job):
            return 0
        tries = partial(tries_by_calls, self._job, self._measurer.value_of)
        return check_direction(self._job, np.array([archive.values[first]]), tries)


def _by_round(rows: Sequence[Row]) -> Iterator[list[Row]]:
    """A row that has no round is one of its own."""
    for in_round, group in groupby(rows, lambda row: row.in_round):
        if in_round:
            yield list(group)
        else:
            yield from ([row] for row in group)
