"""A policy's table of numbers, from a CSV file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from oas._errors import OasError
from oas._input.sheets import THOUSANDS, BadCell, Decimals, sheet_of
from oas._problems.fitness._files import lines_of

LEVEL_COLUMNS = ("d", "fitness")
IGNORED_COLUMNS = ("remaining", "coarse")
"""`best_policy` adds these."""


@dataclass(frozen=True)
class PolicyTable:
    columns: dict[str, np.ndarray]
    places: np.ndarray
    """The line, index or distance of each row, for messages."""
    source: str
    """The words before such a place."""
    header: str
    """Where the columns are named."""

    def fault(self, row: int | np.integer, cause: str) -> OasError:
        return OasError(f"{self.source}{self.places[row]}: {cause}")


def read_table(path: Path, key: str) -> PolicyTable:
    with lines_of(path, key) as stream:
        sheet = sheet_of(list(stream), LEVEL_COLUMNS)
    if sheet is None:
        raise OasError(f"{path}: no line names the columns, with `d` or `fitness` among them")
    source = f"{path}, line "
    header = f"{source}{sheet.header_line}"
    if sheet.names_a_column_twice:
        raise OasError(f"{header}: a column is named twice")
    names = [name for name in sheet.names if name and name not in IGNORED_COLUMNS]
    columns: dict[str, list[float]] = {name: [] for name in names}
    decimals = Decimals()
    for line, cells in sheet.rows:
        try:
            by_name = sheet.by_name(cells)
            for name in names:
                columns[name].append(_value(name, by_name[name].strip(), decimals))
        except BadCell as error:
            raise OasError(f"{source}{line}: {error}") from None
    arrays = {name: np.array(values) for name, values in columns.items()}
    return PolicyTable(arrays, np.array([line for line, _ in sheet.rows]), source, header)


def _value(name: str, cell: str, decimals: Decimals) -> float:
    if name in LEVEL_COLUMNS and THOUSANDS.fullmatch(cell):
        raise BadCell(f"{cell} could be thousands or decimals; write levels in digits only")
    return decimals.number(name, cell)
