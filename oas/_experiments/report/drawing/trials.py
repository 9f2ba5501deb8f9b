"""A tuner's trials as points, in a panel for each setting."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oas._experiments.report.drawing.labels import plain, plain_log_ticks
from oas._experiments.report.drawing.layout import rows_and_columns
from oas._experiments.report.plots import Plot, Trials

_SHADES = ("#9ecae1", "#3182bd", "#08306b")
"""For the trials that got few runs, more, and the most."""
_WINNER = "#D55E00"


def trials_figure(plot: Plot, panels: Sequence[Trials]) -> Figure:
    rows, columns = rows_and_columns(len(panels))
    figure = Figure((7, 2.6 * rows + 0.5), layout="constrained")
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        _points(axes, panel)
        _scales(axes, panel, plot)
        axes.set_xlabel(plain(panel.setting))
        axes.set_ylabel(plot.y_label if index % columns == 0 else "")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=min(len(labels), 6))
    return figure


def _points(axes: Axes, panel: Trials) -> None:
    is_finite = np.isfinite(panel.y)
    counts = np.unique(panel.runs[is_finite & (panel.runs > 0)])
    for count, shade in [(0, "#009E73"), *zip(counts, _SHADES, strict=False)]:
        shown = is_finite & (panel.runs == count)
        if shown.any():
            label = f"{count} runs" if count else "exact"
            axes.plot(panel.x[shown], panel.y[shown], "o", color=shade, label=label)
    if not is_finite.all():
        beyond = panel.x[~is_finite]
        at_the_top = axes.get_xaxis_transform()
        axes.plot(
            beyond,
            np.ones(len(beyond)),
            "^",
            color="#888888",
            transform=at_the_top,
            clip_on=False,
            label="infinite",
        )
    winner = panel.is_winner & is_finite
    if winner.any():
        axes.plot(
            panel.x[winner], panel.y[winner], "*", color=_WINNER, markersize=11, label="winner"
        )
    if np.isfinite(panel.default):
        axes.axhline(panel.default, color="#555555", linestyle="-.", linewidth=0.8, label="untuned")


def _scales(axes: Axes, panel: Trials, plot: Plot) -> None:
    axes.set_axisbelow(True)
    axes.grid()
    if panel.names:
        axes.set_xticks(range(len(panel.names)), [plain(name) for name in panel.names])
        axes.set_xlim(-0.5, len(panel.names) - 0.5)
    elif panel.is_log:
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis, *axes.get_xlim())
    if plot.y_scale == "log" and np.isfinite([*panel.y, panel.default]).any():
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis, *axes.get_ylim())
