"""Earlier measurements, from pairs, a history or a CSV file."""

import io
import math
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from oas._errors import BadAnswer, OasError, warn
from oas._input.answers import as_fitness, is_a_failure
from oas._input.encoding import table_text
from oas._input.numbers import shortened
from oas._input.rounding import differ_by_rounding_alone
from oas._input.sheets import THOUSANDS, BadCell, Decimals, Sheet, column_names, sheet_of
from oas._problems.fitness._files import bytes_of
from oas._problems.spaces.space import BadPoint, Space, packed, passes
from oas._simulation.archive.amendments import (
    Contradiction,
    typed_values,
    without_withdrawn_failures,
)
from oas._simulation.archive.journal_text import NUMBER, whole_number_in
from oas._simulation.archive.rows import FAILED, KNOWN, RUN, STATUSES, Row

if TYPE_CHECKING:
    import pandas as pd

_NO_VALUE = ("", "nan", "na", "n/a", "#n/a", "none", "null")
_INFINITY = re.compile(r"[-+]?(inf|infinity|∞)")
_SOME_CAUSE = "failed earlier"


def known_rows(known: object, space: Space, is_noisy: bool = False) -> list[Row]:
    """Without noise, one for each point: a value replaces a failure, and two values must agree."""
    given = list(_rows(known, space))
    try:
        given += typed_values(given)
    except Contradiction as error:
        raise OasError(f"known: {error}") from None
    rows = []
    for row in without_withdrawn_failures(given):
        if row.is_an_answer:
            rows.append(Row(row.string, row.value, KNOWN, note=row.note, place=row.place))
    rows = _feasible(rows, space)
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


def _feasible(rows: list[Row], space: Space) -> list[Row]:
    """The constraint may have been tightened since they were measured."""
    if space.feasible is None:
        return rows
    kept = []
    left_out = []
    for row in rows:
        if passes(space, space.unpacked(row.string)):
            kept.append(row)
        else:
            left_out.append(row)
    if left_out:
        warn(
            f"known: {len(left_out):,} of its {len(rows):,} rows are not feasible, and are left "
            f"out. The first is {left_out[0].place.rstrip(',')}"
        )
    return kept


def _rows(known: object, space: Space) -> Iterator[Row]:
    pandas = sys.modules.get("pandas")
    if known is None:
        return iter(())
    if isinstance(known, str | os.PathLike):
        return _from_a_file(Path(known).expanduser(), space)
    if pandas and isinstance(known, pandas.DataFrame):
        return _from_a_table(known, space)
    if not isinstance(known, Iterable):
        raise OasError(f"known: must be pairs, a history or a file, not {shortened(known)}")
    return _from_pairs(known.items() if isinstance(known, Mapping) else known, space)


def _from_pairs(pairs: Iterable[object], space: Space) -> Iterator[Row]:
    for index, pair in enumerate(pairs):
        place = f"pair {index}"
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise OasError(f"known: {place} must be a point and its value, not {shortened(pair)}")
        try:
            string = packed(space.code(pair[0]))
        except BadPoint as error:
            raise OasError(f"known: the point of {place} {error}") from None
        yield _row(string, _number(pair[1], place), None, place)


def _from_a_table(table: "pd.DataFrame", space: Space) -> Iterator[Row]:
    names = column_names(table.columns)
    _require_columns("known: the table", names, space)
    for label, cells in zip(table.index, table.astype(object).to_numpy(), strict=True):
        place = f"row {label}"
        by_name = dict(zip(names, cells, strict=True))
        if _status_in(by_name) == RUN:
            continue
        try:
            string = packed(space.from_entries(_cells(by_name, space)))
            row = _row(string, _number(by_name["fitness"], place), _cause(by_name), place)
            yield _with_its_status(row, by_name)
        except BadPoint as error:
            raise OasError(f"known: {place} {error}") from None
        except BadCell as error:
            raise OasError(f"known: {place}: {error}") from None


def _from_a_file(path: Path, space: Space) -> Iterator[Row]:
    with bytes_of(path, "known") as stream:
        text = table_text(stream.read())
    sheet = sheet_of(list(io.StringIO(text, newline=None)), ["fitness"], holds_text=True)
    if sheet is None:
        raise OasError(f"known: {path}: no line names the columns, with `fitness` among them")
    _require_columns(f"known: {path}, line {sheet.header_line},", sheet.names, space)
    _refuse_thousands(path, sheet)
    is_a_history = "error" in sheet.names
    code_of = space.from_printed if is_a_history else space.parsed
    decimals = Decimals()
    for line, cells in sheet.rows:
        place = f"{path}, line {line},"
        try:
            by_name = sheet.by_name(cells)
            if _status_in(by_name) == RUN:
                continue
            value = _written_number(by_name["fitness"].strip().lower(), decimals)
            string = packed(code_of(_cells(by_name, space)))
            yield _with_its_status(_row(string, value, _cause(by_name), place), by_name)
        except BadPoint as error:
            raise OasError(f"known: {place} {error}") from None
        except BadCell as error:
            raise OasError(f"known: {path}, line {line}: {error}") from None


def _refuse_thousands(path: Path, sheet: Sheet) -> None:
    """A mark that is unusual for decimals in such a file may group thousands in all its cells."""
    unusual_mark = "." if sheet.separator == ";" else ","
    column = sheet.names.index("fitness")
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


def _require_columns(source: str, names: list[str], space: Space) -> None:
    for name in column_names([*space.columns, "fitness"]):
        count = names.count(name)
        if count > 1:
            raise OasError(f"{source} has more than one column {name!r}")
        if count == 0:
            raise OasError(f"{source} has no column {name!r}; add it, with what these rows had")


def _cells(by_name: Mapping[str, object], space: Space) -> list[object]:
    return [by_name[name] for name in column_names(space.columns)]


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


def _written_number(text: str, decimals: Decimals) -> float:
    if text in _NO_VALUE:
        return FAILED
    if _INFINITY.fullmatch(text):
        return -math.inf if text[0] == "-" else math.inf
    return decimals.number("fitness", text)
