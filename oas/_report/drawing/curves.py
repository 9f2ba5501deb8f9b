"""Panels of curves."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from oas._report.drawing.labels import plain
from oas._report.drawing.layout import rows_and_columns
from oas._report.drawing.looks import Look, looks_of
from oas._report.drawing.scales import scale_x, scale_y
from oas._report.plots import Curve, Panel, Plot

_ENGINES: dict[str, tuple[str, dict[str, Any]]] = {
    "points": ("simulated", {"linestyle": "", "marker": "o"}),
    "joined": ("simulated, joined", {"linestyle": ":", "marker": "o"}),
    "band": ("simulated", {"linestyle": "-"}),
    "exact": ("exact", {"linestyle": "-"}),
    "limit": ("limit (approximation)", {"linestyle": "--"}),
}
_STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 12,
    "linestyle": "",
    "markeredgecolor": "black",
}
_WINDOW = "#dddddd"
_THRESHOLD: dict[str, Any] = {"color": "#555555", "linestyle": "-.", "linewidth": 0.8}


def _style(curve: Curve, panel: Panel) -> str:
    """Simulated points are joined where no computed line leads the eye."""
    is_alone = {other.style for other in panel.curves if other.label == curve.label} == {"points"}
    is_a_cloud = any(len(set(other.x)) < len(other.x) for other in panel.curves)
    return "joined" if is_alone and not is_a_cloud and len(curve.x) > 1 else curve.style


def _from_the_last_exact_value(curve: Curve, panel: Panel) -> Curve:
    """An approximation carries on where its exact curve ends."""
    for other in panel.curves:
        is_its = (other.label, other.style, curve.style) == (curve.label, "exact", "limit")
        if is_its and other.x.max() < curve.x.min() and other.x[-1] == other.x.max():
            return replace(
                curve, x=np.append(other.x[-1], curve.x), y=np.append(other.y[-1], curve.y)
            )
    return curve


def curves_figure(plot: Plot, panels: Sequence[Panel]) -> Figure:
    curves = [curve for panel in panels for curve in panel.curves]
    looks = looks_of(curves)
    handles: list[Artist] = [
        Line2D([], [], color=colour, marker=marker, label=plain(label))
        for label, (colour, marker) in looks.items()
    ]
    for style, (label, line) in _ENGINES.items():
        if drawn := [c for panel in panels for c in panel.curves if _style(c, panel) == style]:
            if any(np.any(curve.radius > 0) for curve in drawn):
                label += ", 95% interval"
            handles.append(Line2D([], [], color="black", label=label, **line))
    if panels[0].marks:
        handles.append(Line2D([], [], color="white", label=plain(panels[0].note), **_STAR))
    if panels[0].window:
        handles.append(Patch(color=_WINDOW, label=plain(panels[0].note)))
    if panels[0].threshold is not None:
        handles.append(Line2D([], [], label=plain(panels[0].note), **_THRESHOLD))

    rows, columns = rows_and_columns(len(panels))
    legend_columns = max(1, min(4, 100 // (8 + max(len(str(h.get_label())) for h in handles))))
    height = (3.4 if len(panels) == 1 else 2.3 * rows) + 0.19 * math.ceil(
        len(handles) / legend_columns
    )
    figure = Figure((7, height), layout="constrained")
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        _panel(axes, plot, panel, looks)
        axes.set_title(
            plain(textwrap.fill(panel.title, 100 // columns)), size=7.5 if columns > 2 else 9
        )
        axes.set_xlabel(plain(plot.x_label) if index >= len(panels) - columns else "")
        axes.set_ylabel(plain(textwrap.fill(plot.y_label, 38)) if index % columns == 0 else "")
    figure.legend(handles=handles, loc="outside lower center", ncols=legend_columns)
    return figure


def _panel(axes: Axes, plot: Plot, panel: Panel, looks: dict[str, Look]) -> None:
    def place(x: ArrayLike) -> np.ndarray:
        return np.log2(x) if plot.x_scale == "size" else np.asarray(x)

    for curve in (_from_the_last_exact_value(curve, panel) for curve in panel.curves):
        (colour, marker) = looks[curve.label]
        x = place(curve.x)
        styles = {other.style for other in panel.curves if other.label == curve.label}
        look: dict[str, Any] = {"color": colour, "marker": marker}
        if curve.style == "points":
            line = _ENGINES[_style(curve, panel)][1]["linestyle"]
            axes.errorbar(
                x, curve.y, curve.radius, linestyle=line, elinewidth=0.8, zorder=3, **look
            )
        elif curve.style == "band":
            axes.fill_between(
                x,
                curve.low,
                curve.high,
                color=colour,
                alpha=0.2,
                linewidth=0,
            )
            axes.plot(x, curve.y, markevery=0.2, markersize=3, **look)
        else:
            has_points = "points" in styles and curve.style == "exact"
            look["marker"] = marker if len(x) == 1 or not has_points else ""
            every = 0.1 if len(x) > 12 else 1
            axes.plot(
                x,
                curve.y,
                markerfacecolor="white",
                markevery=every,
                **look,
                **_ENGINES[curve.style][1],
            )
    for at, y in panel.marks:
        axes.plot(place(at), y, color="white", zorder=4, **_STAR)
    if panel.window:
        axes.axvspan(*panel.window, color=_WINDOW, zorder=0)
    if panel.threshold is not None:
        axes.axhline(panel.threshold, zorder=1, **_THRESHOLD)

    axes.set_axisbelow(True)
    axes.grid()
    scale_x(axes, plot.x_scale, panel.curves)
    scale_y(axes, plot.y_scale, panel)
