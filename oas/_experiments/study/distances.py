"""Figures against the distance to the optimum, with a panel for each size."""

from collections.abc import Sequence

import numpy as np

from oas._experiments.report.mathematics import authored
from oas._experiments.report.notation import formula_text
from oas._experiments.report.plots import WINDOW, Axis
from oas._experiments.report.rows import ResultRow, grouped
from oas._experiments.report.sketches import Curve, Sketch, curve_of, guide_of
from oas._experiments.store.artifacts import read_switch_distribution, read_table
from oas._experiments.study.data import Data
from oas._experiments.study.schema import FigureSpec
from oas._plan.results.summary import confidence_radius

_BINS = 160


def _by_size(curves: Sequence[Curve], x_label: str, y: Axis) -> Sketch:
    def distances(x: np.ndarray, row: ResultRow) -> dict[str, np.ndarray]:
        return {"d": x * float(row.n)}

    return Sketch(curves, Axis(x_label, "log"), y, panels=["n"], variables=distances)


def _window(spec: FigureSpec, data: Data, row: ResultRow) -> tuple[float, float] | None:
    """The ends of the window, divided by n."""
    if spec.window is None:
        return None
    low, high = ((data.value(row, end) or 0) / row.n for end in spec.window)
    return low, high


def _target_curve(data: Data, row: ResultRow) -> Curve:
    """Both axes divided by n, by descending distance."""
    table = read_table(data.store, row.run, "fixed_target.csv")
    distance, mean, sem = table.to_numpy(float).T / float(row.n)
    radius = sem * confidence_radius(1.0, row.runs) if row.sampled else sem
    return curve_of(row, distance, mean, radius)


def fixed_target_sketch(spec: FigureSpec, data: Data, rows: Sequence[ResultRow]) -> Sketch:
    def curve(row: ResultRow) -> Curve:
        whole = _target_curve(data, row)
        return whole.only(np.flatnonzero(whole.x > 0)[:: 2 if row.sampled else 1])

    return _by_size([*map(curve, _ascending(rows))], "target distance / n", Axis("evaluations / n"))


def progress_cost_sketch(spec: FigureSpec, data: Data, rows: Sequence[ResultRow]) -> Sketch:
    """The slope of the fixed-target curve."""

    def curve(row: ResultRow) -> Curve:
        whole = _target_curve(data, row)
        # The levels between two checkpoints, by the logarithmic mean of their distances.
        edges = whole.x + 0.5 / row.n
        middles = np.diff(edges) / np.diff(np.log(edges))
        slopes = -np.diff(whole.y) / np.diff(whole.x)
        low, high = _window(spec, data, row) or (0, 1)
        shown = (low <= middles) & (middles <= high)
        return curve_of(row, middles[shown], slopes[shown])

    y = Axis("evaluations per unit of progress", "log")
    return _by_size([*map(curve, _ascending(rows))], "distance / n", y)


def switch_distance_sketch(spec: FigureSpec, data: Data, rows: Sequence[ResultRow]) -> Sketch:
    def curve(row: ResultRow) -> Curve:
        distances, probabilities = read_switch_distribution(data.store, row.run)
        # Whole numbers as edges, so that no bin holds more levels than its width says.
        bins = _BINS // 4 if row.sampled else _BINS * 2
        edges = np.unique(np.round(np.geomspace(max(1, row.n // 1000), float(row.n), bins)))
        shares = np.histogram(distances, edges - 0.5, weights=probabilities)[0]
        radius = 1.96 * np.sqrt(shares * (1 - shares) / row.runs) if row.sampled else 0 * shares
        decades = np.diff(np.log10(edges - 0.5))
        shown = shares > (0 if row.sampled else 1e-7)
        middles = np.sqrt((edges[1:] - 0.5) * (edges[:-1] - 0.5)) / row.n
        return curve_of(row, *(v[shown] for v in (middles, shares / decades, radius / decades)))

    rows = [row for row in _ascending(rows) if "switch_distance_mean" in row.run.metrics]
    curves = [*map(curve, rows)]
    note = authored(spec.label or "") or " to ".join(map(formula_text, spec.window or ()))
    for first, *_ in grouped(rows, lambda row: row.n).values():
        window = _window(spec, data, first)
        if window:
            curves.append(guide_of(first, WINDOW, note, window))
    return _by_size(curves, "switch distance / n", Axis("probability per decade"))


def _ascending(rows: Sequence[ResultRow]) -> list[ResultRow]:
    return sorted(rows, key=lambda row: row.n)
