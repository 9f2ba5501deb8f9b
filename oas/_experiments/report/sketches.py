"""The one way from results to a figure's table.

Each kind of figure makes a sketch: a curve for each result. `plot_of` groups these into series and
panels, adds the author's formulas, and writes down the table.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from oas._errors import OasError
from oas._experiments.report.grouping import Grouping, Place, arranged, name_key
from oas._experiments.report.mathematics import as_written, authored
from oas._experiments.report.notation import stage_title
from oas._experiments.report.plots import FORMULA, Axis, Kind, Plot, line, tidy
from oas._experiments.report.rows import ResultRow, distinct_runs, grouped
from oas._input.formula import Formula, on_levels, uses

_FORMULA_POINTS = 200
_LEAST_PROBABILITY = 1e-20

Variables = Callable[[np.ndarray, ResultRow], Mapping[str, np.ndarray]]


class Point(NamedTuple):
    x: float
    y: float
    below: float = 0.0
    above: float = 0.0
    """How far its 95% interval reaches."""


@dataclass(frozen=True)
class Curve:
    row: ResultRow
    x: np.ndarray
    y: np.ndarray
    low: np.ndarray
    high: np.ndarray
    """The ends of the 95% intervals."""
    series: str | None = None
    """For a part of the result, such as an algorithm's share, or for a guide, such as a window."""
    guide: str | None = None
    """What it has in place of an engine."""
    more: Mapping[str, ArrayLike] = field(default_factory=dict)
    """Further columns."""

    def only(self, points: np.ndarray) -> "Curve":
        columns = {name: getattr(self, name)[points] for name in ("x", "y", "low", "high")}
        return replace(self, **columns)


def curve_of(row: ResultRow, x: ArrayLike, y: ArrayLike, radius: ArrayLike = 0.0) -> Curve:
    """Two rows of radii give them below and above."""
    x, y = np.broadcast_arrays(np.array(x, float, ndmin=1), np.array(y, float, ndmin=1))
    radii = np.atleast_2d(radius)
    return Curve(row, x, y, y - radii[0], y + radii[-1])


def point_of(row: ResultRow, at: Point) -> Curve:
    return curve_of(row, at.x, at.y, [[at.below], [at.above]])


def guide_of(row: ResultRow, guide: str, text: str, x: ArrayLike, y: ArrayLike = np.nan) -> Curve:
    return replace(curve_of(row, x, y), series=text, guide=guide)


def share_of(row: ResultRow, algorithm: str, edges: ArrayLike, shares: ArrayLike) -> Curve:
    """A share holds from its x to the next. So the last x has none."""
    return replace(curve_of(row, edges, np.append(shares, np.nan)), series=stage_title(algorithm))


def of_time(x: np.ndarray, row: ResultRow) -> dict[str, np.ndarray]:
    return {"t": x}


@dataclass(frozen=True)
class Sketch:
    curves: Sequence[Curve]
    x: Axis
    y: Axis
    caption: str = ""
    kind: Kind = "points"
    panels: Sequence[str] = ()
    """The keys that make panels, unless the author names others."""
    along: Sequence[str] | None = None
    """Where each result is one point of a line: the names that its x uses."""
    variables: Variables = lambda x, row: {}
    """What a formula may call the axis, beside x."""
    label: str = ""


@dataclass(frozen=True)
class Wishes:
    """What an author has asked of a figure."""

    series: Sequence[str] = ()
    panels: Sequence[str] | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    needed_names: Sequence[str] = ()
    """The keys of `names` that must find a series. A study's own may be for other figures."""
    curves: Mapping[str, Formula] = field(default_factory=dict)


