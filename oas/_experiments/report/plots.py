"""A figure is a tidy table, and what its drawing needs beside that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from oas._experiments.report.mathematics import as_written
from oas._experiments.report.table import csv_text
from oas._experiments.store.record import Stored

Scale = Literal["linear", "log", "size", "probability"]
"""`size` is an axis of n, labelled in powers of two. `probability` is logarithmic, and ends just
above 1."""
Kind = Literal["points", "bands", "stacks", "heat_map", "grid", "trials", "diagram"]
"""The first two are curves. They draw simulated values with error bars, or as lines in bands."""

COLUMNS = ("panel", "series", "x", "y", "low", "high", "engine")
SIMULATING = ("levels", "bits")
ENGINES = (*SIMULATING, "exact", "law", "limit")
# Rows that are no results have one of these in place of an engine.
FORMULA = "formula"
MARK = "mark"
THRESHOLD = "threshold"
WINDOW = "window"
"""Two rows, with the x of its two ends."""
BEST = "best"
"""The same, for a stretch on which an algorithm is the best."""


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Scale = "linear"
    range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Format:
    width: float | None = None
    height: float | None = None
    """In inches. None leaves it to the figure."""
    settings: Mapping[str, object] = field(default_factory=dict)
    """By matplotlib's own keys."""


@dataclass(frozen=True, eq=False)
class Plot:
    name: str
    caption: str
    kind: Kind
    table: pd.DataFrame
    x: Axis
    y: Axis
    runs: Sequence[Stored] = ()
    label: str = ""
    """Of the colour bar."""
    rules: Mapping[str, str] = field(default_factory=dict)
    """By series. A rule has the same colour in all figures."""
    log_panels: Sequence[str] = ()
    """Where each panel has an x of its own: those with a logarithmic one."""
    format: Format = Format()

    def csv(self) -> str:
        def cell(value: object) -> object:
            if isinstance(value, str):
                return csv_text(as_written(value))
            is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
            return int(value) if is_whole else value  # type: ignore[call-overload]

        cells = [[cell(value) for value in row] for row in self.table.itertuples(index=False)]
        frame = pd.DataFrame(cells, columns=self.table.columns, dtype=object)
        return frame.to_csv(index=False, lineterminator="\n")


def line(
    panel: str,
    series: str,
    engine: str,
    x: ArrayLike,
    y: ArrayLike,
    low: ArrayLike = np.nan,
    high: ArrayLike = np.nan,
    **more: ArrayLike,
) -> dict[str, np.ndarray]:
    """Some rows of a table, by column. `low` and `high` are the ends of a 95% interval."""
    columns = dict(zip(COLUMNS, (panel, series, x, y, low, high, engine), strict=True)) | more
    arrays = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns.values()))
    return dict(zip(columns, arrays, strict=True))


def tidy(lines: Iterable[Mapping[str, np.ndarray]]) -> pd.DataFrame:
    columns: dict[str, list[object]] = {name: [] for name in COLUMNS}
    for each in lines:
        for name, values in each.items():
            columns.setdefault(name, []).extend(values.tolist())
    return pd.DataFrame(columns)
