"""Panels of curves. A series has its colour and its marker, and an engine its kind of line."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from oas._experiments.report.drawing.layout import Entry, panels_figure
from oas._experiments.report.drawing.looks import Keywords, looks_of
from oas._experiments.report.drawing.scales import place_on, scale_x, scale_y
from oas._experiments.report.plots import (
    ENGINES,
    FORMULA,
    MARK,
    SIMULATING,
    THRESHOLD,
    WINDOW,
    Plot,
)

_STYLES: dict[str, tuple[str, Keywords]] = {
    "points": ("simulated", {"linestyle": ""}),
    "joined": ("simulated, joined", {"linestyle": ":"}),
    "band": ("simulated", {"linestyle": "-", "markersize": 3}),
    "exact": ("exact", {"linestyle": "-", "markerfacecolor": "white"}),
    "limit": ("limit (approximation)", {"linestyle": "--", "markerfacecolor": "white"}),
}
STAR: Keywords = {"marker": "*", "markersize": 11, "linestyle": "", "markeredgecolor": "black"}
LEVEL: Keywords = {"color": "#555555", "linestyle": "-.", "linewidth": 0.8}
_FORMULA_DASHES = ((6, 2), (6, 2, 1, 2), (1, 2), (6, 2, 1, 2, 1, 2), (12, 3), (3, 5))
_BAND_OPACITY = 0.2
_WINDOW_COLOUR = "#dddddd"
_MOST_MARKERS = 12
# In inches.
_SIDE_STEP = 0.12
_WIDEST_SPREAD = 0.9


class _Line(NamedTuple):
    series: str
    style: str
    has_markers: bool
    points: pd.DataFrame


def curves_figure(plot: Plot) -> Figure:
    table = plot.table
    series = table["series"][table["engine"].isin(ENGINES)].unique()
    looks = {
        name: {"color": colour, "marker": marker}
        for name, (colour, marker) in looks_of({s: plot.rules.get(s, "") for s in series}).items()
    }
    formulas = table["series"][table["engine"] == FORMULA].unique()
    dashes = {
        name: {"color": "black", "linewidth": 0.8, "dashes": pattern}
        for name, pattern in zip(formulas, itertools.cycle(_FORMULA_DASHES))
    }

    def draw_panel(axes: Axes, panel: pd.DataFrame) -> None:
        drawn: dict[str, list[Artist]] = {}
        for line in _lines(plot, panel):
            artists = _draw_line(axes, plot, line, looks[line.series])
            drawn.setdefault(line.series, []).extend(artists)
        _draw_guides(axes, plot, panel, dashes)
        scale_x(axes, plot.x, panel)
        scale_y(axes, plot, panel)
        if _is_a_single_place(axes, panel):
            _set_side_by_side(axes, list(drawn.values()))

    return panels_figure(plot, draw_panel, _legend(plot, looks, dashes))


def _lines(plot: Plot, panel: pd.DataFrame) -> Iterator[_Line]:
    results = panel[panel["engine"].isin(ENGINES)]
    is_a_cloud = results.duplicated(["series", "engine", "x"]).any()
    for series, own in results.groupby("series", sort=False):
        is_simulated = own["engine"].isin(SIMULATING)
        for engine, points in own.groupby("engine", sort=False):
            style = "limit" if engine == "limit" else "exact"
            if engine in SIMULATING:
                style = _simulated_style(plot, points, is_simulated.all() and not is_a_cloud)
            if style == "limit":
                points = _from_the_last_exact_value(points, own)
            # Where simulated points stand on an exact line, they are its markers.
            is_covered = style == "exact" and plot.kind == "points" and is_simulated.sum() > 1
            yield _Line(str(series), style, len(points) == 1 or not is_covered, points)


def _simulated_style(plot: Plot, points: pd.DataFrame, is_alone: bool) -> str:
    """Simulated points are joined where no computed line leads the eye."""
    if len(points) == 1:
        return "points"
    if plot.kind == "bands":
        return "band"
    return "joined" if is_alone else "points"


def _from_the_last_exact_value(limit: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    """An approximation carries on where its exact curve ends."""
    exact = series[series["engine"].isin(["exact", "law"])]
    if len(exact) and exact["x"].max() < limit["x"].min():
        return pd.concat([exact.nlargest(1, "x"), limit])
    return limit


def _keywords(style: str, has_markers: bool, look: Keywords) -> Keywords:
    _, of_the_style = _STYLES[style]
    return look | of_the_style | ({} if has_markers else {"marker": ""})


def _draw_line(axes: Axes, plot: Plot, line: _Line, look: Keywords) -> Sequence[Artist]:
    x = place_on(plot.x, line.points["x"])
    y, low, high = line.points[["y", "low", "high"]].to_numpy(float).T
    keywords = _keywords(line.style, line.has_markers, look)
    if line.style in ("points", "joined"):
        radii = np.array([y - low, high - y])
        return axes.errorbar(x, y, radii, elinewidth=0.8, zorder=3, **keywords).get_children()
    if line.style == "band":
        axes.fill_between(x, low, high, color=look["color"], alpha=_BAND_OPACITY, linewidth=0)
    return axes.plot(x, y, markevery=0.15 if len(x) > _MOST_MARKERS else 1, **keywords)


def _is_a_single_place(axes: Axes, panel: pd.DataFrame) -> bool:
    """With one x and one tick, a point beside the tick cannot be read as another x."""
    return panel["x"].nunique() == 1 and len(axes.get_xticks()) == 1


def _set_side_by_side(axes: Axes, series: Sequence[Sequence[Artist]]) -> None:
    """Else their markers and intervals would hide each other."""
    step = min(_SIDE_STEP, _WIDEST_SPREAD / len(series))
    middle = (len(series) - 1) / 2
    for index, artists in enumerate(series):
        shift = ScaledTranslation((index - middle) * step, 0, axes.figure.dpi_scale_trans)
        for artist in artists:
            artist.set_transform(axes.transData + shift)


def _draw_guides(
    axes: Axes, plot: Plot, panel: pd.DataFrame, dashes: Mapping[str, Keywords]
) -> None:
    for (series, engine), rows in panel.groupby(["series", "engine"], sort=False):
        x = place_on(plot.x, rows["x"])
        if engine == FORMULA:
            axes.plot(x, rows["y"], **dashes[series])
        elif engine == MARK:
            axes.plot(x, rows["y"], color="white", zorder=4, **STAR)
        elif engine == WINDOW:
            for low, high in x.reshape(-1, 2):
                axes.axvspan(low, high, color=_WINDOW_COLOUR, zorder=0)
        elif engine == THRESHOLD:
            axes.axhline(rows["y"].iloc[0], zorder=1, **LEVEL)


def _legend(
    plot: Plot, looks: Mapping[str, Keywords], dashes: Mapping[str, Keywords]
) -> list[Entry]:
    """Only what differs: where all lines are of one kind, the caption says which."""
    table = plot.table
    panels = table.groupby("panel", sort=False)
    lines = [line for _, panel in panels for line in _lines(plot, panel)]
    styles = [style for style in _STYLES if any(line.style == style for line in lines)]
    entries = []
    for series, look in looks.items():
        if len(styles) == 1:
            look = _keywords(styles[0], True, look)
        if series:
            entries.append(Entry(Line2D([], [], **look), series))
    is_unnamed = not entries and not table["engine"].isin(ENGINES).all()
    if len(styles) > 1 or is_unnamed:
        look = looks[""] if list(looks) == [""] else {"color": "black", "marker": "o"}
        for style in styles:
            entries.append(_of_a_style([line for line in lines if line.style == style], look))
    entries += [Entry(Line2D([], [], **look), label) for label, look in dashes.items()]
    marks = {
        MARK: Line2D([], [], color="white", **STAR),
        WINDOW: Patch(color=_WINDOW_COLOUR),
        THRESHOLD: Line2D([], [], **LEVEL),
    }
    for guide, mark in marks.items():
        entries += [
            Entry(mark, text) for text in table["series"][table["engine"] == guide].unique()
        ]
    return entries


def _of_a_style(lines: list[_Line], look: Keywords) -> Entry:
    style = lines[0].style
    text, _ = _STYLES[style]
    mark = Line2D([], [], **_keywords(style, any(line.has_markers for line in lines), look))
    if not any(line.points["low"].notna().any() for line in lines):
        return Entry(mark, text)
    band = Patch(color=look["color"], alpha=_BAND_OPACITY, linewidth=0)
    return Entry((band, mark) if style == "band" else mark, f"{text}, 95% interval")
