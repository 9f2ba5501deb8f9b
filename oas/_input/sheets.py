"""The rows of a CSV file, as people save them: any separator, a title, quotes and empty rows."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from oas._input.encoding import composed

_SEPARATORS = "\t;,|"
_COMMENT = re.compile(r"[\s\"]*(#|%|//)|\x1a")
_EMPTY = re.compile(rf"[\s\"\x1a{_SEPARATORS}]*")
_BEGINS_WITH_NUMBER = re.compile(rf"[\s\"{_SEPARATORS}]*[-+.]?\d[\d.,eE+-]*([\s\"{_SEPARATORS}]|$)")
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""Or decimals."""


class BadCell(Exception):
    """A fault in a cell. The message needs only the file and the line before it."""


class Sheet(NamedTuple):
    names: list[str]
    """The names of the columns, in lower case."""
    header_line: int
    separator: str | None
    """None stands for spaces."""
    rows: list[tuple[int, list[str]]]
    """Each has its line, and its cells as they stand."""

    def by_name(self, cells: Sequence[str]) -> dict[str, str]:
        """Missing cells are empty."""
        names = self.names + [""] * (len(cells) - len(self.names))
        for name, cell in zip(names[1:], cells[1:], strict=False):  # pandas' first has no name.
            if not name and cell.strip():
                raise BadCell(f"{cell[:58]!r} stands in no column of the header")
        found = dict.fromkeys(self.names, "") | dict(zip(names, cells, strict=False))
        return {name: cell for name, cell in found.items() if name}

    @property
    def names_a_column_twice(self) -> bool:
        named = [name for name in self.names if name]
        return len(set(named)) < len(named)


class Decimals:
    """A reader for the numbers of one file, which has either decimal points or decimal commas."""

    def __init__(self) -> None:
        self._mark = ""

    def number(self, column: str, cell: str) -> float:
        if not _NUMBER.fullmatch(cell):
            raise BadCell(f"the column {column[:58]!r} needs a number, not {cell[:58]!r}")
        for mark in ".,":
            if mark in cell and mark != self._mark:
                if self._mark:
                    raise BadCell("the file has both decimal points and decimal commas")
                self._mark = mark
        return float(cell.replace(",", "."))


def column_names(cells: Sequence[object]) -> list[str]:
    return [composed(str(cell)).strip().lower().replace("λ", "lambda") for cell in cells]


def sheet_of(lines: Sequence[str], keys: Sequence[str], holds_text: bool = False) -> Sheet | None:
    """None if no line names one of these columns. Only among numbers does # begin a comment."""
    header = _header_index(lines, keys)
    if header is None:
        return None
    text = _uncommented(lines[header])
    separator = _separator_of(text)
    names = column_names(_cells(text if holds_text else text.partition("#")[0], separator))
    rows = []
    body = enumerate(lines[header + 1 :], start=header + 2)
    for number, line in _with_quotes_closed(body) if holds_text else body:
        cells = _cells(line if holds_text else line.partition("#")[0], separator)
        is_comment = _COMMENT.match(line) and not (holds_text and len(cells) == len(names))
        if not is_comment and not _EMPTY.fullmatch(line):
            rows.append((number, cells))
    return Sheet(names, header + 1, separator, rows)


def _with_quotes_closed(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A quoted cell may go on in the next line."""
    opens_a_cell = re.compile(rf'(^|[{_SEPARATORS}])"([^"]|"")*$')
    for number, line in lines:
        whole = line
        while whole.count('"') % 2 and opens_a_cell.search(whole):
            following = next(lines, None)
            if following is None:
                break
            whole += following[1]
        yield number, whole


def _uncommented(line: str) -> str:
    """NumPy writes a header as a comment."""
    return line.lstrip().lstrip("#%/") if _COMMENT.match(line) else line


def _header_index(lines: Sequence[str], keys: Sequence[str]) -> int | None:
    """The last line before the numbers that could be the header. A comment is the second choice."""
    candidates: list[tuple[bool, int]] = []
    for index, line in enumerate(lines):
        if candidates and _BEGINS_WITH_NUMBER.match(line):
            break
        text = _uncommented(line)
        names = column_names(_cells(text.partition("#")[0], _separator_of(text)))
        if set(names) & set(keys):
            begins_with_column = names[0] in (*keys, "")
            candidates.append((begins_with_column or text == line, index))
    return max(candidates)[1] if candidates else None


def _separator_of(header: str) -> str | None:
    outside_quotes = re.sub(r'"[^"]*"', "", header).partition("#")[0]
    return next((mark for mark in _SEPARATORS if mark in outside_quotes), None)


def _cells(line: str, separator: str | None) -> list[str]:
    text = line.strip("\r\n\x1a")
    if separator is None:
        return text.replace('"', "").split()
    if '"' not in text or len(text) > csv.field_size_limit() or "\0" in text:
        return text.split(separator)
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # A line break outside quotes.
        return text.split(separator)
