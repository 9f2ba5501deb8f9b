"""The one record of a measurement: in an archive, in a journal and among earlier measurements."""

import math
from typing import NamedTuple

FAILED = math.nan
"""In place of a value."""
NOT_ASKED = 0
"""In place of a round."""

TOLD = "told"
ASKED = "asked"
KNOWN = "known"
"""Given before the run began."""
WITHDRAWN = "withdrawn"
"""Such a row takes back a question or a failure."""
RUN = "run"
"""Such a row has no point. Its note tells which run an `Optimizer` makes."""
STATUSES = (TOLD, ASKED, KNOWN, WITHDRAWN, RUN)

SEARCH = "search"
CHOICE = "choice"
REPORT = "report"
"""What a noisy measurement is for. The first of a point is for the search."""
PURPOSES = (SEARCH, CHOICE, REPORT)

Key = tuple[bytes, int]
"""A measurement's string and its number."""


class Row(NamedTuple):
    string: bytes
    value: float = FAILED
    status: str = TOLD
    in_round: int = NOT_ASKED
    note: str = ""
    """The cause of a failure."""
    purpose: str = ""
    number: int = 0
    """Among the measurements of its point, from 1. Only a noisy function has these two."""
    place: str = ""
    """Where it was read, for messages: `line 7`."""

    @property
    def key(self) -> Key:
        return self.string, self.number

    @property
    def is_an_answer(self) -> bool:
        return self.status in (TOLD, KNOWN)

    @property
    def has_failed(self) -> bool:
        return math.isnan(self.value)

    def answered(self, value: float, note: str = "", status: str = TOLD) -> "Row":
        """The answer to this question."""
        return Row(self.string, value, status, self.in_round, note, self.purpose, self.number)

    def withdrawn(self) -> "Row":
        return self.answered(FAILED, status=WITHDRAWN)
