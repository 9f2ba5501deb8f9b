"""Panels of stacked shares."""

import itertools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from oas._experiments.report.drawing.layout import Entry, panels_figure
from oas._experiments.report.drawing.looks import Keywords, users_colours
from oas._experiments.report.drawing.ticks import log_ticks
from oas._experiments.report.plots import BEST, Plot
from oas._experiments.store.record import COLOURS

_STRIP = (1.08, 0.1)
"""The bottom and the height of the marks of `best`."""
_HATCHES = ("", "////", "....", "\\\\\\\\", "xxxx", "||||", "----", "oo")
"""They tell the algorithms apart in grey."""
_SHAPE = 0.4


def shares_figure(plot: Plot) -> Figure:
    fills = zip(itertools.cycle(users_colours() or COLOURS), itertools.cycle(_HATCHES))
    looks: dict[str, Keywords] = {
        name: {"facecolor": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}
        for name, (colour, hatch) in zip(plot.table["series"].unique(), fills, strict=False)
    }

    def draw_panel(axes: Axes, panel: pd.DataFrame) -> None:
        is_best = panel["engine"] == BEST
        below = np.zeros(1)
        for name, rows in panel[~is_best].groupby("series", sort=False):
            edges = rows["x"].to_numpy(float)
            above = below + rows["y"].to_numpy(float)[:-1]
            baseline = np.broadcast_to(below, above.shape)
            axes.stairs(above, edges, baseline=baseline, fill=True, **looks[name])
            below = above
        for name, rows in panel[is_best].groupby("series", sort=False):
            bars = [(low, high - low) for low, high in rows["x"].to_numpy().reshape(-1, 2)]
            axes.broken_barh(bars, _STRIP, **looks[name])

        marks = {0: "0", 0.5: "50%", 1: "100%"}
        if is_best.any():
            marks = {0: "0", 0.5: "50%", _STRIP[0] + _STRIP[1] / 2: "best"}
        if plot.y.range:
            axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
        else:
            axes.set_yticks(list(marks), list(marks.values()))
        axes.grid(False)
        axes.set_xscale(plot.x.scale)
        axes.set_ylim(plot.y.range or (0, sum(_STRIP) if is_best.any() else 1))
        low, high = plot.x.range or sorted(edges[[0, -1]])
        axes.set_xlim((low, high) if edges[0] < edges[-1] else (high, low))
        if plot.x.scale == "log":
            log_ticks(axes.xaxis, low, high)

    legend = [Entry(Patch(**look), name) for name, look in looks.items()]
    return panels_figure(plot, draw_panel, legend, _SHAPE)
