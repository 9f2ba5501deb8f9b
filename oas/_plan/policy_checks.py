"""From a file, a DataFrame or a function to a policy."""

import os
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from oas._errors import OasError, describe
from oas._input.numbers import compact, shortened
from oas._input.setting import Setting
from oas._input.sheets import column_names
from oas._plan.policy import MAX_N_BY_LEVEL, Policy
from oas._plan.policy_file import IGNORED_COLUMNS, LEVEL_COLUMNS, PolicyTable, read_table

if TYPE_CHECKING:
    import pandas as pd

_SAVED_INDEX = "unnamed: 0"
"""What `read_csv` calls the row numbers that `to_csv` writes."""


def checked_policy(key: str, given: object, settings: Mapping[str, Setting], n: int) -> Policy:
    if n > MAX_N_BY_LEVEL:
        raise OasError(f"{key}: goes up to n = {compact(MAX_N_BY_LEVEL)}")
    if isinstance(given, Policy):  # From `oas.plan`.
        if given.n != n or not set(given.columns) <= set(settings):
            raise OasError(f"{key}: was made for another algorithm, or for n = {given.n} alone")
        return given
    table = _table_of(key, given, n)
    _check_columns(table, settings)
    levels = _levels(table, n)
    rows = _row_of_each_level(levels, n)
    columns = {}
    for name, values in table.columns.items():
        if name not in LEVEL_COLUMNS:
            _check_values(table, name, settings[name], levels, n)
            columns[name] = np.where(rows < 0, np.nan, values[rows])
    return Policy(columns)


def _table_of(key: str, given: object, n: int) -> PolicyTable:
    if isinstance(given, str | os.PathLike):
        return read_table(Path(given).expanduser(), key)
    if callable(given):
        return _from_function(key, given, n)
    import pandas as pd

    if isinstance(given, pd.DataFrame):
        return _from_frame(key, given)
    raise OasError(
        f"{key}: must be a CSV file, a DataFrame or a function of (n, d), not {shortened(given)}"
    )


def _from_frame(key: str, frame: "pd.DataFrame") -> PolicyTable:
    import pandas as pd

    labels = frame.index.to_numpy()
    if not set(column_names(list(frame.columns))) & set(LEVEL_COLUMNS) and frame.index.name:
        frame = frame.reset_index()
    table = PolicyTable({}, labels, f"{key}, row ", key)
    for index, name in enumerate(column_names(list(frame.columns))):
        if name in table.columns:
            raise OasError(f"{key}: a column is named twice")
        if name in IGNORED_COLUMNS or name == _SAVED_INDEX:
            continue
        values = pd.to_numeric(frame.iloc[:, index], errors="coerce")
        table.columns[name] = values.to_numpy(float, na_value=np.nan)
        # Not `isna`: to Arrow, the NaN of a cell that is no number is a value.
        is_missing = np.isnan(table.columns[name])
        if is_missing.any():
            row = int(is_missing.argmax())
            found = shortened(frame.iloc[row, index])
            raise table.fault(row, f"the column {shortened(name)} needs a number, not {found}")
    return table


def _from_function(key: str, function: Callable[[int, int], object], n: int) -> PolicyTable:
    distances = np.arange(1, n + 1)
    table = PolicyTable({"d": distances.astype(float)}, distances, f"{key}, at d = ", key)
    for d in range(1, n + 1):
        try:
            answer = function(n, d)
        except Exception as error:
            raise table.fault(d - 1, f"raised {describe(error)}") from error
        if not isinstance(answer, Mapping) or not all(map(_is_setting, answer.items())):
            raise table.fault(d - 1, f"must map settings to numbers, not be {shortened(answer)}")
        for name, value in answer.items():
            if name not in table.columns:
                table.columns[name] = np.full(n, np.nan)
            table.columns[name][d - 1] = max(-1e300, min(value, 1e300))
    return table


def _is_setting(item: tuple[object, object]) -> bool:
    name, value = item
    is_name = isinstance(name, str) and name not in LEVEL_COLUMNS
    return is_name and isinstance(value, Real) and value == value


def _check_columns(table: PolicyTable, settings: Mapping[str, Setting]) -> None:
    known = [name for name, setting in settings.items() if setting.is_number]
    given = [name for name in table.columns if name not in LEVEL_COLUMNS]
    for name in given:
        if name not in known:
            raise OasError(
                f"{table.header}: the column {shortened(name)} is none of "
                f"{', '.join([*LEVEL_COLUMNS, *known])}"
            )
    if not given or len(given) == len(table.columns):
        raise OasError(
            f"{table.header}: needs a column `d` or `fitness`, and one of {', '.join(known)}"
        )
    if not len(table.places):
        raise OasError(f"{table.header}: the table has no rows")


def _levels(table: PolicyTable, n: int) -> np.ndarray:
    """The distance of each row."""
    columns = table.columns
    for name in LEVEL_COLUMNS:
        values = columns.get(name, np.empty(0))
        for row in np.flatnonzero((values != np.round(values)) | (values < 0) | (values > n)):
            wanted = f"a whole number from 0 to n = {n}"
            raise table.fault(row, f"{name} must be {wanted}, not {values[row]:.10g}")
    levels = columns["d"] if "d" in columns else n - columns["fitness"]
    for row in np.flatnonzero(columns.get("fitness", n - levels) != n - levels):
        raise table.fault(row, f"d and fitness must add up to n = {n}")
    _, firsts = np.unique(levels, return_index=True)
    for row in np.setdiff1d(np.arange(len(levels)), firsts):
        raise table.fault(row, f"the level d = {levels[row]:.0f} is given twice")
    return levels.astype(np.int64)


def _row_of_each_level(levels: np.ndarray, n: int) -> np.ndarray:
    """For d = 1 to n: the nearest row at d or above, or -1."""
    order = np.argsort(levels)
    return np.append(order, -1)[levels[order].searchsorted(np.arange(1, n + 1))]


def _check_values(
    table: PolicyTable, name: str, setting: Setting, levels: np.ndarray, n: int
) -> None:
    values = table.columns[name]
    is_right = setting.allows(values, n)
    wanted = setting.range_at(n)
    if setting.is_whole and not is_population(name):
        is_right &= values == np.round(values)
        wanted = wanted.replace("a number", "a whole number")
    is_used = (levels > 0) & ~np.isnan(values)
    for row in np.flatnonzero(is_used & ~is_right):
        raise table.fault(row, f"{name} must be {wanted}, not {values[row]:.10g}")


def is_population(name: str) -> bool:
    """In a policy it may be real, and is rounded for the number of offspring."""
    return name.startswith("lambda")
