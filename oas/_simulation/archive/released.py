"""Reading the archive inside a result that the release 1ee284c has pickled."""

from typing import NamedTuple

from oas._simulation.archive.history import History
from oas._simulation.archive.rows import TOLD, Row


class Answer(NamedTuple):
    string: bytes
    value: float
    in_round: int
    cause: str | None


class Again(NamedTuple):
    string: bytes
    purpose: str
    in_round: int


def history_in(archive: object) -> History:
    """The object has the attributes that its class had in that release."""
    fields = vars(archive)
    is_noisy = "_answers" in fields
    rows = []
    if is_noisy:
        for answer, purpose in zip(fields["_answers"], fields["_purposes"], strict=True):
            cause = answer.cause or ""
            rows.append(Row(answer.string, answer.value, TOLD, answer.in_round, cause, purpose))
    else:
        for place, (string, value) in enumerate(fields["values"].items(), 1):
            in_round = fields["rounds"].get(string, place)
            rows.append(Row(string, value, TOLD, in_round, fields["causes"].get(string, "")))
    return History(fields["space"], rows, is_noisy)
