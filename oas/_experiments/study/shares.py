"""The figure of each algorithm's share of the evaluations along a run."""

import itertools
from collections.abc import Sequence

import numpy as np

from oas._experiments.report.notation import stage_title
from oas._experiments.report.plots import BEST, Axis
from oas._experiments.report.rows import ResultRow, distinct_runs
from oas._experiments.report.sketches import Curve, Sketch, guide_of, share_of
from oas._experiments.store.artifacts import read_table
from oas._experiments.study.data import Data
from oas._experiments.study.regret import best_for
from oas._plan.job import Job
from oas._plan.words import algorithm_text


def shares_sketch(data: Data, rows: Sequence[ResultRow]) -> Sketch:
    rows = [row for row in distinct_runs(rows) if row.run.run_id in data.jobs]
    rows = [row for row in rows if _has_shares(data.jobs[row.run.run_id])]
    # OneMax spends most evaluations on its last few levels, which only a log scale shows.
    by_distance = all(data.jobs[row.run.run_id].problem.has_distance for row in rows)
    curves = [curve for row in rows for curve in _curves(data, row, by_distance)]
    x = Axis("n − fitness", "log") if by_distance else Axis("fitness")
    has_best = any(curve.guide for curve in curves)
    caption = "The strip on top is the choice of best." if has_best else ""
    return Sketch(curves, x, Axis("share of evaluations"), caption, "stacks", ("problem", "n"))


def _has_shares(job: Job) -> bool:
    """Across valleys, exact values have no checkpoints to count them between."""
    return job.plan.has_shares and (job.samples or bool(job.checkpoints))


def _curves(data: Data, row: ResultRow, by_distance: bool) -> list[Curve]:
    job = data.jobs[row.run.run_id]
    table = read_table(data.store, row.run, "shares.csv")
    edges = [*table["fitness"], *table["until"][-1:]]
    if len(edges) < 2:
        return []
    spent = table.filter(like="stage").to_numpy(float)
    shares = spent / np.maximum(spent.sum(axis=1, keepdims=True), 1e-300)

    def place(fitness: Sequence[float]) -> np.ndarray:
        if not by_distance:
            return np.array(fitness, float)
        return np.array([float(job.n - int(value)) + 0.5 for value in fitness])

    names = [algorithm_text(stage) for stage in job.plan]
    by_name = {name: shares[:, np.equal(names, name)].sum(axis=1) for name in names}
    curves = [share_of(row, name, place(edges), share) for name, share in by_name.items()]
    for stage, first, last in _stretches_of_best(job):
        curves.append(guide_of(row, BEST, stage_title(names[stage]), place([first, last])))
    return curves


def _stretches_of_best(job: Job) -> list[tuple[int, int, int]]:
    """A stage, and the fitness from which and until which it is the best."""
    if (best := best_for(job)) is None:
        return []
    choices = best[0][job.target + 1 : job.checkpoints[0] + 1][::-1]
    starts = [0, *(np.flatnonzero(np.diff(choices)) + 1), len(choices)] if len(choices) else []
    lowest = job.n - job.target - len(choices)
    return [(int(choices[a]), lowest + a, lowest + b) for a, b in itertools.pairwise(starts)]
