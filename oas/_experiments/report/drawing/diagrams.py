"""A few states in a row. Arrows to the right arch above them, and those to the left below."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from oas._experiments.report.drawing.labels import plain
from oas._experiments.report.drawing.style import size_of
from oas._experiments.report.plots import Plot

# In inches.
_SPACING = 1.75
_BOX_WIDTH = 1.25
_LINE_HEIGHT = 0.15
_STOREY = 0.2
"""An arrow rises by this and the height of the labels, for each state that it passes."""
_TEXT_SIZE = 8


class Arrow(NamedTuple):
    source: int
    target: int
    text: str


def diagram_figure(plot: Plot) -> Figure:
    """It is wider than was asked for, if its states need that."""
    texts = list(plot.table["x"].unique())
    rows = plot.table[["x", "y", "series"]].itertuples(index=False)
    arrows = [Arrow(texts.index(x), texts.index(y), text) for x, y, text in rows]
    width = max(size_of(plot.format)[0], _SPACING * len(texts) - (_SPACING - _BOX_WIDTH) / 2)
    half = _LINE_HEIGHT * (1 + max(text.count("\n") + 1 for text in texts)) / 2
    storey = _STOREY + _LINE_HEIGHT * max(arrow.text.count("\n") + 1 for arrow in arrows)
    spans = [arrow.target - arrow.source for arrow in arrows]
    top = half + storey * (2 + max(0, *spans))
    bottom = -half - storey * (1 + max(0, *(-span for span in spans)))

    figure = Figure((width, top - bottom))
    axes = figure.add_axes((0, 0, 1, 1))
    middle = _SPACING * (len(texts) - 1) / 2
    axes.set(xlim=(middle - width / 2, middle + width / 2), ylim=(bottom, top))
    axes.set_axis_off()
    for place, text in enumerate(texts):
        corner = (_SPACING * place - _BOX_WIDTH / 2, -half)
        style = "round,pad=0,rounding_size=0.08"
        axes.add_patch(FancyBboxPatch(corner, _BOX_WIDTH, 2 * half, style, facecolor="#f2f2f2"))
        axes.text(_SPACING * place, 0, plain(text), ha="center", va="center", size=_TEXT_SIZE)
    for arrow in arrows:
        _draw_arrow(axes, arrow, half, storey)
    return figure


def _draw_arrow(axes: Axes, arrow: Arrow, half: float, storey: float) -> None:
    span = arrow.target - arrow.source
    side = -1 if span < 0 else 1
    if span:  # A longer arrow leaves nearer to the middle of its box, and so crosses fewer.
        inset = side * _BOX_WIDTH * (0.5 - 0.08 * abs(span))
        storeys = abs(span)
        if span > 0:  # It must clear the loops, which are above the states too.
            storeys += 1
    else:
        inset = -0.15 * _BOX_WIDTH
        storeys = 1
    begin = _SPACING * arrow.source + inset
    end = _SPACING * arrow.target - inset
    room_for_labels = storey - _STOREY
    peak = side * (half + storey * storeys - room_for_labels)
    corners = [(begin, side * half), (begin, peak), (end, peak), (end, side * half)]
    line = FancyArrowPatch(
        path=Path(corners), arrowstyle="-|>", mutation_scale=9, color="black", linewidth=0.8
    )
    axes.add_patch(line)
    alignment = "bottom" if side > 0 else "top"
    place = (begin + end) / 2, peak + side * 0.03
    axes.text(*place, plain(arrow.text), ha="center", va=alignment, size=_TEXT_SIZE - 1)
