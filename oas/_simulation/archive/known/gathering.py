"""The rows that `known` gives, whatever its source."""

import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from oas._errors import OasError, warn
from oas._input.numbers import shortened
from oas._input.rounding import differ_by_rounding_alone
from oas._problems.spaces.space import BadPoint, Space, passes
from oas._simulation.archive.amendments import (
    Contradiction,
    typed_values,
    without_withdrawn_failures,
)
from oas._simulation.archive.known.columns import (
    Reading,
)
from oas._simulation.archive.known.measurement import LeftOut
from oas._simulation.archive.known.pairs import from_a_study, from_pairs
from oas._simulation.archive.known.tables import from_a_file, from_a_table
from oas._simulation.archive.rows import KNOWN, Row


def known_rows(
    known: object,
    space: Space,
    is_noisy: bool = False,
    column: object = None,
    defaults: object = None,
    maximize: bool = True,
) -> list[Row]:
    """Without noise, one for each point: a value replaces a failure, and two values must agree."""
    read = list(_rows(known, space, _checked_reading(column, defaults, space), maximize))
    given = [row for row in read if isinstance(row, Row)]
    try:
        given += typed_values(given)
    except Contradiction as error:
        raise OasError(f"known: {error}") from None
    rows = []
    for row in without_withdrawn_failures(given):
        if row.is_an_answer:
            rows.append(Row(row.string, row.value, KNOWN, note=row.note, place=row.place))
    rows = _within(space, rows, [each.cause for each in read if isinstance(each, LeftOut)])
    if is_noisy:
        return rows
    values = [row.value for row in rows]
    by_string: dict[bytes, Row] = {}
    for row in rows:
        earlier = by_string.setdefault(row.string, row)
        if math.isnan(earlier.value):
            by_string[row.string] = row
        elif math.isnan(row.value):
            continue
        elif not differ_by_rounding_alone(earlier.value, row.value, values):
            raise OasError(
                f"known: {row.place} gives {row.value!r} to the point that {earlier.place} "
                f"gives {earlier.value!r}. Repeated measurements need noisy=True"
            )
    return list(by_string.values())


def _checked_reading(column: object, defaults: object, space: Space) -> Reading:
    if column is not None and not isinstance(column, str):
        raise OasError(f"known_column: must be the name of a column, not {shortened(column)}")
    if defaults is not None and not isinstance(defaults, Mapping):
        raise OasError(f"known_defaults: must be a dict, not {shortened(defaults)}")
    for name, value in (defaults or {}).items():
        if name not in space.columns:
            raise OasError(f"known_defaults: {name!r} is none of {', '.join(space.columns)[:200]}")
        try:
            space.cell_of(name, value)
        except BadPoint as error:
            raise OasError(f"known_defaults: {name!r} {error}") from None
    return Reading(column, defaults or {})


def _within(space: Space, rows: list[Row], causes: list[str]) -> list[Row]:
    """A range may have been narrowed, or the constraint tightened, since they were measured."""
    total = len(rows) + len(causes)
    kept = []
    for row in rows:
        if space.feasible is None or passes(space, space.unpacked(row.string)):
            kept.append(row)
        else:
            causes.append(f"{row.place} is not feasible")
    if causes:
        warn(
            f"known: {len(causes):,} of its {total:,} rows are outside the space or not feasible, "
            f"and are left out. For one, {causes[0]}"
        )
    return kept


def _rows(known: object, space: Space, reading: Reading, maximize: bool) -> Iterator[Row | LeftOut]:
    pandas = sys.modules.get("pandas")
    optuna = sys.modules.get("optuna")
    if known is None:
        return iter(())
    if isinstance(known, str | os.PathLike):
        return from_a_file(Path(known).expanduser(), space, reading)
    if pandas and isinstance(known, pandas.DataFrame):
        return from_a_table(known, space, reading)
    if optuna and isinstance(known, optuna.Study):
        return from_a_study(known, space, reading, maximize)
    if not isinstance(known, Iterable):
        raise OasError(f"known: must be pairs, a history or a file, not {shortened(known)}")
    return from_pairs(known.items() if isinstance(known, Mapping) else known, space, reading)
