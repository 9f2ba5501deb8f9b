"""Earlier measurements, from pairs, a table, a CSV file or an Optuna study."""

import io
import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oas._errors import BadAnswer, OasError, warn
from oas._input.answers import as_fitness, is_a_failure
from oas._input.encoding import table_text
from oas._input.numbers import shortened
from oas._input.rounding import differ_by_rounding_alone
from oas._input.sheets import THOUSANDS, BadCell, Decimals, Sheet, column_names, sheet_of
from oas._problems.fitness._files import bytes_of
from oas._problems.spaces.space import BadPoint, Outside, Space, packed, passes
from oas._simulation.archive.amendments import (
    Contradiction,
    typed_values,
    without_withdrawn_failures,
)
from oas._simulation.archive.journal_text import NUMBER, whole_number_in
from oas._simulation.archive.known_columns import (
    Columns,
    Reading,
    advice_on,
    columns_in,
    header_keys,
)
from oas._simulation.archive.rows import FAILED, KNOWN, RUN, STATUSES, Row

if TYPE_CHECKING:
    import optuna
    import pandas as pd

_NO_VALUE = ("", "nan", "na", "n/a", "#n/a", "none", "null")
_INFINITY = re.compile(r"[-+]?(inf|infinity|∞)")
_SOME_CAUSE = "failed earlier"
_FINISHED_STATES = ("COMPLETE", "FAIL")
"""Of Optuna's trials. A pruned one has only an interim value."""
_GAP = object()


class _LeftOut(NamedTuple):
    """A row that belongs to another space."""

    cause: str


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
    rows = _within(space, rows, [each.cause for each in read if isinstance(each, _LeftOut)])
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


def _rows(
    known: object, space: Space, reading: Reading, maximize: bool
) -> Iterator[Row | _LeftOut]:
    pandas = sys.modules.get("pandas")
    optuna = sys.modules.get("optuna")
    if known is None:
        return iter(())
    if isinstance(known, str | os.PathLike):
        return _from_a_file(Path(known).expanduser(), space, reading)
    if pandas and isinstance(known, pandas.DataFrame):
        return _from_a_table(known, space, reading)
    if optuna and isinstance(known, optuna.Study):
        return _from_a_study(known, space, reading, maximize)
    if not isinstance(known, Iterable):
        raise OasError(f"known: must be pairs, a history or a file, not {shortened(known)}")
    return _from_pairs(known.items() if isinstance(known, Mapping) else known, space, reading)


def _from_pairs(
    pairs: Iterable[object], space: Space, reading: Reading
) -> Iterator[Row | _LeftOut]:
    for index, pair in enumerate(pairs):
        place = f"pair {index}"
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise OasError(f"known: {place} must be a point and its value, not {shortened(pair)}")
        point, value = pair
        try:
            string = packed(space.code(_with_defaults(point, reading.defaults)))
        except Outside as error:
            yield _LeftOut(f"{place} {error}")
        except BadPoint as error:
            raise OasError(f"known: the point of {place} {error}") from None
        else:
            yield _row(string, _number(value, place), None, place)


def _with_defaults(point: object, defaults: Mapping[str, object]) -> object:
    """A name with dots leads into inner dicts."""
    if not defaults or not isinstance(point, Mapping):
        return point
    filled = dict(point)
    for name, value in defaults.items():
        outer, _, inner = name.partition(".")
        if inner and isinstance(filled.get(outer), Mapping):
            filled[outer] = _with_defaults(filled[outer], {inner: value})
        else:
            filled.setdefault(name, value)
    return filled


def _from_a_study(
    study: "optuna.Study", space: Space, reading: Reading, maximize: bool
) -> Iterator[Row | _LeftOut]:
    if len(study.directions) > 1:
        raise OasError(f"known: the study has {len(study.directions)} objectives, and needs one")
    if (study.direction.name == "MAXIMIZE") != maximize:
        raise OasError(f"known: the study has the other direction, so set maximize={not maximize}")
    trials = [trial for trial in study.trials if trial.state.name in _FINISHED_STATES]
    names = {name for trial in trials for name in trial.params}
    for column in space.columns if trials else ():
        if column not in names and column not in reading.defaults:
            raise OasError(f"known: no trial of the study has {column!r}; {advice_on(column)}")
    for trial in trials:
        place = f"trial {trial.number}"
        given = {**reading.defaults, **trial.params}
        value = trial.value if trial.state.name == "COMPLETE" else None
        try:
            entries = [given.get(column, _GAP) for column in space.columns]
            string = packed(space.from_entries(_without_gaps(entries, space)))
        except Outside as error:
            yield _LeftOut(f"{place} {error}")
        except BadPoint as error:
            raise OasError(f"known: {place} {error}") from None
        else:
            yield _row(string, _number(value, place), None, place)


def _without_gaps(entries: list[object], space: Space) -> list[object]:
    """A trial lacks the parameters that it has not asked for."""
    for column, entry in zip(space.columns, entries, strict=True):
        if entry is _GAP:
            raise Outside(f"lacks {column!r}; {advice_on(column)}")
    return entries


def _from_a_table(
    table: "pd.DataFrame", space: Space, reading: Reading
) -> Iterator[Row | _LeftOut]:
    names = column_names(table.columns)
    columns = columns_in("known: the table", names, space, reading)
    reader = _RowReader(space, reading, columns, space.from_entries, _number)
    for label, cells in zip(table.index, table.astype(object).to_numpy(), strict=True):
        place = f"row {label}"
        try:
            yield from reader.rows(dict(zip(names, cells, strict=True)), place)
        except BadCell as error:
            raise OasError(f"known: {place}: {error}") from None


