"""Each point that a run has asked for or been told of: with its value, pending or failed."""

import math
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from oas._spaces.space import Space

if TYPE_CHECKING:
    import pandas as pd

FAILED = math.nan
"""In place of a value."""
NOT_ASKED = 0
"""In place of a round."""


class Answer(NamedTuple):
    string: bytes
    value: float
    in_round: int
    cause: str | None
    """Of a failure."""


class Archive:
    def __init__(self, space: Space, sign: float) -> None:
        """`sign` makes a value one to be maximised."""
        self.space = space
        self.sign = sign
        self.values: dict[bytes, float] = {}
        """By string, in the order in which they were told."""
        self.causes: dict[bytes, str] = {}
        """Of the failures."""
        self.pending: dict[bytes, int] = {}
        """How many values were known when each was asked for."""
        self.rounds: dict[bytes, int] = {}
        """In which each was asked for, from 1. A run that makes its own calls notes none."""
        self.best: bytes | None = None
        """The first of the best."""
        self.wanted: dict[bytes, int] = {}
        """Those of the round that is being put together, each with the stage that wants it."""
        self.forgotten = 0
        """How many of the oldest values have been dropped."""

    def __contains__(self, string: bytes) -> bool:
        return string in self.values or string in self.pending or string in self.wanted

    def unanswered(self) -> list[bytes]:
        return list(self.pending)

    def awaited(self) -> list[bytes]:
        """For a first value."""
        return [*self.pending, *self.wanted]

    @property
    def told(self) -> int:
        return len(self.values)

    @property
    def measurements(self) -> int:
        """Those that a model may learn from."""
        return self.forgotten + len(self.values)

    def measured_since(self, measurements: int) -> list[tuple[bytes, float]]:
        """With their values as ones to be maximised, or NaN."""
        latest = islice(reversed(self.values.items()), self.measurements - measurements)
        return [(string, self.sign * value) for string, value in latest][::-1]

    def note_asked(self, string: bytes, in_round: int) -> None:
        self.pending[string] = len(self.values)
        self.rounds[string] = in_round

    def note_told(self, string: bytes, value: float, cause: str = "") -> None:
        self.pending.pop(string, None)
        self.rounds.setdefault(string, NOT_ASKED)
        self.values[string] = value
        if math.isnan(value):
            self.causes[string] = cause
        elif self.best is None or self.sign * value > self.fitness(self.best):
            self.best = string

    def fitness(self, string: bytes) -> float:
        """As a search sees it: to be maximised, and the worst of all for a failure."""
        value = self.values[string]
        return -math.inf if math.isnan(value) else self.sign * value

    def round_of(self, string: bytes) -> int:
        """In which the next answer for it has been asked for."""
        return self.rounds.get(string, NOT_ASKED)

    def answers(self) -> list[Answer]:
        """In the order in which they were told."""
        return [
            Answer(string, value, self.rounds.get(string, index), self.causes.get(string))
            for index, (string, value) in enumerate(self.values.items(), 1)
        ]

    def history(self) -> "pd.DataFrame":
        import pandas as pd

        space = self.space
        answers = self.answers()
        rows = [space.entries(space.unpacked(answer.string)) for answer in answers]
        table = pd.DataFrame()
        for index, name in enumerate(space.columns):
            column = pd.Series([row[index] for row in rows], dtype=object)
            is_of_one_kind = {type(entry) for entry in column} in ({int}, {float}, {bool})
            table[name] = column.infer_objects() if is_of_one_kind else column
        table["fitness"] = pd.Series([answer.value for answer in answers], dtype=float)
        table["round"] = pd.Series([answer.in_round for answer in answers], dtype=int)
        table["error"] = pd.Series([answer.cause for answer in answers], dtype=object)
        return table
