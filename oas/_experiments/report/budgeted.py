"""Figures of runs with a budget: how good they were when, and which algorithm was at work."""

from collections.abc import Sequence

import numpy as np

from oas._experiments.report.grouping import TASK
from oas._experiments.report.plots import Axis
from oas._experiments.report.results_table import fitness_radius
from oas._experiments.report.rows import ResultRow, distinct_runs, grouped
from oas._experiments.report.sketches import Curve, Sketch, curve_of, of_time, share_of
from oas._experiments.store.artifacts import read_runs, read_table
from oas._experiments.store.store import Store
from oas._plan.results.runs import Runs
from oas._plan.results.shares import first_moment, progress_moments
from oas._plan.results.summary import mean_of, radius_of, spread_of

_MOST_SQUEEZE = 30
"""The range of a panel may be so many times that of its curves' later halves."""


def _with_a_budget(rows: Sequence[ResultRow]) -> list[ResultRow]:
    return [row for row in distinct_runs(rows) if "budget" in row.run.params]


def progress_sketch(store: Store, rows: Sequence[ResultRow]) -> Sketch:
    caption = "The mean best fitness so far. A run that has finished keeps its fitness."
    rows = _with_a_budget(rows)
    if any(row.has_thin_traces for row in rows):
        caption += " A lone point is from engine=levels, which knows it only at the budget."
    tasks = grouped(rows, lambda row: row.task).values()
    curves = [curve for rivals in tasks for curve in _curves(store, rivals)]
    axes = Axis("evaluations", "log"), Axis("best fitness")
    return Sketch(curves, *axes, caption, "bands", TASK, variables=of_time)


def _curves(store: Store, rivals: Sequence[ResultRow]) -> list[Curve]:
    points = [_at_the_budget(row) for row in rivals if row.has_thin_traces]
    simulated = [row for row in rivals if row.sampled and not row.has_thin_traces]
    traced = [(row, read_runs(store, row.run)) for row in simulated]
    curves = [_from_the_law(store, row) for row in rivals if row.has_law]
    if traced:
        last = max(runs.rows["evaluations"].max() for _, runs in traced)
        moments = progress_moments(rivals[0].n, last)
        curves += [_curve(row, runs, moments) for row, runs in traced]
    return _after_any_plunge([curve for curve in curves if len(curve.x)]) + points


def _from_the_law(store: Store, row: ResultRow) -> Curve:
    moments, fitness = read_table(store, row.run, "progress.csv").to_numpy(float).T
    return curve_of(row, moments, fitness)


def _at_the_budget(row: ResultRow) -> Curve:
    budget = float(row.run.params["budget"])
    fitness = row.run.metrics["best_fitness_mean"]
    return curve_of(row, budget, fitness, fitness_radius(row.run) or 0.0)


def _after_any_plunge(curves: list[Curve]) -> list[Curve]:
    """A penalty at the start would squeeze all that follows against one edge."""
    if not curves:
        return []
    late = np.concatenate([curve.y[len(curve.y) // 2 :] for curve in curves])
    allowed = _MOST_SQUEEZE * float(np.ptp(late)) or np.inf
    too_far = [curve.x[np.abs(curve.y - np.median(late)) > allowed] for curve in curves]
    begin = np.concatenate(too_far).max(initial=0)
    later = [curve.only(curve.x > begin) for curve in curves]
    return [curve for curve in later if len(curve.x)]


def _curve(row: ResultRow, runs: Runs, moments: np.ndarray) -> Curve:
    traces = np.split(runs.trace, runs.rows["points"].cumsum()[:-1])
    best = np.array(
        [
            trace["fitness"][trace["evaluations"].searchsorted(moments, "right") - 1]
            for trace in traces
        ]
    )
    is_finite = np.isfinite(best).all(axis=0)
    by_moment = best[:, is_finite].T
    means = np.array([mean_of(values) for values in by_moment])
    radius = np.zeros(len(means))
    if len(runs) > 1:
        radius = np.array([radius_of(spread_of(values), len(runs)) for values in by_moment])
    return curve_of(row, moments[is_finite], means, radius)


def phases_sketch(store: Store, rows: Sequence[ResultRow]) -> Sketch:
    rows = [row for row in _with_a_budget(rows) if store.has(row.run, ["phases.csv"])]
    curves = [curve for row in rows for curve in _shares(store, row)]
    caption = "Each algorithm's share of the evaluations, over the runs that are still going."
    return Sketch(curves, Axis("evaluations", "log"), Axis("share"), caption, "stacks", TASK)


def _shares(store: Store, row: ResultRow) -> list[Curve]:
    table = read_table(store, row.run, "phases.csv")
    spent = table.drop(columns=["after", "until"])
    totals = spent.sum(axis=1)
    is_used = totals > 0
    is_used &= table["until"] > first_moment(row.n, table["until"][is_used].max())
    edges = np.append(table["after"][is_used], table["until"][is_used].tail(1))
    if len(edges) < 2:
        return []
    return [share_of(row, name, edges, (spent[name] / totals)[is_used]) for name in spent.columns]
