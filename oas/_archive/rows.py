"""A row of a journal, or of earlier measurements."""

from typing import NamedTuple

from oas._archive.archive import FAILED, NOT_ASKED

TOLD = "told"
ASKED = "asked"
KNOWN = "known"
"""It was given before the run began."""
RUN = "run"
"""It has no point. Its note tells which run an `Optimizer` makes."""
STATUSES = (TOLD, ASKED, KNOWN, RUN)


class Row(NamedTuple):
    string: bytes
    value: float = FAILED
    status: str = TOLD
    in_round: int = NOT_ASKED
    note: str = ""
    """Why it has failed."""
    place: str = ""
    """Where it was read, for messages: `line 7`."""

    @property
    def is_an_answer(self) -> bool:
        return self.status in (TOLD, KNOWN)
