"""Figures of coloured cells. A cell shows its number if there is room for it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from oas._experiments.report.drawing.labels import POINTS_PER_INCH, plain, width_of, wrapped
from oas._experiments.report.drawing.layout import Entry, Texts, fitted, panels_figure
from oas._experiments.report.drawing.looks import Keywords
from oas._experiments.report.drawing.style import PAGE_WIDTH, size_of
from oas._experiments.report.drawing.ticks import log_ticks
from oas._experiments.report.plots import Plot

Cells = Mapping[tuple[int, int], str]
"""Texts, by column and row."""

_SMALL = 7
"""In points."""
_RATIOS = (0.1, 10)
# In inches.
_CELL = (0.33, 0.17)
_BESIDE_THE_CELLS = 1.0
_LONGEST_COLUMN_NAME = 2.6
_BEST: Keywords = {"fill": False, "linewidth": 1.5, "clip_on": False}


def heat_map_figure(plot: Plot) -> Figure:
    values = plot.table["value"]
    norm = (LogNorm if values.min() > 0 else Normalize)(values.min(), values.max())
    numbers: dict[Axes, tuple[Cells, set[tuple[int, int]]]] = {}

    def draw_panel(axes: Axes, panel: pd.DataFrame) -> None:
        grid = panel.pivot(index="y", columns="x", values="value")
        mesh = axes.imshow(grid, cmap="viridis_r", norm=norm, aspect="auto", origin="lower")
        bar = axes.figure.colorbar(mesh, ax=axes, pad=0.02)
        bar.set_label(plain(wrapped(plot.label, 1.6, "medium")))
        log_ticks(bar.ax.yaxis, values.min(), values.max())
        row, column = np.unravel_index(np.nanargmin(grid), grid.shape)
        axes.add_patch(Rectangle((column - 0.5, row - 0.5), 1, 1, **_BEST))
        axes.set_xticks(range(len(grid.columns)), [f"{x:g}" for x in grid.columns])
        axes.set_yticks(range(len(grid.index)), [f"{y:g}" for y in grid.index])
        axes.grid(False)
        cells = {at[::-1]: value for at, value in np.ndenumerate(grid) if not np.isnan(value)}
        dark = {at for at, value in cells.items() if np.greater(norm(value), 0.5)}
        numbers[axes] = {at: f"{value:.3g}" for at, value in cells.items()}, dark

    best = plot.table.loc[values.idxmin()]
    text = "best cell"
    if plot.table["panel"].nunique() == 1:
        text += f": {best['value']:.4g} at ({best['x']:g}, {best['y']:g})"
    figure = panels_figure(plot, draw_panel, [Entry(Rectangle((0, 0), 1, 1, **_BEST), text)], 0.75)
    for axes, (texts, dark) in numbers.items():
        if _have_room(axes, texts):
            _write(axes, texts, dark)
    return figure


def _have_room(axes: Axes, texts: Cells) -> bool:
    to_inches = axes.transData + axes.figure.dpi_scale_trans.inverted()
    width, height = np.abs(to_inches.transform((1, 1)) - to_inches.transform((0, 0)))
    widest = max(width_of(text, _SMALL) for text in set(texts.values()))
    return bool(widest <= width and height >= _SMALL / POINTS_PER_INCH)


def _write(axes: Axes, texts: Cells, dark: set[tuple[int, int]]) -> None:
    for at, text in texts.items():
        colour = "white" if at in dark else "black"
        axes.text(*at, text, ha="center", va="center", size=_SMALL, color=colour)


def grid_figure(plot: Plot) -> Figure:
    """Ratios around 1. A row is a series, and a star marks a win."""
    table = plot.table
    rows, row_names = pd.factorize(table["series"])
    columns, column_names = pd.factorize(table["x"])
    ratios = np.full((len(row_names), len(column_names)), np.nan)
    ratios[rows, columns] = table["y"]

    beside = max(width_of(name, _SMALL) for name in row_names) + _BESIDE_THE_CELLS
    width, height = size_of(plot.format, max(PAGE_WIDTH, beside + _CELL[0] * len(column_names)))
    row_texts = [wrapped(name, 0.35 * width, _SMALL) for name in row_names]
    column_texts = [wrapped(name, _LONGEST_COLUMN_NAME, _SMALL) for name in column_names]
    below = max(width_of(text, _SMALL) for text in column_texts) + 2 * _CELL[1]
    lines = max(len(text.splitlines()) for text in row_texts)
    height = height or max(1.0, _CELL[1] * lines * len(row_names)) + below
    figure = Figure((width, height), layout="constrained")
    axes = figure.add_subplot()
    mesh = axes.imshow(ratios, cmap="RdBu_r", norm=LogNorm(*_RATIOS), aspect="auto")
    bar = figure.colorbar(mesh, label=plain(plot.y.label), aspect=30, pad=0.015)
    log_ticks(bar.ax.yaxis, *_RATIOS)
    axes.set_xticks(range(len(column_names)), [*map(plain, column_texts)], rotation=90, size=_SMALL)
    axes.set_yticks(range(len(row_names)), [*map(plain, row_texts)], size=_SMALL)
    axes.grid(False)
    fitted(figure, {axes: Texts("", plot.x.label, "")})

    cells = list(zip(columns.tolist(), rows.tolist(), strict=True))
    stars = {at: "*" * is_a_win for at, is_a_win in zip(cells, table["is_a_win"], strict=True)}
    texts = {at: _ratio_text(ratios[at[::-1]]) + stars[at] for at in cells}
    dark = {at for at in cells if ratios[at[::-1]] < 0.25 or ratios[at[::-1]] > 4}
    _write(axes, texts if _have_room(axes, texts) else stars, dark)
    return figure


def _ratio_text(ratio: float) -> str:
    return "–" if np.isnan(ratio) else f"{ratio:.2f}"[:4].rstrip(".")
