"""The kinds of figure that a study can ask for."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from oas._errors import OasError
from oas._experiments.report.budgeted import phases_sketch, progress_sketch
from oas._experiments.report.controllers import settings_sketch, varying_names
from oas._experiments.report.mathematics import authored
from oas._experiments.report.notation import axis_label, formula_text
from oas._experiments.report.plots import MARK, Axis, Plot, Scale
from oas._experiments.report.rows import ResultRow
from oas._experiments.report.sketches import (
    Sketch,
    Wishes,
    curve_of,
    guide_of,
    plot_of,
    point_of,
)
from oas._experiments.study.data import Data
from oas._experiments.study.distances import (
    fixed_target_sketch,
    progress_cost_sketch,
    switch_distance_sketch,
)
from oas._experiments.study.ecdf import ecdf_sketch
from oas._experiments.study.laws import tail_sketch
from oas._experiments.study.overhead import overhead_plot
from oas._experiments.study.schema import FigureSpec
from oas._experiments.study.shares import shares_sketch


def figure(name: str, spec: FigureSpec, data: Data, own_names: Sequence[str]) -> Plot | None:
    """None if there is nothing to draw. `own_names` are those that are not from the style."""
    if spec.kind == "overhead":
        plot = overhead_plot(name, spec, data)
    else:
        sketch = _KINDS[spec.kind](spec, data, data.rows(spec))
        x = _as_asked(sketch.x, spec.x_label, spec.x_scale, spec.x_range)
        y = _as_asked(sketch.y, spec.y_label, spec.y_scale, spec.y_range)
        wishes = Wishes(spec.series, spec.panels, spec.names, own_names, spec.curves)
        plot = plot_of(name, replace(sketch, x=x, y=y), wishes)
    if plot is None:
        return None
    if plot.kind == "heat_map":
        _require_a_cell_for_each(plot)
    return replace(plot, caption=f"{authored(spec.caption)} {plot.caption}".strip())


def _as_asked(
    usual: Axis, label: str | None, scale: Scale | None, ends: tuple[float, float] | None
) -> Axis:
    """`size` and `probability` are logarithmic already. A range that has 0 cannot be."""
    if scale is None and ends and ends[0] <= 0:
        scale = "linear"
    if scale is None or (scale == "log" and usual.scale != "linear"):
        scale = usual.scale
    return Axis(usual.label if label is None else authored(label), scale, ends)


def _names_in(*formulas: object) -> list[str]:
    return re.findall(r"[^\W\d]\w*", " ".join(map(str, formulas)))


def _lines(spec: FigureSpec, data: Data, rows: Sequence[ResultRow]) -> Sketch:
    curves = []
    note = authored(spec.label or "") or formula_text(spec.mark)
    for row in rows:
        at = data.point(spec.x, spec.y, row)
        if at is None:
            continue
        curves.append(point_of(row, at))
        wanted = data.value(row, spec.mark) if spec.mark else None
        if wanted is not None and abs(at.x - wanted) <= 0.5 and not row.sampled:
            curves.append(guide_of(row, MARK, note, at.x, at.y))
    scale: Scale = "size" if spec.x == "n" else "log"
    if any(curve.x[0] <= 0 for curve in curves):
        scale = "linear"
    along = _names_in(spec.x)
    is_one_name = along == [spec.x]
    return Sketch(
        curves,
        Axis(axis_label(spec.x), scale),
        Axis(axis_label(spec.y)),
        data.left_out(rows, spec.x, spec.y),
        along=along,
        variables=lambda x, row: dict.fromkeys(along if is_one_name else [], x),
    )


def _heat_map(spec: FigureSpec, data: Data, rows: Sequence[ResultRow]) -> Sketch:
    cells = []
    for row in rows:
        x, y, value = (data.value(row, formula) for formula in (spec.x, spec.y, spec.value))
        if x is None or y is None or value is None:
            continue
        if _is_within(x, spec.x_range) and _is_within(y, spec.y_range):
            cells.append(replace(curve_of(row, x, y), series="", more={"value": value}))
    return Sketch(
        cells,
        Axis(axis_label(spec.x)),
        Axis(axis_label(spec.y)),
        data.left_out(rows, spec.x, spec.y, spec.value),
        "heat_map",
        label=authored(spec.label or "") or axis_label(spec.value),
    )


def _is_within(value: float, ends: tuple[float, float] | None) -> bool:
    return ends is None or ends[0] <= value <= ends[1]


def _require_a_cell_for_each(plot: Plot) -> None:
    if plot.table.duplicated(["panel", "x", "y"]).any():
        advice = "part them with `panels`, or narrow them with `where` or `engines`"
        raise OasError(f"several results fall on one cell; {advice}")


def _settings(spec: FigureSpec, data: Data, rows: Sequence[ResultRow]) -> Sketch:
    varying = varying_names(data.store, rows)
    if varying and spec.setting not in varying:
        raise OasError(f"setting: {spec.setting!r} does not vary here, unlike {', '.join(varying)}")
    return settings_sketch(data.store, rows, spec.setting)


_KINDS: dict[str, Callable[[FigureSpec, Data, Sequence[ResultRow]], Sketch]] = {
    "lines": _lines,
    "heatmap": _heat_map,
    "fixed_target": fixed_target_sketch,
    "progress_cost": progress_cost_sketch,
    "switch_distance": switch_distance_sketch,
    "settings": _settings,
    "progress": lambda spec, data, rows: progress_sketch(data.store, rows),
    "phases": lambda spec, data, rows: phases_sketch(data.store, rows),
    "shares": lambda spec, data, rows: shares_sketch(data, rows),
    "ecdf": lambda spec, data, rows: ecdf_sketch(data, rows),
    "tail": lambda spec, data, rows: tail_sketch(data, rows),
}