def plot_of(name: str, sketch: Sketch, wishes: Wishes | None = None) -> Plot | None:
    """None if there is nothing to draw."""
    wishes = wishes or Wishes()
    curves = [curve for curve in sketch.curves if len(curve.x)]
    if all(curve.guide for curve in curves):
        return None
    placed, shared = _placed(sketch, curves, wishes)
    lines = [_line(place, curve) for place, curve in placed]
    results = [(place, curve) for place, curve in placed if not curve.guide]
    for label, formula in wishes.curves.items():
        lines += _formula_lines(sketch, results, label, str(formula))
    rows = distinct_runs(curve.row for _, curve in results)
    sentences = [
        sketch.caption,
        f"Throughout: {shared}." if shared else "",
        _how_found(sketch, rows),
    ]
    return Plot(
        name,
        " ".join(filter(None, sentences)),
        sketch.kind,
        tidy(lines),
        sketch.x,
        sketch.y,
        [row.run for row in rows],
        sketch.label,
        {place.series: curve.row.run.rule for place, curve in reversed(results)},
    )


def _placed(
    sketch: Sketch, curves: Sequence[Curve], wishes: Wishes
) -> tuple[list[tuple[Place, Curve]], str]:
    """In the order of the table; and the facts that all share."""
    results = {_key(curve.row): curve for curve in curves if not curve.guide}
    rows = [curve.row for curve in results.values()]
    x = None if sketch.along is None else [float(curve.x[0]) for curve in results.values()]
    usual_panels = sketch.panels if wishes.panels is None else ()
    grouping = Grouping(wishes.series, wishes.panels or (), wishes.names, usual_panels)
    found = arranged(rows, grouping, sketch.along or (), x)
    places = dict(zip(results, found.places, strict=True))

    names_engines = len({row.engine for row in rows}) > 1
    placed = {}
    for curve in (curve for curve in curves if _key(curve.row) in places):
        place = _place_of(curve, places[_key(curve.row)], sketch.kind, names_engines)
        key = name_key(wishes.names, [], [curve.series or ""])
        if key is not None:
            found.used_names.add(key)
            place = place._replace(series=authored(wishes.names[key]))
        whose = curve.guide or curve.row.run.run_id
        placed[place, whose, curve.x.tobytes(), curve.y.tobytes()] = place, curve
    for key in wishes.needed_names:
        if key not in found.used_names:
            known = "; ".join(dict.fromkeys(as_written(p.series) for p, _ in placed.values()))
            raise OasError(f"names: {key!r} is no experiment or case here, and none of: {known}")
    return _in_order(list(placed.values()), sketch), found.shared


def _key(row: ResultRow) -> tuple[object, ...]:
    """Two cases may come to the same result at some size. Each then has it on its line."""
    return row.run.run_id, row.experiment, *row.facts.items()


def _place_of(curve: Curve, of_its_result: Place, kind: Kind, names_engines: bool) -> Place:
    if kind == "stacks":  # Its series are the algorithms, so each result needs a panel.
        engine = curve.row.engine if names_engines and not curve.row.sampled else ""
        title = ", ".join(filter(None, [of_its_result.series, of_its_result.panel, engine]))
        return Place(title, curve.series or "")
    if curve.series is None:
        return of_its_result
    return Place(of_its_result.panel, curve.series)


def _in_order(placed: list[tuple[Place, Curve]], sketch: Sketch) -> list[tuple[Place, Curve]]:
    """By panel, series and engine as they first come, and the points of a line by their x."""
    ordered = []
    for panel in grouped(placed, lambda pair: pair[0].panel).values():
        for series in grouped(panel, lambda pair: pair[0].series).values():
            for one in grouped(series, lambda pair: pair[1].guide or pair[1].row.engine).values():
                ordered += one if sketch.along is None else sorted(one, key=lambda p: p[1].x[0])
    return ordered


def _line(place: Place, curve: Curve) -> dict[str, np.ndarray]:
    engine = curve.guide or curve.row.engine
    has_interval = curve.row.sampled and not curve.guide and np.any(curve.low < curve.high)
    low, high = (curve.low, curve.high) if has_interval else (np.nan, np.nan)
    return line(place.panel, place.series, engine, curve.x, curve.y, low, high, **curve.more)


