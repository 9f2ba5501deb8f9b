"""Plots as data, so that matplotlib is needed only to draw them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from oas._report.rows import Row, grouped, told_apart_by_problem

Scale = Literal["linear", "log", "size"]
"""`size` is an axis of n, labelled in powers of two."""
Style = Literal["exact", "limit", "points", "band"]


@dataclass(frozen=True)
class Curve:
    label: str
    rule: str
    style: Style
    """The last two are simulated: with error bars, or as a line in its band."""
    x: np.ndarray
    y: np.ndarray
    radius: np.ndarray
    """Of the 95% confidence intervals."""


@dataclass(frozen=True)
class Panel:
    curves: Sequence[Curve]
    title: str = ""
    marks: Sequence[tuple[float, float]] = ()
    window: tuple[float, float] | None = None
    note: str = ""
    """What the marks or the window are, for the legend."""


@dataclass(frozen=True)
class HeatMap:
    x: np.ndarray
    y: np.ndarray
    value: np.ndarray
    label: str


@dataclass(frozen=True)
class Grid:
    """Ratios around 1, by named rows and columns."""

    rows: Sequence[str]
    columns: Sequence[str]
    ratios: np.ndarray
    starred: np.ndarray
    note: str
    """What a star means."""


@dataclass(frozen=True)
class Shares:
    title: str
    edges: np.ndarray
    shares: dict[str, np.ndarray]
    """By algorithm, between the edges."""
    best: dict[str, list[tuple[float, float]]]
    """The stretches on which `best` chooses each algorithm, if that is known."""


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    x_label: str
    y_label: str
    content: Sequence[Panel] | Sequence[Shares] | HeatMap | Grid
    x_scale: Scale = "size"
    y_scale: Scale = "linear"


def curve_of(row: Row, x: np.ndarray, y: np.ndarray, radius: np.ndarray) -> Curve:
    style: Style = "limit" if row.engine == "limit" else "exact"
    return Curve(row.label, row.run.rule, "points" if row.sampled else style, x, y, radius)


def curves_through(
    rows: Iterable[Row], point: Callable[[Row], tuple[float, float, float] | None]
) -> list[Curve]:
    """A curve per label and engine, through each row's (x, y, radius)."""
    curves = []
    rows = told_apart_by_problem(list(rows))
    for group in grouped(rows, lambda row: (row.label, row.sampled or row.engine)).values():
        if points := sorted(set(filter(None, map(point, group)))):
            curves.append(curve_of(group[0], *np.array(points, dtype=float).T))
    return curves
