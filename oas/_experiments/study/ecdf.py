"""The figure of the share of targets that runs have hit by each time."""

from collections.abc import Sequence

import numpy as np

from oas._experiments.report.grouping import TASK
from oas._experiments.report.plots import Axis
from oas._experiments.report.rows import ResultRow, grouped
from oas._experiments.report.sketches import Curve, Sketch, curve_of, of_time
from oas._experiments.store.artifacts import read_runs
from oas._experiments.study.data import Data
from oas._plan.results.runs import Runs
from oas._plan.results.summary import confidence_radius

_TARGETS = 25
_FIRST_TIME = 5
_TIMES = 80
_LAST_QUANTILE = 0.999


def ecdf_sketch(data: Data, rows: Sequence[ResultRow]) -> Sketch:
    usable = [row for row in rows if row.sampled or row.has_law]
    tasks = grouped(usable, lambda row: row.task).values()
    curves = [curve for rivals in tasks for curve in _curves(data, rivals)]
    caption = ""
    if any(row.has_thin_traces for row in usable):
        caption = "With engine=levels, the targets are the distances at powers of √2."
    axes = Axis("evaluations", "log"), Axis("share of targets hit")
    return Sketch(curves, *axes, caption, "bands", TASK, variables=of_time)


def _curves(data: Data, rivals: Sequence[ResultRow]) -> list[Curve]:
    simulated = [(row, read_runs(data.store, row.run)) for row in rivals if row.sampled]
    computed = [row for row in rivals if row.has_law]
    targets = _targets(data, rivals, [runs for _, runs in simulated])
    if not len(targets):
        return []
    lasts = [runs.rows["evaluations"].max() for _, runs in simulated]
    lasts += [_last_time(data, row) for row in computed]
    times = np.geomspace(min(_FIRST_TIME, max(lasts)), max(lasts), _TIMES)
    curves = [_simulated(row, runs, targets, times) for row, runs in simulated]
    return curves + [_computed(data, row, targets, times) for row in computed]


def _targets(data: Data, rivals: Sequence[ResultRow], all_runs: Sequence[Runs]) -> np.ndarray:
    """Evenly from the usual start to the best fitness that any rival found or can find."""
    first = rivals[0]
    computed = [row for row in rivals if row.has_law]
    if computed:
        job = data.jobs[computed[0].run.run_id]
        [start] = data.law(computed[0]).worth(np.ones(1)).values
        best = (job.problem.optimum or 0) - job.target
    else:
        trace = np.concatenate([runs.trace for runs in all_runs])
        trace = trace[np.isfinite(trace["fitness"])]
        if not len(trace):
            return np.zeros(0)
        best = trace["fitness"].max() if first.maximize else trace["fitness"].min()
        start = np.median(trace["fitness"][trace["evaluations"] == trace["evaluations"].min()])
    thin = [row for row in rivals if row.has_thin_traces]
    if thin:
        noted = first.n - np.array(data.jobs[thin[0].run.run_id].checkpoints, float)
        return noted[(start < noted) & (noted <= best)]
    return np.linspace(start, best, _TARGETS + 1)[1:]


def _last_time(data: Data, row: ResultRow) -> float:
    """The budget, or when nearly all runs have finished that ever do."""
    law = data.law(row)
    if law.job.budget:
        return law.job.budget
    if not law.ever:
        return law.time_beyond(1 - _LAST_QUANTILE)
    return law.quantiles(np.array([_LAST_QUANTILE * law.ever]))[0]


def _simulated(row: ResultRow, runs: Runs, targets: np.ndarray, times: np.ndarray) -> Curve:
    hits = np.array([runs.first_hits(target, row.maximize) for target in targets])
    shares = np.array([(hits <= time).mean(axis=0) for time in times])
    sem = shares.std(axis=1) / np.sqrt(max(1, len(runs) - 1))
    radius = sem * confidence_radius(1.0, len(runs))
    return curve_of(row, times, shares.mean(axis=1), radius)


def _computed(data: Data, row: ResultRow, targets: np.ndarray, times: np.ndarray) -> Curve:
    def share_hit(fitness: np.ndarray) -> np.ndarray:
        return np.sort(targets).searchsorted(fitness, "right") / len(targets)

    shares = data.law(row).worth(times, share_hit).values
    return curve_of(row, times, shares)
