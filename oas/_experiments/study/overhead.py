"""What a rule costs over the best single algorithm of each problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # It loads scipy.stats when that is first used.

from oas._errors import OasError
from oas._experiments.report.grouping import rule_texts
from oas._experiments.report.mathematics import authored
from oas._experiments.report.plots import Axis, Plot, line, tidy
from oas._experiments.report.rows import (
    ResultRow,
    distinct_runs,
    grouped,
    short_names,
    without_twins,
)
from oas._experiments.store.artifacts import read_runs
from oas._experiments.study.data import Data
from oas._experiments.study.schema import FigureSpec, Item
from oas._input.numbers import compact
from oas._plan.job import MAX_BUDGET
from oas._plan.results.ert_interval import Sample, ratio_interval
from oas._plan.results.runs import Runs, ert_of

CAP = 10
_LEVEL = 0.05
METHOD = (
    f"The overhead is the ERT to a target over that of the best single algorithm, capped at {CAP}. "
    "The target is the best median final fitness of a single algorithm."
)


@dataclass(frozen=True)
class Overheads:
    labels: list[str]
    """By their geometric means, the lowest first."""
    problems: list[str]
    ratios: np.ndarray
    """As [label, problem]; NaN where a label has no result."""
    wins: np.ndarray
    """The same for a significant win over every single algorithm."""
    rows: list[ResultRow]

    @property
    def means(self) -> np.ndarray:
        return np.exp(np.nanmean(np.log(self.ratios), axis=1))


def _sample(runs: Runs, hits: np.ndarray, budget: int) -> Sample:
    """As if the target were the optimum."""
    reached = np.isfinite(hits)
    evaluations = np.where(reached, hits, np.minimum(runs.rows["evaluations"], budget))
    return Sample(evaluations, reached, budget)


def _on_one_problem(
    data: Data, rows: Sequence[ResultRow], singles: set[str], level: float, budget: int
) -> dict[str, tuple[float, bool]]:
    runs = {row.label: read_runs(data.store, row.run) for row in rows}
    rivals = [row.label for row in rows if row.run.run_id in singles]
    medians = [np.median(runs[label].fitness_after(budget)) for label in rivals]
    target = max(medians) if rows[0].maximize else min(medians)
    hits = {label: own.first_hits(target, rows[0].maximize) for label, own in runs.items()}
    for times in hits.values():
        times[times > budget] = math.inf
    longest = max(own.rows["evaluations"].max() for own in runs.values())
    budget = min(budget, int(rows[0].run.params.get("budget", longest)))
    samples = {label: _sample(runs[label], hits[label], budget) for label in runs}
    erts = {label: ert_of(own.evaluations, own.finished) for label, own in samples.items()}
    best = min(erts[label] for label in rivals)

    def beats(label: str, rival: str) -> bool:
        """Ranks alone would miss a few runs that get stuck."""
        if scipy.stats.mannwhitneyu(hits[label], hits[rival], alternative="less").pvalue >= level:
            return False
        return ratio_interval(samples[label], samples[rival]).high < 1

    return {
        label: (min(ert / best, CAP), ert < best and all(beats(label, rival) for rival in rivals))
        for label, ert in erts.items()
    }


def overheads(item: Item, data: Data) -> Overheads:
    """`against` selects the single algorithms."""
    singles = [row for row in data.rows(item, item.against) if row.sampled]
    rows = distinct_runs([*singles, *(row for row in data.rows(item) if row.sampled)])
    for row in rows:
        if row.has_thin_traces:
            raise OasError(f"{row.run.name}: an overhead needs whole traces; add engine=bits")
    tasks = grouped(without_twins(rows, lambda row: row.task), lambda row: row.task)
    groups = [tasks[task] for task in dict.fromkeys(row.task for row in singles)]
    ids = {row.run.run_id for row in singles}
    budget = item.budget or MAX_BUDGET
    results = [_on_one_problem(data, group, ids, _LEVEL / len(groups), budget) for group in groups]

    def mean_log(label: str) -> float:
        return float(np.mean([math.log(found[label][0]) for found in results if label in found]))

    labels = sorted(dict.fromkeys(label for found in results for label in found), key=mean_log)
    cells = [[found.get(label, (math.nan, False)) for found in results] for label in labels]
    table = np.array(cells, float).reshape(len(labels), len(groups), 2)
    problems = short_names([f"{group[0].problem}, n = {compact(group[0].n)}" for group in groups])
    return Overheads(
        labels,
        problems,
        table[..., 0],
        table[..., 1] > 0,
        [row for group in groups for row in group],
    )


def overhead_plot(name: str, spec: FigureSpec, data: Data) -> Plot | None:
    found = overheads(spec, data)
    if not found.labels:
        return None
    firsts = [next(row for row in found.rows if row.label == label) for label in found.labels]
    columns = ["geometric mean", *found.problems]
    ratios = np.column_stack([found.means, found.ratios])
    wins = np.pad(found.wins, ((0, 0), (1, 0)))
    table = tidy(
        line("", legend, firsts[i].engine, columns, ratios[i], is_a_win=wins[i])
        for i, legend in enumerate(rule_texts(firsts, spec.names))
    )
    caption = f"{METHOD} A star marks a significant win over every single algorithm."
    axes = Axis(authored(spec.x_label or "")), Axis(authored(spec.y_label or "overhead"))
    return Plot(name, caption, "grid", table, *axes, [row.run for row in found.rows])
