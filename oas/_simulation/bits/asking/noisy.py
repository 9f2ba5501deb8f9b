"""Asking under noise. A share of the calls measures the best points again, whatever the rule.

A surrogate tells what each point is worth, and the run sees that in place of a value. As a search
clings to a lucky parent, it begins anew at the best point with each epoch.
"""

import math
from collections.abc import Sequence
from itertools import cycle, islice
from typing import TYPE_CHECKING

from oas._plan.job import MAX_BUDGET, Job
from oas._problems.spaces.product import as_product
from oas._simulation.archive.estimates import FitnessEstimate, estimate_of
from oas._simulation.archive.noisy import NoisyArchive
from oas._simulation.archive.rows import ASKED, CHOICE, REPORT, SEARCH, Row
from oas._simulation.bits.asking.asker import Asker

if TYPE_CHECKING:
    from oas._search.model.noise_surrogate import NoiseSurrogate

_CALLS_PER_REPEAT = 7
_LEAST_EPOCH = 25
_EPOCHS_GROWTH = 0.25
_LEAST_FRESH = 2
_FRESH_PER_EPOCH = 4
"""Where no budget tells when the report is due."""


def fresh_calls(evaluations: int) -> int:
    """How many of a run's go into its report."""
    return max(_LEAST_FRESH, min(evaluations // 10, 30), evaluations // 50)


class NoisyAsker(Asker):
    archive: NoisyArchive

    def __init__(self, job: Job, index: int) -> None:
        super().__init__(job, index, NoisyArchive(job.problem.space, job.problem.sign))
        self._surrogate = self._new_surrogate()
        self._learned = 0
        self._believed: tuple[int, bytes] | None = None
        """The best point that a user has been shown, after so many measurements."""
        self._contenders: list[bytes] = []
        self._next_epoch = _LEAST_EPOCH
        self._repeats = 0
        self._nominees: list[bytes] = []
        """The best points that were to be measured afresh, the latest last."""
        self._fresh_due = 0
        self._for_the_report = 0
        self.reports_as_it_goes = False

    def choose(self, count: int, fills_up: bool) -> list[Row]:
        if self.archive.measurements >= self._next_epoch:
            self._begin_epoch()
        fresh = self._nominees[-1:] * min(count, self._fresh_due)
        self._fresh_due -= len(fresh)
        count -= len(fresh)
        repeats = self._best_to_repeat(self._repeats_due(count))
        retries = self.archive.in_doubt()[: count - len(repeats)]
        count -= len(retries)
        new = self._new_points(count - len(repeats), fills_up) if count > len(repeats) else {}
        if len(new) + len(repeats) < count and (fills_up or not (new or retries)):
            repeats = self._best_to_repeat(count - len(new))
        if fills_up:
            repeats = list(islice(cycle(repeats), count - len(new)))
        self.stages |= new
        questions = []
        for purpose, strings in {SEARCH: [*new, *retries], CHOICE: repeats, REPORT: fresh}.items():
            questions += [Row(string, status=ASKED, purpose=purpose) for string in strings]
        return questions

    def begin_round(self, questions: Sequence[Row]) -> list[Row]:
        for question in questions:
            if question.purpose == CHOICE:
                self._repeats += 1
            elif question.purpose == REPORT and self._nominees[-1:] != [question.string]:
                self._nominees.append(question.string)
        return super().begin_round(questions)

    def keep_back_for_the_report(self) -> int:
        """Return the calls. Of a budget that is mostly spent, they are only half the rest."""
        budget = self.job.budget or MAX_BUDGET
        left = max(0, budget - self.ahead.paid_by_round[-1])
        share_of_the_rest = max(left // 2, _LEAST_FRESH)
        after_the_start = budget - 1  # The check of a worker evaluates a start point alone.
        self._for_the_report = min(fresh_calls(budget), share_of_the_rest, left, after_the_start)
        return self._for_the_report

    def _repeats_due(self, count: int) -> int:
        """Among the next so many calls. The last ones of a budget settle the choice."""
        paid = self.ahead.paid_by_round[-1]
        budget = self.job.budget or MAX_BUDGET
        for_the_choice = self._for_the_report / 2
        if paid >= budget - self._for_the_report - for_the_choice:
            return count
        due = (paid + count - _LEAST_EPOCH // 2) // _CALLS_PER_REPEAT - self._repeats
        return max(0, min(due, count))

    def _best_to_repeat(self, count: int) -> list[bytes]:
        """Each once at most. Those that are under way come last."""
        if count == 0:
            return []
        self._update_beliefs()
        under_way = {question.string for question in self.archive.questions.values()}
        return sorted(self._contenders, key=under_way.__contains__)[:count]

    def _update_beliefs(self) -> None:
        archive = self.archive
        if self._learned == archive.measurements:
            return
        beliefs, self._contenders = self._surrogate.ranking(archive.measured_since(self._learned))
        self._learned = archive.measurements
        for string, fitness in beliefs.items():
            archive.values[string] = archive.sign * fitness
        if beliefs and archive.best and archive.fitness(archive.best) < math.inf:
            archive.best = next(iter(beliefs))

    def _begin_epoch(self) -> None:
        measurements = self.archive.measurements
        self._next_epoch = measurements + max(_LEAST_EPOCH, int(_EPOCHS_GROWTH * measurements))
        self._update_beliefs()
        if self.archive.best is None:
            return
        self.ahead.begin(self.archive.best)
        if self.reports_as_it_goes:
            self.nominate(_FRESH_PER_EPOCH)

    def nominate(self, calls: int) -> None:
        """The best point, for so many fresh measurements. They are asked for next."""
        if calls >= _LEAST_FRESH or not self._nominees:  # Fewer can only add to the last report.
            self._update_beliefs()
            assert self.archive.best
            self._nominees.append(self.archive.best)
        self._fresh_due = calls

    def tell(self, row: Row) -> None:
        super().tell(row)
        if self._nominees or self._contenders:  # One value is no reason to move.
            self._surprises = []

    def reported_point(self) -> bytes | None:
        return self._measured_nominee() or self._believed_best()

    def reported_fitness(self) -> FitnessEstimate:
        """There is none until a nominee has been measured."""
        nominee = self._measured_nominee()
        return estimate_of(nominee, self.archive) if nominee else FitnessEstimate()

    def _measured_nominee(self) -> bytes | None:
        """The latest."""
        archive = self.archive
        purposes = {question.purpose for question in archive.questions.values()}
        is_awaited = self._fresh_due or REPORT in purposes
        enough = _FRESH_PER_EPOCH if is_awaited and self.reports_as_it_goes else 1
        for string in reversed(self._nominees):
            if len(archive.fresh.get(string, [])) >= enough:
                return string
        return None

    def _believed_best(self) -> bytes | None:
        """By a surrogate of its own, so that a look at the result changes nothing in the run."""
        archive = self.archive
        if archive.best is None or archive.fitness(archive.best) == math.inf:
            return archive.best
        if self._believed is None or self._believed[0] != archive.measurements:
            beliefs, _ = self._new_surrogate().ranking(archive.measured_since(0))
            self._believed = archive.measurements, next(iter(beliefs), archive.best)
        return self._believed[1]

    def _new_surrogate(self) -> "NoiseSurrogate":
        # Imported late, because SciPy takes a while to load.
        from oas._search.model.noise_surrogate import NoiseSurrogate

        return NoiseSurrogate(as_product(self.job.problem.space))
