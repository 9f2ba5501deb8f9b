"""Figures of coloured cells."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from oas._experiments.report.drawing.labels import plain, plain_log_ticks
from oas._experiments.report.plots import HeatMap, Plot, RatioGrid


def heat_map_figure(plot: Plot, heat: HeatMap) -> Figure:
    (xs, columns), (ys, rows) = (np.unique(v, return_inverse=True) for v in (heat.x, heat.y))
    grid = np.full((len(ys), len(xs)), np.nan)
    grid[rows, columns] = heat.value
    figure = Figure((7, 4.4), layout="constrained")
    axes = figure.add_subplot()
    norm = LogNorm() if heat.value.min() > 0 else None
    mesh = axes.pcolormesh(
        range(len(xs)), range(len(ys)), grid, shading="nearest", cmap="viridis_r", norm=norm
    )
    bar = figure.colorbar(mesh, label=plain(heat.label))
    plain_log_ticks(bar.ax.yaxis, heat.value.min(), heat.value.max())
    if grid.size <= 200:
        for column, row, value in zip(columns, rows, heat.value, strict=True):
            colour = "white" if np.greater(mesh.norm(value), 0.5) else "black"
            axes.text(column, row, f"{value:.3g}", ha="center", va="center", size=7, color=colour)
    best = heat.value.argmin()
    label = f"best cell: {heat.value[best]:.4g} at ({heat.x[best]:g}, {heat.y[best]:g})"
    corner = (columns[best] - 0.5, rows[best] - 0.5)
    axes.add_patch(Rectangle(corner, 1, 1, fill=False, linewidth=2, label=label))
    axes.set_xticks(range(len(xs)), [f"{x:g}" for x in xs])
    axes.set_yticks(range(len(ys)), [f"{y:g}" for y in ys])
    axes.set(xlabel=plain(plot.x_label), ylabel=plain(plot.y_label))
    figure.legend(loc="outside lower center")
    return figure


def _short(label: str) -> str:
    return plain(label if len(label) <= 48 else f"{label[:26]}…{label[-21:]}")


def grid_figure(plot: Plot, grid: RatioGrid) -> Figure:
    width = max(7, 3 + 0.24 * len(grid.columns))
    figure = Figure((width, 2.2 + 0.19 * len(grid.rows)), layout="constrained")
    axes = figure.add_subplot()
    norm = LogNorm(0.1, 10)
    mesh = axes.imshow(grid.ratios, cmap="RdBu_r", norm=norm, aspect="auto")
    bar = figure.colorbar(mesh, label=plain(plot.y_label), aspect=40, pad=0.015)
    plain_log_ticks(bar.ax.yaxis, 0.1, 10)
    for (row, column), ratio in np.ndenumerate(grid.ratios):
        text = (
            "–"
            if np.isnan(ratio)
            else f"{ratio:.2f}"[:4].rstrip(".") + "*" * int(grid.starred[row, column])
        )
        colour = "white" if ratio < 0.25 or ratio > 4 else "black"
        weight = "normal" if column else "bold"
        axes.text(
            column, row, text, ha="center", va="center", size=5.5, color=colour, weight=weight
        )
    columns = [*map(_short, grid.columns)]
    axes.set_xticks(
        range(len(columns)), columns, rotation=50, ha="right", rotation_mode="anchor", size=7
    )
    axes.set_yticks(range(len(grid.rows)), [*map(_short, grid.rows)], size=7)
    figure.supxlabel(plain(grid.note), size=8)
    return figure
