"""The archive of a noisy function, which may measure a point many times.

A measurement serves either to choose the best point or to report its fitness, and never both. So
what is reported has had no luck.

A call may fail by chance, which says nothing about its point. So a point counts as failed only
when it has failed more often in a row than chance would explain.
"""

import math
from collections import Counter

from oas._problems.spaces.space import Space
from oas._simulation.archive.archive import Archive
from oas._simulation.archive.chance_failures import ChanceFailures
from oas._simulation.archive.rows import ASKED, CHOICE, FAILED, REPORT, SEARCH, Row


class NoisyArchive(Archive):
    """Here `values` and `best` are beliefs, which the surrogate sets."""

    def __init__(self, space: Space, sign: float) -> None:
        super().__init__(space, sign)
        self.fresh: dict[bytes, list[float]] = {}
        """The values for a report."""
        self._numbers: Counter[bytes] = Counter()
        """The highest that a measurement of each string has."""
        self._lessons: list[tuple[bytes, float]] = []
        self._chance_failures = ChanceFailures()

    def note_asked(self, question: Row) -> Row:
        string = question.string
        question = question._replace(number=question.number or self._numbers[string] + 1)
        self._numbers[string] = max(self._numbers[string], question.number)
        self.questions[question.key] = question
        if string not in self.values:
            self.pending.setdefault(string, len(self.values))
        return question

    def question_for(self, row: Row) -> Row:
        """A row without a number answers the oldest question for its point."""
        if row.key in self.questions:
            return self.questions[row.key]
        for question in self.questions.values():
            if question.string == row.string:
                return question
        purpose = self.usual_purpose(row.string)
        return Row(row.string, status=ASKED, purpose=purpose, number=self._numbers[row.string] + 1)

    def can_be_asked(self, question: Row) -> bool:
        return True

    def is_news(self, row: Row) -> bool:
        return True

    def usual_purpose(self, string: bytes) -> str:
        return CHOICE if self.has_a_value(string) else SEARCH

    def note_told(self, row: Row) -> None:
        string = row.string
        self.rows.append(row)
        self.questions.pop(row.key, None)
        self._numbers[string] = max(self._numbers[string], row.number)
        if self.has_a_value(string):
            self._note_a_repeat(row)
        elif row.has_failed:
            self._note_a_failure(string)
        else:
            self._note_the_first_value(row)

    def _note_a_repeat(self, row: Row) -> None:
        self._chance_failures.note_a_repeat(row.has_failed)
        if row.has_failed:
            return
        if row.purpose == REPORT:
            self.fresh.setdefault(row.string, []).append(row.value)
        else:
            self._lessons.append((row.string, self.sign * row.value))

    def _note_a_failure(self, string: bytes) -> None:
        if string not in self.values and self._chance_failures.gives_up_after_a_failure(string):
            self._settle(string, FAILED)

    def _note_the_first_value(self, row: Row) -> None:
        """One value makes no point the best, unless there is no other."""
        self._chance_failures.note_the_first_value(row.string)
        self._settle(row.string, row.value)
        if self.best is None or self.fitness(self.best) == -math.inf < self.fitness(row.string):
            self.best = row.string

    def _settle(self, string: bytes, value: float) -> None:
        self.pending.pop(string, None)
        self.withdrawn.discard(string)
        self.values[string] = value
        self._lessons.append((string, self.sign * value))

    def in_doubt(self) -> list[bytes]:
        """The strings that have failed, perhaps by chance, and that the search still waits for."""
        under_way = {question.string for question in self.questions.values()}
        return [string for string in self.pending if string not in under_way]

    @property
    def measurements(self) -> int:
        return len(self._lessons)

    def measured_since(self, measurements: int) -> list[tuple[bytes, float]]:
        return self._lessons[measurements:]
