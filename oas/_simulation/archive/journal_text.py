"""A journal's rows as text.

Format 1 has the columns x and fitness, and holds values alone. Format 2 adds failures, questions
and spaces. Format 3 adds withdrawals, and the purpose and the number of a noisy measurement. The
header tells the format, so a later one must have another header.
"""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from oas._errors import storable
from oas._input.encoding import table_text
from oas._input.sheets import BadCell, Sheet, column_names, sheet_of
from oas._problems.spaces.space import BadPoint, Space, packed
from oas._simulation.archive.rows import FAILED, PURPOSES, RUN, STATUSES, TOLD, WITHDRAWN, Row

NUMBER = "(number)"
"""No variable can have this name."""
_FURTHER_COLUMNS = {
    1: [],
    2: ["status", "round", "note"],
    3: ["status", "round", "purpose", NUMBER, "note"],
}
_PARTS_OF_CHARACTERS = bytes(range(128, 256))
_WAY_OUT = "To go on from its values, give it as `known`, and name a new journal"


class Contents(NamedTuple):
    format: int
    """0 for a file that has not even a whole header."""
    rows: list[Row]
    whole_bytes: int
    """What follows may have been cut short."""
    unfinished: Row | None = None
    """A last row of format 1 without a line break. It may have lost digits."""
    is_utf_8: bool = True


def header_of(space: Space, format: int) -> list[str]:
    return [*space.columns, "fitness", *_FURTHER_COLUMNS[format]]


def format_for(rows: Sequence[Row], space: Space) -> int:
    """The earliest that holds them, so that an earlier release can read as much as possible."""
    if any(row.number or row.status == WITHDRAWN for row in rows):
        return 3
    are_values = all(row.status == TOLD and not row.has_failed for row in rows)
    return 1 if are_values and space.has_format_1 else 2


def text_of(rows: Iterable[Row], space: Space, format: int, has_header: bool) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if has_header:
        writer.writerow(header_of(space, format))
    for row in rows:
        cells = [""] * len(space.columns)
        if row.status != RUN:
            cells = space.cells(space.unpacked(row.string))
        cells.append("" if math.isnan(row.value) else repr(row.value))
        further = {
            "status": row.status,
            "round": str(row.in_round or ""),
            "purpose": row.purpose,
            NUMBER: str(row.number or ""),
            "note": storable(row.note),
        }
        writer.writerow(cells + [further[name] for name in _FURTHER_COLUMNS[format]])
    return text.getvalue().encode()


def contents_of(content: bytes, space: Space) -> Contents:
    """The rows of a journal. A fault raises `BadCell` with the line and the cause."""
    headers = {number: header_of(space, number) for number in _FURTHER_COLUMNS}
    opening = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\r")
    for format in headers:
        if text_of([], space, format, has_header=True)[:-1].startswith(opening):
            return Contents(0, [], 0)
    last_line = re.search(rb"[^\r\n]*\Z", content[-(2**20) - space.bits :])
    cut = last_line[0] if last_line else b""
    if cut.count(b'"') % 2:  # A kill has cut a quoted cell, which would swallow the next row.
        whole_bytes = len(content) - len(cut)
    else:  # It may have cut a character in two.
        whole_bytes = len(content.rstrip(_PARTS_OF_CHARACTERS))
    text = table_text(content[:whole_bytes])
    is_utf_8 = text.encode() in content
    lines = list(io.StringIO(text, newline=""))
    sheet = sheet_of(lines, ["fitness"], holds_text=True)
    if sheet is None:
        raise BadCell(f"is no journal, as no line is its header {','.join(headers[1])}")
    format = _format_of(sheet, headers, space)

    is_cut = (
        not text.endswith(("\r", "\n")) and bool(sheet.rows) and sheet.rows[-1][0] == len(lines)
    )
    whole_rows = sheet.rows[:-1] if is_cut else sheet.rows
    rows = [_row(sheet, line, cells, space) for line, cells in whole_rows]
    if not is_cut:
        return Contents(format, rows, whole_bytes, is_utf_8=is_utf_8)
    last = _if_readable(sheet, space)
    if last and format > 1:  # Its value is not its last cell.
        return Contents(format, [*rows, last], whole_bytes, is_utf_8=is_utf_8)
    return Contents(format, rows, len(content) - len(cut), last, is_utf_8)


def _format_of(sheet: Sheet, headers: dict[int, list[str]], space: Space) -> int:
    """New rows could not be added to a file of another form."""
    if sheet.separator != ",":
        separator = repr(sheet.separator or " ")
        raise BadCell(f"has been saved with {separator} in place of commas. {_WAY_OUT}")
    for format, header in headers.items():
        if sheet.names == column_names(header):
            return format
    lacking = [name for name in space.columns if column_names([name])[0] not in sheet.names]
    if lacking:
        raise BadCell(
            f"has no column {lacking[0]!r}. To go on from its values, say in `known_defaults` "
            "what these rows had, give the file as `known`, and name a new journal"
        )
    wanted = min(headers.values(), key=lambda header: len(set(header) ^ set(sheet.names)))
    raise BadCell(
        f"has the columns {','.join(sheet.names)[:200]}, and a journal of this problem has "
        f"{','.join(wanted)[:200]}. {_WAY_OUT}"
    )


def _if_readable(sheet: Sheet, space: Space) -> Row | None:
    line, cells = sheet.rows[-1]
    if len(cells) != len(sheet.names):
        return None
    try:
        row = _row(sheet, line, cells, space)
    except BadCell:
        return None
    lacks_its_end = row.status == RUN and not row.note.endswith("}")
    return None if lacks_its_end else row


def _row(sheet: Sheet, line: int, cells: list[str], space: Space) -> Row:
    place = f"line {line}"
    try:
        by_name = sheet.by_name(cells)
        status = by_name.get("status", TOLD).strip().lower()
        if status not in STATUSES:
            raise BadCell(f"its status is none of {', '.join(STATUSES)}")
        string = b""
        if status != RUN:
            string = packed(space.parsed([by_name[name] for name in column_names(space.columns)]))
        value = _value(by_name["fitness"].strip(), may_lack="status" in by_name)
        purpose = by_name.get("purpose", "").strip().lower()
        if purpose and purpose not in PURPOSES:
            raise BadCell(f"its purpose is none of {', '.join(PURPOSES)}")
        in_round = whole_number_in(by_name, "round")
        number = whole_number_in(by_name, NUMBER)
    except BadPoint as error:
        raise BadCell(f"{place} {error}") from None
    except BadCell as error:
        raise BadCell(f"{place}: {error}") from None
    return Row(string, value, status, in_round, by_name.get("note", ""), purpose, number, place)


def whole_number_in(by_name: Mapping[str, object], column: str) -> int:
    """0 if the cell is empty. pandas makes 3.0 of 3 in a column that has gaps."""
    text = re.sub(r"[.,]0+$", "", str(by_name.get(column, "")).strip())
    if text in ("", "nan", "<NA>"):
        return 0
    if not text.isdecimal():
        raise BadCell(f"its {column} is no whole number")
    return int(text)


def _value(text: str, may_lack: bool) -> float:
    if may_lack and not text:
        return FAILED
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        way_out = f", as it has a decimal comma. {_WAY_OUT}" if "," in text else ""
        raise BadCell(f"its fitness {text[:30]!r} is no number{way_out}")
    return value
