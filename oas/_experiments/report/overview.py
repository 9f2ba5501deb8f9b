"""The report on any stored sweep."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from oas._experiments.report.benchmark import benchmark_plots, benchmark_rows, benchmark_table
from oas._experiments.report.budgeted import phases_sketch, progress_sketch
from oas._experiments.report.comparison import contest_table, contests, strength
from oas._experiments.report.controllers import descriptions, settings_sketch, varying_names
from oas._experiments.report.page import Report
from oas._experiments.report.plots import Axis, Plot
from oas._experiments.report.results_table import results_table
from oas._experiments.report.rows import ResultRow, caveat_lines, distinct_runs, grouped
from oas._experiments.report.sketches import Point, Sketch, plot_of, point_of
from oas._experiments.store.store import Store

_CURVES_PER_PLOT = 10
_PANELS_PER_PLOT = 9
_MOST_PAGES = 10
_ALL_PAIRS_UP_TO = 6
_UNITS = {"scaling": "n", "scaling_loglog": "(n ln ln n)"}


def overview(store: Store, rows: Sequence[ResultRow], title: str) -> Report:
    ordered = sorted(distinct_runs(rows), key=lambda row: (row.problem, row.n, row.run.name))
    tables = [results_table("results", [row.run for row in ordered])]
    if pairs := list(_rivals([row for row in ordered if row.sampled])):
        tables.append(contest_table("comparisons", "", contests(store, pairs)))
    on_files = benchmark_rows(rows)
    plots = list(
        _scaling_plots(
            [row for row in rows if not on_files or "problem_path" not in row.run.params]
        )
    )
    if on_files:
        plots = benchmark_plots(on_files) + plots
        tables = [benchmark_table(on_files), *tables]
    plots += _budget_plots(store, rows)
    plots += _settings_plots(store, rows)
    described = descriptions(store, ordered)
    plots += described.diagrams
    tables += described.tables
    return Report(title, "", [], plots, tables, caveat_lines([row.run for row in ordered]))


def _budget_plots(store: Store, rows: Sequence[ResultRow]) -> Iterator[Plot]:
    yield from _in_pages(plot_of("progress", progress_sketch(store, rows)))
    yield from _in_pages(plot_of("phases", phases_sketch(store, rows)))


def _settings_plots(store: Store, rows: Sequence[ResultRow]) -> Iterator[Plot]:
    of_controllers = [row for row in rows if "controller" in row.run.params]
    for number, setting in enumerate(varying_names(store, of_controllers), start=1):
        sketch = settings_sketch(store, of_controllers, setting)
        yield from _in_pages(plot_of(f"settings_{number}", sketch))


def _in_pages(plot: Plot | None) -> Iterator[Plot]:
    if plot is None:
        return
    panels = plot.table["panel"].unique()
    for page, first in enumerate(range(0, len(panels), _PANELS_PER_PLOT), start=1):
        table = plot.table[plot.table["panel"].isin(panels[first : first + _PANELS_PER_PLOT])]
        if page <= _MOST_PAGES:
            yield replace(plot, name=f"{plot.name}_{page}", table=table)


def _rivals(rows: Sequence[ResultRow]) -> Iterator[tuple[ResultRow, ResultRow]]:
    for rivals in grouped(rows, lambda row: row.task).values():
        # The same stream with fewer runs is no independent sample.
        by_runs = sorted(rivals, key=lambda row: row.runs)
        keys = ("engine", "plan", "selector", "seed", "parallel")
        streams = {tuple(map(row.run.params.get, keys)): row for row in by_runs}
        ranked = sorted(streams.values(), key=strength)
        pairs = itertools.combinations(ranked, 2)
        # The first pairs are those of the best with each other one.
        yield from (
            pairs if len(ranked) <= _ALL_PAIRS_UP_TO else itertools.islice(pairs, len(ranked) - 1)
        )


def _scaling_plots(rows: Sequence[ResultRow]) -> Iterator[Plot]:
    count = itertools.count(1)
    solved = (row for row in rows if math.isfinite(row.run.metrics.get("ert", math.inf)))
    for problem, of_problem in grouped(solved, lambda row: row.problem).items():
        series = list(grouped(of_problem, lambda row: row.label).values())
        for first in range(0, len(series), _CURVES_PER_PLOT):
            shown = [row for group in series[first : first + _CURVES_PER_PLOT] for row in group]
            finished = all(row.run.metrics["success_rate"] == 1 for row in shown)
            index = next(count)
            measure = "evaluations" if finished else "ERT"
            for name, unit in _UNITS.items():
                label = f"{measure} / {unit}"
                curves = [point_of(row, _point(name, row)) for row in shown]
                axes = Axis("problem size n", "size"), Axis(label)
                sketch = Sketch(curves, *axes, f"{label} on {problem}.", along=["n"])
                yield from filter(None, [plot_of(f"{name}_{index}", sketch)])


def _point(name: str, row: ResultRow) -> Point:
    unit = row.n * (1.0 if name == "scaling" else math.log(max(math.e, math.log(row.n))))
    metrics = row.run.metrics
    ert = metrics["ert"]
    below = above = metrics.get("evaluations_ci95", 0.0)
    if "ert_low" in metrics:
        below, above = max(0, ert - metrics["ert_low"]), max(0, metrics["ert_high"] - ert)
    return Point(row.n, ert / unit, below / unit, above / unit)
