"""A run that names the points that it wants, and takes their values in any order.

What it asks for follows from the job and from the order of asks and answers, and from nothing else.
"""

import math
from collections.abc import Sequence

import numpy as np

from oas._compiling.compiled.stream_numbers import RandomStream
from oas._plan.job import Job
from oas._problems.spaces.space import code_in, packed
from oas._search.moves.walker import RandomPoints
from oas._simulation.archive.archive import Archive
from oas._simulation.archive.estimates import FitnessEstimate
from oas._simulation.archive.history import History
from oas._simulation.archive.rows import ASKED, KNOWN, NOT_ASKED, TOLD, Row
from oas._simulation.bits.asking.lookahead import Lookahead, Measure

NO_STAGE = -1
_MOST_TRIES = 2000
_TRIES_PER_MOVE = 20


class Asker:
    def __init__(self, job: Job, index: int, archive: Archive) -> None:
        self.job = job
        self.index = index
        self.archive = archive
        self.ahead = Lookahead(job, index, archive)
        self.stages: dict[bytes, int] = {}
        """The one that has wanted each point that was asked for."""
        self.evaluations = 0
        """The answers, without those that were known."""
        self.failed = 0
        """The number of calls that were asked for and have failed."""
        self._not_the_runs: set[bytes] = set()
        """Points that were drawn at random, or imposed."""
        self._surprises: list[bytes] = []
        """Points that the run has not been waiting for. It moves there if one is the best."""

    @property
    def rounds(self) -> int:
        return len(self.ahead.paid_by_round) - 1

    @property
    def has_only_failed(self) -> bool:
        return self.failed > 0 and self.archive.best is None

    def ask(self, count: int, fills_up: bool = False) -> list[Row]:
        """A rule may name fewer while it waits. `fills_up` then adds points near the best."""
        return self.begin_round(self.choose(count, fills_up))

    def choose(self, count: int, fills_up: bool) -> list[Row]:
        """The questions of the next round."""
        new = self._new_points(count, fills_up)
        self.stages |= new
        return [Row(string, status=ASKED) for string in new]

    def begin_round(self, questions: Sequence[Row]) -> list[Row]:
        """Return the questions with their round, and under noise with their numbers."""
        paid = self.ahead.paid_by_round
        if questions:
            paid.append(paid[-1] + len(questions))
        asked = []
        for question in questions:
            if question.string not in self.archive.values:
                self.ahead.asked_in.setdefault(question.string, self.rounds)
            asked.append(self.archive.note_asked(question._replace(in_round=self.rounds)))
        return asked

    def impose_round(self, questions: Sequence[Row]) -> list[Row]:
        """A round that the search has not chosen. It moves to such a point if that is the best."""
        for question in questions:
            self._not_the_runs.add(question.string)
        return self.begin_round(questions)

    def _new_points(self, count: int, fills_up: bool) -> dict[bytes, int]:
        archive = self.archive
        if archive.is_exhausted():
            return {}
        if self.has_only_failed:  # A search would stay where everything fails.
            new = self._drawn(count, {}, near=None)
            self._not_the_runs.update(new)
            return new
        self._move_to_a_better_point()
        new = self.ahead.next_points(count)
        if fills_up and self.ahead.waits and len(new) < count:
            near = archive.best or next(iter(new or archive.pending))
            new = self._drawn(count, new, near)
        return new

    def reported_point(self) -> bytes | None:
        """The best, as a user gets it."""
        return self.archive.best

    def reported_fitness(self) -> FitnessEstimate:
        best = self.archive.best
        return FitnessEstimate(self.archive.values[best]) if best else FitnessEstimate()

    def history(self) -> History:
        space = self.archive.space.without_test()
        return History(space, self.archive.rows, self.job.problem.is_noisy)

    def as_question(self, row: Row) -> Row:
        """For a journal's row. An old one has no purpose, and gets the usual one."""
        purpose = row.purpose or self.archive.usual_purpose(row.string)
        return Row(row.string, status=ASKED, purpose=purpose, number=row.number)

    def as_answer(self, row: Row) -> Row:
        """With the round, the purpose and the number of the question that it answers."""
        return self.archive.question_for(row).answered(row.value, row.note, row.status)

    def tell(self, row: Row) -> None:
        """Without noise, only of a point that has no value yet, or has failed."""
        row = self.as_answer(row)
        string = row.string
        was_asked = row.in_round != NOT_ASKED
        self.archive.note_told(row)
        if row.status != KNOWN:
            self.evaluations += 1
        if was_asked and row.has_failed:
            self.failed += 1
        if string not in self.archive.values:  # It may have failed by chance.
            return
        is_late = string in self.ahead.given_up
        gives_way = row.status == KNOWN and self.job.initial
        if (not was_asked and not gives_way) or is_late or string in self._not_the_runs:
            self._surprises.append(string)

    def go_on_in_series(self, measure: Measure) -> None:
        """The same points as from `ask(1)` again and again. `measure` calls `take_round_of_one`."""
        self._move_to_a_better_point()
        self.ahead.go_on_in_series(measure)

    def take_round_of_one(self, string: bytes, stage: int, value: float, cause: str) -> None:
        """Ask and tell in one step, for a point that the run is waiting for."""
        paid = self.ahead.paid_by_round
        row = Row(string, value, TOLD, len(paid), cause)
        paid.append(paid[-1] + 1)
        self.stages[string] = stage
        self.ahead.asked_in[string] = row.in_round
        self.archive.note_told(row)
        self.evaluations += 1
        if math.isnan(value):
            self.failed += 1

    def catch_up(self) -> None:
        """Let the run follow all true values, so that its parent and its switches are current."""
        self.ahead.next_points(0)

    def best_parent(self) -> bytes:
        """After catching up. A point that the run has not taken stands in if it is better."""
        archive = self.archive
        assert archive.best is not None
        parent = packed(self.ahead.run.log.finals)
        is_as_good = archive.values.get(parent) == archive.values[archive.best]
        return parent if is_as_good else archive.best

    def _move_to_a_better_point(self) -> None:
        """The run may get there by itself, as when the values are from its own earlier journal."""
        if not self._surprises:
            return
        best = max(self._surprises, key=self.archive.fitness)
        self._surprises = []
        self.catch_up()
        if self.archive.fitness(best) > self.ahead.standing.best:
            self.ahead.begin(best)

    def _drawn(self, count: int, found: dict[bytes, int], near: bytes | None) -> dict[bytes, int]:
        """These, and new points up to the count: anywhere, or ever further from a point."""
        space = self.ahead.run.driver.space
        entropy = self.job.entropy(self.index, RandomStream.ASKER, self.rounds)
        points = RandomPoints(space, np.random.default_rng(entropy))
        found = dict(found)
        misses = 0
        while len(found) < count and misses < _MOST_TRIES:
            moves = 1 + misses // _TRIES_PER_MOVE
            if near is None and self.job.initial and space.feasible:  # Others may be hard to find.
                string = packed(points.near(code_in(self.job.initial), space.n))
            elif near is None:
                string = packed(points.anywhere())
            else:
                string = packed(points.near(space.unpacked(near), moves))
            if string in self.archive or string in found:
                misses += 1
            else:
                found[string] = NO_STAGE
        return found
