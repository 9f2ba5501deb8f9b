"""The unit, the range and the ticks of a panel's axes."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from oas._experiments.report.drawing.ticks import log_ticks
from oas._experiments.report.plots import ENGINES, THRESHOLD, Axis, Plot

_ROUND_EXPONENTS = (2, 4, 6, 10, 14, 20, 32, 64, 128, 256, 400)
_ABOVE_CERTAINTY = 3
_TICK_SPACING = 1.3
"""The least ratio of two exponents whose labels do not touch."""
_MOST_EXPONENT = 280
_HEIGHTS = ["y", "low", "high"]


def place_on(axis: Axis, x: ArrayLike) -> np.ndarray:
    """An axis of sizes is drawn in their exponents."""
    values = np.asarray(x, float)
    return np.log2(values) if axis.scale == "size" else values


def scale_x(axes: Axes, axis: Axis, table: pd.DataFrame) -> None:
    x = place_on(axis, table["x"][table["engine"].isin(ENGINES)])
    ends = place_on(axis, axis.range or ())
    if axis.scale == "size":
        in_view = x[(ends[0] <= x) & (x <= ends[1])] if axis.range else x
        _size_axis(axes, np.append(in_view, ends))
    elif axis.scale == "log":
        axes.set_xscale("log")
    elif np.all(x % 1 == 0):
        axes.locator_params("x", integer=True, min_n_ticks=1)
    if axis.range:
        axes.set_xlim(*ends)
    if axis.scale == "log":
        log_ticks(axes.xaxis, *axes.get_xlim())


def scale_y(axes: Axes, plot: Plot, table: pd.DataFrame) -> None:
    axis = plot.y
    if axis.scale != "linear":
        axes.set_yscale("log")
    if axis.range:
        axes.set_ylim(*axis.range)
    elif plot.x.range:
        _fit_to(axes, table[table["x"].between(*plot.x.range) | (table["engine"] == THRESHOLD)])
    if axis.scale == "probability" and not axis.range:
        lowest, _ = axes.get_ylim()
        axes.set_ylim(top=min(_ABOVE_CERTAINTY, lowest**-0.03))
    if axis.scale != "linear":
        log_ticks(axes.yaxis, *axes.get_ylim())


def _fit_to(axes: Axes, in_view: pd.DataFrame) -> None:
    heights = in_view[_HEIGHTS].to_numpy(float)
    heights = heights[np.isfinite(heights) & ((heights > 0) | (axes.get_yscale() == "linear"))]
    if len(heights):
        axes.dataLim.intervaly = heights.min(), heights.max()
        axes.autoscale_view(scalex=False)


def _size_axis(axes: Axes, exponents: np.ndarray) -> None:
    low, high = exponents.min(), exponents.max()
    sizes = np.unique(exponents)
    if high < 20 and np.any(sizes % 1) and len(sizes) <= 6:
        axes.set_xticks(sizes, [f"{2**size:.0f}" for size in sizes])
        return
    if low >= 1 and high > 4 * low:
        axes.set_xscale("log")
        first = math.ceil(low)
        later = [tick for tick in _ROUND_EXPONENTS if _TICK_SPACING * first <= tick <= high]
        ticks = [first, *later]
    else:
        step = max(1, math.ceil((high - low) / 6))
        ticks = list(range(math.floor(low), math.ceil(high) + 1, step))
    axes.set_xticks(ticks, [f"$\\mathdefault{{2^{{{tick}}}}}$" for tick in ticks])
    axes.set_xticks([], minor=True)


def in_drawable_units(plot: Plot) -> Plot:
    """matplotlib has no ticks near the largest or smallest double. The y label names the unit."""
    if plot.kind not in ("points", "bands", "trials"):
        return plot
    sizes = np.abs(np.append(plot.table["y"].to_numpy(float), 0))
    largest = sizes[np.isfinite(sizes)].max()
    exponent = math.floor(math.log10(largest)) if largest else 0
    if abs(exponent) <= _MOST_EXPONENT:
        return plot

    unit = 10.0**exponent
    table = plot.table.assign(**{name: plot.table[name] / unit for name in _HEIGHTS})
    ends = plot.y.range and (plot.y.range[0] / unit, plot.y.range[1] / unit)
    return replace(plot, table=table, y=Axis(f"{plot.y.label} / 10^{exponent}", plot.y.scale, ends))
