"""A table of numbers from a CSV file, as people save them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from oas._errors import OasError
from oas._input.numbers import shortened
from oas._problems._files import lines_of

LEVEL_COLUMNS = ("d", "fitness")
IGNORED_COLUMNS = ("remaining", "coarse")
"""`best_policy` adds these."""
_SEPARATORS = "\t;,|"
_COMMENT = re.compile(r"[\s\"]*(#|%|//)|\x1a")
_EMPTY = re.compile(rf"[\s\"{_SEPARATORS}]*")
_BEGINS_WITH_NUMBER = re.compile(rf"[\s\"{_SEPARATORS}]*[-+.]?\d[\d.,eE+-]*([\s\"{_SEPARATORS}]|$)")
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


@dataclass(frozen=True)
class Table:
    columns: dict[str, np.ndarray]
    places: np.ndarray
    """The line, index or distance of each row, for messages."""
    source: str
    """The words before such a place."""
    header: str
    """Where the columns are named."""

    def fault(self, row: int | np.integer, cause: str) -> OasError:
        return OasError(f"{self.source}{self.places[row]}: {cause}")


def column_names(cells: Sequence[object]) -> list[str]:
    return [str(cell).strip().lower().replace("λ", "lambda") for cell in cells]


def read_table(path: Path, key: str) -> Table:
    with lines_of(path, key) as stream:
        lines = list(stream)
    header = _header_index(lines)
    if header is None:
        raise OasError(f"{path}: no line names the columns, with `d` or `fitness` among them")
    reader = _Reader(path, header + 1, _uncommented(lines[header]))
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        if not _COMMENT.match(line) and not _EMPTY.fullmatch(line):
            reader.read(number, line)
    return reader.table()


def _uncommented(line: str) -> str:
    """NumPy writes a header as a comment."""
    return line.lstrip().lstrip("#%/") if _COMMENT.match(line) else line


def _header_index(lines: Sequence[str]) -> int | None:
    """Of the last line before the numbers that could be it. A comment is the second choice."""
    candidates: list[tuple[bool, int]] = []
    for index, line in enumerate(lines):
        if candidates and _BEGINS_WITH_NUMBER.match(line):
            break
        text = _uncommented(line)
        names = column_names(_cells(text, _separator_of(text)))
        if set(names) & set(LEVEL_COLUMNS):
            begins_with_column = names[0] in (*LEVEL_COLUMNS, "")
            candidates.append((begins_with_column or text == line, index))
    return max(candidates)[1] if candidates else None


def _separator_of(header: str) -> str | None:
    """None stands for spaces."""
    return next((mark for mark in _SEPARATORS if mark in header.partition("#")[0]), None)


def _cells(line: str, separator: str | None) -> list[str]:
    text = line.partition("#")[0].strip("\r\n\x1a")
    if separator is None:
        return text.replace('"', "").split()
    if '"' not in text or len(text) > csv.field_size_limit() or "\0" in text:
        return text.split(separator)
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True))


class _Reader:
    def __init__(self, path: Path, number: int, header: str) -> None:
        self._path = path
        self._header_line = self._number = number
        self._separator = _separator_of(header)
        self._names = column_names(_cells(header, self._separator))
        named = [name for name in self._names if name]
        if len(set(named)) < len(named):
            raise self._fault("a column is named twice")
        self._columns: dict[str, list[float]] = {name: [] for name in named}
        self._lines: list[int] = []
        self._decimal_mark = ""

    def _fault(self, cause: str) -> OasError:
        return OasError(f"{self._path}, line {self._number}: {cause}")

    def read(self, number: int, line: str) -> None:
        self._number = number
        self._lines.append(number)
        cells = _cells(line, self._separator)
        cells += [""] * (len(self._names) - len(cells))
        for index, cell in enumerate(cells):
            name = self._names[index] if index < len(self._names) else ""
            if name and name not in IGNORED_COLUMNS:
                self._columns[name].append(self._value(name, cell.strip()))
            elif not name and index and cell.strip():  # pandas leaves the first one unnamed.
                raise self._fault(f"{shortened(cell)} stands in no column of the header")

    def _value(self, name: str, cell: str) -> float:
        if not _NUMBER.fullmatch(cell):
            raise self._fault(f"the column {shortened(name)} needs a number, not {shortened(cell)}")
        if name in LEVEL_COLUMNS and _THOUSANDS.fullmatch(cell):
            raise self._fault(f"{cell} could be thousands or decimals; write levels in digits only")
        for mark in ".,":
            if mark in cell and mark != self._decimal_mark:
                if self._decimal_mark:
                    raise self._fault("the file has both decimal points and decimal commas")
                self._decimal_mark = mark
        return float(cell.replace(",", "."))

    def table(self) -> Table:
        columns = {k: np.array(v) for k, v in self._columns.items() if k not in IGNORED_COLUMNS}
        source = f"{self._path}, line "
        return Table(columns, np.array(self._lines), source, f"{source}{self._header_line}")
