"""How panels and their legend share a figure, so that nothing is clipped or overlaps."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from oas._errors import OasError
from oas._experiments.report.drawing.labels import POINTS_PER_INCH, plain, width_of, wrapped
from oas._experiments.report.drawing.style import size_of
from oas._experiments.report.drawing.ticks import thin_out
from oas._experiments.report.plots import Plot

# In inches.
_WIDE_PANEL = 2.3
_NARROW_PANEL = 1.6
_TALLEST_PANEL = 3.4
_LOWEST_PANEL = 1.7
_LEAST_AXES = 0.3
_MARGIN = 0.1
_MOST_STACKED = 3
_MOST_LEGEND_COLUMNS = 6


class Entry(NamedTuple):
    """Of a legend."""

    mark: Artist | tuple[Artist, ...]
    text: str


class Texts(NamedTuple):
    title: str
    x: str
    y: str


def panels_figure(
    plot: Plot,
    draw_panel: Callable[[Axes, pd.DataFrame], None],
    legend: Sequence[Entry],
    shape: float = 0.68,
    has_own_x: bool = False,
) -> Figure:
    """`shape` is a panel's height over its width. With `has_own_x`, a panel's name is its x."""
    panels = list(plot.table.groupby("panel", sort=False))
    width, height = size_of(plot.format)
    columns = _columns(len(panels), width)
    rows = math.ceil(len(panels) / columns)
    figure = Figure((width, 1), layout="constrained")
    legend_height = add_legend(figure, legend)
    panel_height = np.clip(shape * width / columns, _LOWEST_PANEL, _TALLEST_PANEL)
    titles = [wrapped(str(name), 0.75 * width / columns, "medium") for name, _ in panels]
    title_lines = max(len(title.splitlines()) for title in titles) * (not has_own_x)
    figure.set_figheight(height or rows * (panel_height + title_lines * _line()) + legend_height)

    texts = {}
    for index, (name, table) in enumerate(panels):
        axes = figure.add_subplot(rows, columns, index + 1)
        draw_panel(axes, table)
        y_label = plot.y.label if index % columns == 0 else ""
        x_label = plot.x.label if index >= len(panels) - columns else ""
        texts[axes] = (
            Texts("", str(name), y_label) if has_own_x else Texts(str(name), x_label, y_label)
        )
    return fitted(figure, texts)


def _columns(panels: int, width: float) -> int:
    columns = max(1, int(width // _WIDE_PANEL))
    if panels > _MOST_STACKED:
        columns = max(columns, min(2, int(width // _NARROW_PANEL)))
    return min(columns, 2 if panels == 4 else panels)


def _line(size: str | float = "medium") -> float:
    """The height of a line of text."""
    return 1.25 * FontProperties(size=size).get_size_in_points() / POINTS_PER_INCH


def add_legend(figure: Figure, entries: Sequence[Entry]) -> float:
    """Below the panels, in as many columns as fit. Return its height."""
    if not entries:
        return 0
    size = mpl.rcParams["legend.fontsize"]
    em = FontProperties(size=size).get_size_in_points() / POINTS_PER_INCH
    mark = em * (mpl.rcParams["legend.handlelength"] + mpl.rcParams["legend.handletextpad"])
    gap = em * mpl.rcParams["legend.columnspacing"]
    room = figure.get_figwidth() - _MARGIN
    texts = [wrapped(entry.text, room - mark, size) for entry in entries]
    widths = np.array([mark + width_of(text, size) for text in texts])

    def fits(columns: int) -> bool:
        return sum(map(max, np.array_split(widths, columns))) + gap * (columns - 1) <= room

    most = max(filter(fits, range(1, min(len(texts), _MOST_LEGEND_COLUMNS) + 1)), default=1)
    columns = math.ceil(len(texts) / math.ceil(len(texts) / most))  # As few as make no more rows.
    legend = figure.legend(  # type: ignore[call-overload]
        [entry.mark for entry in entries],
        [""] * len(texts),  # matplotlib would drop a label that begins with _.
        loc="outside lower center",
        ncols=columns if fits(columns) else most,
    )
    for shown, text in zip(legend.get_texts(), texts, strict=True):
        shown.set_text(plain(text))
    return legend.get_window_extent().height / figure.dpi + _MARGIN


def fitted(figure: Figure, texts: dict[Axes, Texts]) -> Figure:
    """Break the labels to the size of their axes. That size depends on them, so it takes turns."""
    shown: dict[Axes, Texts] = {}
    for _ in range(3):
        broken = {axes: _broken(own, axes if shown else None) for axes, own in texts.items()}
        thinned = [axes for axes in figure.axes if shown and thin_out(axes)]
        if broken == shown and not thinned:
            break
        shown = broken
        for axes, own in shown.items():
            axes.set(title=plain(own.title), xlabel=plain(own.x), ylabel=plain(own.y))
        _lay_out(figure, list(texts))
    figure.set_layout_engine("none")  # Saving would do it all again.
    return figure


def _inches(axes: Axes) -> tuple[float, float]:
    box = axes.get_position()
    width, height = axes.figure.get_size_inches()  # type: ignore[union-attr]
    return box.width * width, box.height * height


def _broken(texts: Texts, axes: Axes | None) -> Texts:
    if axes is None:
        return texts
    width, height = _inches(axes)
    label_size = mpl.rcParams["axes.labelsize"]
    return Texts(
        wrapped(texts.title, width + _MARGIN, mpl.rcParams["axes.titlesize"]),
        wrapped(texts.x, width + _MARGIN, label_size),
        wrapped(texts.y, height + _MARGIN, label_size),
    )


def _lay_out(figure: Figure, panels: Sequence[Axes]) -> None:
    engine = figure.get_layout_engine()
    assert engine
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        engine.execute(figure)
    has_collapsed = any("collapsed" in str(warning.message) for warning in caught)
    if has_collapsed or min(min(_inches(axes)) for axes in panels) < _LEAST_AXES:
        size = " × ".join(f"{inches:.3g}" for inches in figure.get_size_inches())
        raise OasError(f"{size} inches leave no room for its panels; raise `width` or `height`")
