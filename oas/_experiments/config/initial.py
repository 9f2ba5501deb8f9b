"""The start point that a user gives."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from oas._errors import OasError
from oas._experiments.config.yaml_files import read_text
from oas._input.encoding import table_text
from oas._input.numbers import is_masked
from oas._input.sheets import BadCell, column_names, sheet_of
from oas._problems.spaces.space import BadPoint, Space, code_as_text, code_in


def initial_code(given: object, space: Space) -> str | None:
    """As zeros and ones: from a point, from its text, or from a file such as best.txt."""
    if given is None or space.is_bits:
        return initial_bits(given, space.n)
    try:
        return code_as_text(_code(given, space))
    except BadPoint as error:
        raise OasError(f"initial: {error}") from None


def initial_for_a_config(initial: str | None, space: Space) -> object:
    """The reverse, in a user's own values."""
    if initial is None or space.is_bits:
        return initial
    return dict(zip(space.columns, space.cells(code_in(initial)), strict=True))


def _code(given: object, space: Space) -> np.ndarray:
    with suppress(BadPoint):
        return space.code(given)
    if isinstance(given, Mapping) and given.keys() == set(space.columns):
        return space.parsed([given[name] for name in space.columns])
    if isinstance(given, str | os.PathLike):
        with suppress(OSError, ValueError):  # The text of a long point is no name of a file.
            if Path(given).expanduser().is_file():
                return _code_in_a_file(Path(given).expanduser(), space)
        cells = space.cells_in(given) if isinstance(given, str) else None
        if cells:
            return space.parsed(cells)
        if len(space.columns) > 1 or isinstance(given, os.PathLike) or given.endswith(".txt"):
            raise BadPoint(f"{str(given)[:200]} is neither a point nor a file")
        return space.parsed([given])
    return space.code(given)


def _code_in_a_file(path: Path, space: Space) -> np.ndarray:
    """The file has one line that names the columns, and one with the values."""
    names = column_names(space.columns)
    lines = table_text(path.read_bytes()).splitlines(keepends=True)
    if len(names) == 1 and lines and not re.search("[,;\t]", lines[0]):
        lines[0] = lines[0].rstrip() + ","  # Without a separator, spaces would part the cells.
    sheet = sheet_of(lines, names, holds_text=True)
    if sheet is None or len(sheet.rows) != 1 or not set(names) <= set(sheet.names):
        raise BadPoint(f"{path} must have the header {','.join(names)[:200]}, and one row")
    try:
        cells = sheet.by_name(sheet.rows[0][1])
        return space.parsed([cells[name] for name in names])
    except (BadCell, BadPoint) as error:
        raise BadPoint(f"{path} {error}") from None


def initial_bits(given: object, n: int) -> str | None:
    """From zeros and ones as text or in an array, or from a file that holds them."""
    if given is None:
        return None
    source = "initial"
    if isinstance(given, str) and re.fullmatch(r"[\d\s]+", given):
        text = given
    elif isinstance(given, str | os.PathLike):
        source = f"initial: {given}"
        try:
            text = read_text(Path(given).expanduser())
        except OSError as error:
            raise OasError(
                f"{source}: is neither zeros and ones nor a file: {error.strerror}"
            ) from None
    else:
        bits = np.asarray(given, object)
        if bits.ndim != 1 or is_masked(given) or not all(bit in (0, 1) for bit in bits):
            raise OasError(f"{source}: must hold zeros and ones alone")
        text = "".join("1" if bit else "0" for bit in bits)
    text = "".join(text.split())
    if not re.fullmatch("[01]*", text):
        raise OasError(f"{source}: must hold zeros and ones alone")
    if len(text) != n:
        raise OasError(f"{source}: has {len(text)} bits, and n is {n}")
    return text
