"""What a journal's rows come to, once later rows and typed values have amended them."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from oas._problems.spaces.space import Space, passes
from oas._simulation.archive.rows import ASKED, TOLD, WITHDRAWN, Key, Row

_Asking = tuple[bytes, int, int]
"""A question and its answer have the same string, round and number."""


class Contradiction(Exception):
    """Two rows disagree. The message needs only the file's name before it."""


def typed_values(rows: Sequence[Row]) -> list[Row]:
    """A `told` row for each value that has been typed into a question, and that has none yet."""
    typed = [row for row in rows if row.status == ASKED and not row.has_failed]
    if not typed:
        return []
    told: dict[_Asking, list[Row]] = defaultdict(list)
    for row in rows:
        if row.status == TOLD and not row.has_failed:
            told[_asking_of(row)].append(row)
    unanswered = Counter(_asking_of(row) for row in rows if row.status == ASKED)
    unanswered.subtract({asking: len(answers) for asking, answers in told.items()})

    new = []
    for row in typed:
        answers = told[_asking_of(row)]
        same = [answer for answer in answers if math.isclose(answer.value, row.value)]
        if same:
            answers.remove(same[0])
        elif unanswered[_asking_of(row)] > 0:
            unanswered[_asking_of(row)] -= 1
            new.append(row._replace(status=TOLD))
        else:
            raise Contradiction(
                f"{row.place} has {row.value!r} for a point that has been told another value in "
                "a later row. Put the right value into both rows"
            )
    return new


def _asking_of(row: Row) -> _Asking:
    return row.string, row.in_round, row.number


def without_withdrawn_failures(rows: Sequence[Row]) -> list[Row]:
    """A failure that has been withdrawn counts as if that call had never been made."""
    failures: dict[Key, list[int]] = defaultdict(list)
    dropped = set()
    for index, row in enumerate(rows):
        if row.is_an_answer and row.has_failed:
            failures[row.key].append(index)
        elif row.status == WITHDRAWN and row.key in failures:
            dropped.update([*failures.pop(row.key), index])
    return [row for index, row in enumerate(rows) if index not in dropped]


def never_measured(rows: Sequence[Row], space: Space) -> list[bytes]:
    """The feasible points that have failed, and have never had a value."""
    answers = [row for row in rows if row.is_an_answer]
    measured = {row.string for row in answers if not row.has_failed}
    failed = dict.fromkeys(row.string for row in answers if row.string not in measured)
    return [string for string in failed if passes(space, space.unpacked(string))]