def _how_found(sketch: Sketch, rows: Sequence[ResultRow]) -> str:
    runs = sorted({row.runs for row in rows if row.sampled})
    sentences = []
    if runs:
        count = f"{runs[0]:,}" if len(runs) == 1 else f"{runs[0]:,} to {runs[-1]:,}"
        sentence = f"Simulated values are from {count} run{'s' * (runs[-1] > 1)} each"
        has_intervals = any(np.any(curve.low < curve.high) for curve in sketch.curves)
        sentences.append(sentence + (", with 95% intervals." if has_intervals else "."))
    if any(row.engine == "limit" for row in rows):
        sentences.append("From the limit approximation in part or in whole.")
    return " ".join(sentences) or "The values are exact."


def _formula_lines(
    sketch: Sketch, results: Sequence[tuple[Place, Curve]], label: str, formula: str
) -> Iterator[dict[str, np.ndarray]]:
    """One line in each panel, or one for each series if the formula depends on the series."""
    is_defined_anywhere = False
    for panel, own in grouped(results, lambda pair: pair[0].panel).items():
        everywhere = np.concatenate([curve.x for _, curve in own])
        lines: dict[tuple[bytes, bytes], tuple[str, np.ndarray, np.ndarray]] = {}
        for series, pairs in grouped(own, lambda pair: pair[0].series).items():
            curves = [curve for _, curve in pairs]
            x, y = _formula_beside(sketch, curves, everywhere, f"curves.{label}", formula)
            lines.setdefault((x.tobytes(), y.tobytes()), (series, x, y))
        for series, x, y in lines.values():
            name = authored(label) + (f", {series}" if len(lines) > 1 else "")
            is_defined_anywhere |= len(x) > 0
            yield line(panel, name, FORMULA, x, y)
    if not is_defined_anywhere:
        raise OasError(f"curves.{label}: {formula!r} has no value that this figure can show")


def _formula_beside(
    sketch: Sketch, curves: Sequence[Curve], everywhere: np.ndarray, key: str, formula: str
) -> tuple[np.ndarray, np.ndarray]:
    """Across the whole panel; or at the results alone, if it uses a param that changes with x."""
    row = curves[0].row
    x = _spread_over(everywhere, sketch.x)
    of_the_axis = {"x": x, **sketch.variables(x, row)}
    values: dict[str, ArrayLike] = {}
    for name in {name for curve in curves for name in curve.row.numbers} - of_the_axis.keys():
        if uses(formula.replace("λ", "lambda"), name):
            values[name] = [float(curve.row.numbers.get(name, "nan")) for curve in curves]
    if any(len(np.unique(each)) > 1 for each in values.values()):
        x = np.array([curve.x[0] for curve in curves])
        of_the_axis = {"x": x, **sketch.variables(x, row)}
    else:
        values = {name: np.unique(each) for name, each in values.items()}
    values |= of_the_axis
    if "lambda" in values:  # Formulas read it as the GA's.
        values["lambda_ga"] = values["lambda"]
    y = np.broadcast_to(on_levels(key, formula, values), x.shape)
    least = {"log": 0, "probability": _LEAST_PROBABILITY}.get(sketch.y.scale, -np.inf)
    is_shown = np.isfinite(y) & (y > least)
    x, first = np.unique(x[is_shown], return_index=True)
    return x, y[is_shown][first]


def _spread_over(x: np.ndarray, axis: Axis) -> np.ndarray:
    """The results' own places, and enough between them for a smooth line."""
    low, high = axis.range or (x.min(), x.max())
    if axis.scale == "linear" or low <= 0:
        between = np.linspace(low, high, _FORMULA_POINTS)
    elif axis.scale == "size" and low > 1:  # Its axis may be logarithmic twice.
        between = 2 ** np.geomspace(np.log2(low), np.log2(high), _FORMULA_POINTS)
    else:
        between = np.geomspace(low, high, _FORMULA_POINTS)
    return np.unique([*x, low, *between[1:-1], high])
