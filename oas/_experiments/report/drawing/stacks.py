"""Panels of stacked shares."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from oas._experiments.report.drawing.labels import plain
from oas._experiments.report.drawing.layout import rows_and_columns
from oas._experiments.report.plots import Plot, Shares
from oas._experiments.store.record import COLOURS

_TITLE_WIDTHS = {1: 100, 2: 44, 3: 33}
"""In letters, by the number of columns."""
_STRIP = (1.04, 0.08)
"""The bottom and the height of the marks of `best`."""


def shares_figure(plot: Plot, panels: Sequence[Shares]) -> Figure:
    names = list(dict.fromkeys(name for panel in panels for name in panel.shares))
    colours = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(names)}
    rows, columns = rows_and_columns(len(panels))
    legend_columns = max(1, min(3, 110 // (8 + max(map(len, names)))))
    legend_height = 0.5 + 0.2 * math.ceil(len(names) / legend_columns)
    panel_height = 2.6 if len(panels) == 1 else 1.7
    figure = Figure((7, legend_height + panel_height * rows), layout="constrained")
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        below = np.zeros(len(panel.edges) - 1)
        for name, share in panel.shares.items():
            axes.stairs(
                below + share,
                panel.edges,
                baseline=below,
                fill=True,
                color=colours[name],
                linewidth=0,
            )
            below = below + share
        for name, stretches in panel.best.items():
            bars = [(low, high - low) for low, high in stretches]
            axes.broken_barh(bars, _STRIP, color=colours[name], linewidth=0)
        marks = {0: "0", 0.5: "50%", 1: "100%"} | ({_STRIP[0] + 0.06: "best"} if panel.best else {})
        axes.set_yticks(list(marks), list(marks.values()), size=7)
        axes.set(xscale=plot.x_scale, ylim=(0, sum(_STRIP) if panel.best else 1))
        axes.set(xlim=(panel.edges[0], panel.edges[-1]))
        axes.set_title(plain(textwrap.fill(panel.title, _TITLE_WIDTHS[columns])), size=8)
        axes.set_xlabel(plain(plot.x_label) if index >= len(panels) - columns else "")
        axes.set_ylabel(plain(plot.y_label) if index % columns == 0 else "")
    handles = [Patch(color=colour, label=plain(name)) for name, colour in colours.items()]
    note = "The strip on top is the choice of best." if any(panel.best for panel in panels) else ""
    figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=legend_columns,
        title=note,
    )
    return figure
