"""The rows that a run has been told, and the points that it waits for."""

import math
from collections import deque
from itertools import islice

from oas._problems.spaces.space import Space
from oas._simulation.archive.rows import ASKED, Key, Row


class Archive:
    def __init__(self, space: Space, sign: float) -> None:
        """`sign` makes a value one to be maximised."""
        self.space = space
        self.sign = sign
        self.rows: deque[Row] = deque()
        """The answers, in the order in which they were told."""
        self.forgotten = 0
        """How many of the oldest rows have been dropped."""
        self.values: dict[bytes, float] = {}
        """What each string is taken to be worth, or NaN if it has failed."""
        self.best: bytes | None = None
        """The first of the best strings."""
        self.questions: dict[Key, Row] = {}
        """What has been asked and not yet answered."""
        self.pending: dict[bytes, int] = {}
        """The strings that await their first value, each with how many had one at its asking."""
        self.withdrawn: set[bytes] = set()
        """The strings that have no value, and that nobody waits for any more."""
        self.wanted: dict[bytes, int] = {}
        """The strings of the round being put together, each with the stage that wants it."""

    def __contains__(self, string: bytes) -> bool:
        if string in self.values or string in self.pending:
            return True
        return string in self.wanted or string in self.withdrawn

    def is_exhausted(self) -> bool:
        return self.space.is_covered_by(len(self.values) + len(self.pending) + len(self.withdrawn))

    def has_a_value(self, string: bytes) -> bool:
        return not math.isnan(self.values.get(string, math.nan))

    def fitness(self, string: bytes) -> float:
        """As a search sees it: to be maximised, and the worst of all for a failure."""
        value = self.values[string]
        return -math.inf if math.isnan(value) else self.sign * value

    # Questions and answers.

    def note_asked(self, question: Row) -> Row:
        """Return the question as it is kept."""
        self.questions[question.key] = question
        self.pending[question.string] = len(self.values)
        return question

    def question_for(self, row: Row) -> Row:
        """The one that this row answers. If nobody has asked for it, that has no round."""
        return self.questions.get((row.string, 0)) or Row(row.string, status=ASKED)

    def can_be_asked(self, question: Row) -> bool:
        return question.string not in self.values

    def is_news(self, row: Row) -> bool:
        """A point has one answer, but a value may follow a failure."""
        if row.string not in self.values:
            return True
        return not row.has_failed and not self.has_a_value(row.string)

    def usual_purpose(self, string: bytes) -> str:
        """Only a noisy measurement has one."""
        return ""

    def note_told(self, row: Row) -> None:
        """The row has the round, the purpose and the number of its question."""
        string = row.string
        self.rows.append(row)
        if self.questions:
            self.questions.pop(row.key, None)
            self.pending.pop(string, None)
        if self.withdrawn:
            self.withdrawn.discard(string)
        self.values[string] = row.value
        if self.best is None:
            self.best = None if row.has_failed else string
        elif self.sign * row.value > self.sign * self.values[self.best]:
            self.best = string

    def note_withdrawn(self, question: Row) -> None:
        string = question.string
        self.questions.pop(question.key, None)
        if string in self.pending and self.question_for(Row(string)).key not in self.questions:
            del self.pending[string]
            self.withdrawn.add(string)

    def forget_the_oldest(self) -> Row:
        row = self.rows.popleft()
        del self.values[row.string]
        self.forgotten += 1
        if self.best == row.string:
            self.best = None
        return row

    # For a model.

    def awaited(self) -> list[bytes]:
        """The strings whose first value is still to come."""
        return [*self.pending, *self.wanted]

    @property
    def measurements(self) -> int:
        """How many a model may have learned from."""
        return self.forgotten + len(self.rows)

    def measured_since(self, measurements: int) -> list[tuple[bytes, float]]:
        """With their values as ones to be maximised, or NaN."""
        latest = islice(reversed(self.rows), self.measurements - measurements)
        return [(row.string, self.sign * row.value) for row in latest][::-1]
