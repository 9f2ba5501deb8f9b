"""What every source of earlier measurements makes of one of them."""

import math
from typing import NamedTuple

from oas._errors import BadAnswer, OasError
from oas._input.answers import as_fitness, is_a_failure
from oas._input.numbers import shortened
from oas._problems.spaces.space import Outside, Space
from oas._simulation.archive.known.columns import (
    advice_on,
)
from oas._simulation.archive.rows import FAILED, KNOWN, Row

_SOME_CAUSE = "failed earlier"
FINISHED_STATES = ("COMPLETE", "FAIL")
"""Of Optuna's trials. A pruned one has only an interim value."""
GAP = object()


class LeftOut(NamedTuple):
    """A row that belongs to another space."""

    cause: str


def known_row(string: bytes, value: float, cause: object, place: str) -> Row:
    note = ""
    if math.isnan(value):
        note = " ".join(cause.split()) if isinstance(cause, str) else ""
        if not note[:1].isalpha():  # A spreadsheet would take =… for a formula.
            note = f"{_SOME_CAUSE} {note}".strip()
    return Row(string, value, KNOWN, note=note, place=place)


def value_of(value: object, place: str) -> float:
    try:
        return FAILED if is_a_failure(value) else as_fitness(value)
    except BadAnswer:
        raise OasError(f"known: {place} has {shortened(value)}, which is no fitness") from None


def without_gaps(entries: list[object], space: Space) -> list[object]:
    """A trial lacks the parameters that it has not asked for."""
    for column, entry in zip(space.columns, entries, strict=True):
        if entry is GAP:
            raise Outside(f"lacks {column!r}; {advice_on(column)}")
    return entries
