"""Earlier measurements in a DataFrame or a CSV file."""

import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from oas._errors import OasError
from oas._input.encoding import table_text
from oas._input.sheets import THOUSANDS, BadCell, Decimals, Sheet, column_names, sheet_of
from oas._problems.fitness._files import bytes_of
from oas._problems.spaces.space import BadPoint, Outside, Space, packed
from oas._simulation.archive.journal_text import NUMBER, whole_number_in
from oas._simulation.archive.known.columns import (
    Columns,
    Reading,
    columns_in,
    header_keys,
)
from oas._simulation.archive.known.measurement import (
    FINISHED_STATES,
    GAP,
    LeftOut,
    known_row,
    value_of,
    without_gaps,
)
from oas._simulation.archive.rows import FAILED, RUN, STATUSES, Row

if TYPE_CHECKING:
    import pandas as pd

_NO_VALUE = ("", "nan", "na", "n/a", "#n/a", "none", "null")
_INFINITY = re.compile(r"[-+]?(inf|infinity|∞)")


def from_a_table(table: "pd.DataFrame", space: Space, reading: Reading) -> Iterator[Row | LeftOut]:
    names = column_names(table.columns)
    columns = columns_in("known: the table", names, space, reading)
    reader = _RowReader(space, reading, columns, space.from_entries, value_of)
    for label, cells in zip(table.index, table.astype(object).to_numpy(), strict=True):
        place = f"row {label}"
        try:
            yield from reader.rows(dict(zip(names, cells, strict=True)), place)
        except BadCell as error:
            raise OasError(f"known: {place}: {error}") from None


def from_a_file(path: Path, space: Space, reading: Reading) -> Iterator[Row | LeftOut]:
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

    def rows(self, by_name: Mapping[str, object], place: str) -> Iterator[Row | LeftOut]:
        """One, or none for what is no measurement."""
        state = "COMPLETE"
        if self.columns.is_optunas:
            state = str(by_name["state"]).strip().upper().removeprefix("TRIALSTATE.")
        if _status_in(by_name) == RUN or state not in FINISHED_STATES:
            return
        value = FAILED
        if state == "COMPLETE":
            value = self.number_in(by_name[self.columns.value], place)
        try:
            string = packed(self._code(by_name))
        except Outside as error:
            yield LeftOut(f"{place} {error}")
        except BadPoint as error:
            raise OasError(f"known: {place} {error}") from None
        else:
            yield _with_its_status(known_row(string, value, _cause(by_name), place), by_name)

    def _code(self, by_name: Mapping[str, object]) -> np.ndarray:
        defaults = self.reading.defaults
        cells = []
        for column, name in zip(self.space.columns, self.columns.variables, strict=True):
            cell = by_name[name] if name else ""
            if _is_empty(cell) and column in defaults:
                cell = self.space.cell_of(column, defaults[column])
            elif _is_empty(cell) and self.columns.is_optunas and not self._holds_none(column):
                cell = GAP
            cells.append(cell)
        return self.code_of(without_gaps(cells, self.space))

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


def _written_number(column: str, text: str, decimals: Decimals) -> float:
    if text in _NO_VALUE:
        return FAILED
    if _INFINITY.fullmatch(text):
        return -math.inf if text[0] == "-" else math.inf
    return decimals.number(column, text)
