"""A tuner's trials as points, in a panel for each setting."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from oas._experiments.report.drawing.curves import LEVEL, STAR
from oas._experiments.report.drawing.labels import plain
from oas._experiments.report.drawing.layout import Entry, panels_figure
from oas._experiments.report.drawing.looks import Keywords
from oas._experiments.report.drawing.ticks import log_ticks
from oas._experiments.report.plots import MARK, THRESHOLD, Plot

_SHADES = ("#9ecae1", "#3182bd", "#08306b")
"""For the trials that got few runs, more, and the most."""
_WINNER = STAR | {"color": "#D55E00", "zorder": 3}
_INFINITE: Keywords = {"color": "#888888", "marker": "^", "linestyle": ""}


def trials_figure(plot: Plot) -> Figure:
    finite = plot.table[np.isfinite(plot.table["y"])]
    trials = finite["series"][~finite["engine"].isin([MARK, THRESHOLD])].unique()
    shades = zip(reversed(trials), reversed(_SHADES), strict=False)
    looks: dict[str, Keywords] = {
        series: {"color": shade, "marker": "o", "linestyle": ""}
        for series, shade in [*shades][::-1]
    }
    looks |= dict.fromkeys(finite["series"][finite["engine"] == MARK], _WINNER)

    def draw_panel(axes: Axes, panel: pd.DataFrame) -> None:
        points = panel[panel["engine"] != THRESHOLD]
        x = _places(axes, points["x"])
        y = points["y"].to_numpy(float)
        for series, look in looks.items():
            is_shown = (points["series"] == series).to_numpy() & np.isfinite(y)
            axes.plot(x[is_shown], y[is_shown], **look)
        beyond = x[~np.isfinite(y)]
        at_the_top: Keywords = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        if len(beyond):
            axes.plot(beyond, np.ones(len(beyond)), **at_the_top, **_INFINITE)
        for untuned in finite["y"][finite["engine"] == THRESHOLD][:1]:
            axes.axhline(untuned, **LEVEL)
        if panel["panel"].iloc[0] in plot.log_panels:
            axes.set_xscale("log")
            log_ticks(axes.xaxis, *axes.get_xlim())
        if plot.y.scale == "log" and np.isfinite(panel["y"]).any():
            axes.set_yscale("log")
            log_ticks(axes.yaxis, *axes.get_ylim())

    others = dict.fromkeys(finite["series"][finite["engine"] == THRESHOLD], LEVEL)
    if not np.isfinite(plot.table["y"][plot.table["engine"] != THRESHOLD]).all():
        others["infinite"] = _INFINITE
    legend = [Entry(Line2D([], [], **look), text) for text, look in (looks | others).items()]
    return panels_figure(plot, draw_panel, legend, shape=1, has_own_x=True)


def _places(axes: Axes, values: pd.Series) -> np.ndarray:
    """The values of a choice stand side by side."""
    if not isinstance(values.iloc[0], str):
        return values.to_numpy(float)
    places, names = pd.factorize(values, sort=True)
    axes.set_xticks(range(len(names)), [*map(plain, names)])
    axes.set_xlim(-0.5, len(names) - 0.5)
    return places