def _from_a_file(path: Path, space: Space, reading: Reading) -> Iterator[Row | _LeftOut]:
    with bytes_of(path, "known") as stream:
        lines = list(io.StringIO(table_text(stream.read()), newline=None))
    sheets = (sheet_of(lines, keys, holds_text=True) for keys in header_keys(space, reading))
    sheet = next(filter(None, sheets), None)
    if sheet is None:
        raise OasError(f"known: {path}: no line names the columns, with `fitness` among them")
    columns = columns_in(f"known: {path}, line {sheet.header_line},", sheet.names, space, reading)
    _refuse_thousands(path, sheet, columns.value)
    are_printed = "error" in sheet.names or columns.is_optunas
    decimals = Decimals()

    def number(cell: object, place: str) -> float:
        return _written_number(columns.value, str(cell).strip().lower(), decimals)

    code_of = space.from_printed if are_printed else space.parsed
    reader = _RowReader(space, reading, columns, code_of, number)
    for line, cells in sheet.rows:
        try:
            yield from reader.rows(sheet.by_name(cells), f"{path}, line {line},")
        except BadCell as error:
            raise OasError(f"known: {path}, line {line}: {error}") from None


@dataclass(frozen=True)
class _RowReader:
    """Of a table, in memory or in a file."""

    space: Space
    reading: Reading
    columns: Columns
    code_of: Callable[[Sequence[object]], np.ndarray]
    number_in: Callable[[object, str], float]

    def rows(self, by_name: Mapping[str, object], place: str) -> Iterator[Row | _LeftOut]:
        """One, or none for what is no measurement."""
        state = "COMPLETE"
        if self.columns.is_optunas:
            state = str(by_name["state"]).strip().upper().removeprefix("TRIALSTATE.")
        if _status_in(by_name) == RUN or state not in _FINISHED_STATES:
            return
        value = FAILED
        if state == "COMPLETE":
            value = self.number_in(by_name[self.columns.value], place)
        try:
            string = packed(self._code(by_name))
        except Outside as error:
            yield _LeftOut(f"{place} {error}")
        except BadPoint as error:
            raise OasError(f"known: {place} {error}") from None
        else:
            yield _with_its_status(_row(string, value, _cause(by_name), place), by_name)

    def _code(self, by_name: Mapping[str, object]) -> np.ndarray:
        defaults = self.reading.defaults
        cells = []
        for column, name in zip(self.space.columns, self.columns.variables, strict=True):
            cell = by_name[name] if name else ""
            if _is_empty(cell) and column in defaults:
                cell = self.space.cell_of(column, defaults[column])
            elif _is_empty(cell) and self.columns.is_optunas and not self._holds_none(column):
                cell = _GAP
            cells.append(cell)
        return self.code_of(_without_gaps(cells, self.space))

    def _holds_none(self, column: str) -> bool:
        """A table shows the choice None as a gap."""
        try:
            self.space.cell_of(column, None)
        except BadPoint:
            return False
        return True


def _is_empty(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _refuse_thousands(path: Path, sheet: Sheet, name: str) -> None:
    """A mark that is unusual for decimals in such a file may group thousands in all its cells."""
    unusual_mark = "." if sheet.separator == ";" else ","
    column = sheet.names.index(name)
    texts = [(line, cells[column].strip()) for line, cells in sheet.rows if column < len(cells)]
    marked = [(line, text) for line, text in texts if unusual_mark in text]
    if marked and all(THOUSANDS.fullmatch(text) for _, text in marked):
        line, text = marked[0]
        raise OasError(
            f"known: {path}, line {line}: {text} could be thousands or decimals; save numbers "
            "without grouping, or with another number of decimals"
        )


def _with_its_status(row: Row, by_name: Mapping[str, object]) -> Row:
    """A journal's rows refer to each other by these columns. Any other table is taken as it is."""
    status = _status_in(by_name)
    if status not in STATUSES:
        return row
    in_round = whole_number_in(by_name, "round")
    return row._replace(status=status, in_round=in_round, number=whole_number_in(by_name, NUMBER))


def _status_in(by_name: Mapping[str, object]) -> str:
    return str(by_name.get("status", "")).strip().lower()


def _cause(by_name: Mapping[str, object]) -> object:
    return by_name.get("error", by_name.get("note"))


def _row(string: bytes, value: float, cause: object, place: str) -> Row:
    note = ""
    if math.isnan(value):
        note = " ".join(cause.split()) if isinstance(cause, str) else ""
        if not note[:1].isalpha():  # A spreadsheet would take =… for a formula.
            note = f"{_SOME_CAUSE} {note}".strip()
    return Row(string, value, KNOWN, note=note, place=place)


def _number(value: object, place: str) -> float:
    try:
        return FAILED if is_a_failure(value) else as_fitness(value)
    except BadAnswer:
        raise OasError(f"known: {place} has {shortened(value)}, which is no fitness") from None


def _written_number(column: str, text: str, decimals: Decimals) -> float:
    if text in _NO_VALUE:
        return FAILED
    if _INFINITY.fullmatch(text):
        return -math.inf if text[0] == "-" else math.inf
    return decimals.number(column, text)
