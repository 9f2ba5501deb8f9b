"""What a journal's rows come to, once later rows and typed values have amended them."""

from collections import defaultdict
from collections.abc import Sequence

from oas._archive.rows import WITHDRAWN, Key, Row
from oas._spaces.space import Space, passes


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
