"""What a rule costs over the best single algorithm of each problem."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import mannwhitneyu

from oas._engines.abilities import MAX_BUDGET
from oas._numbers import compact
from oas._report.rows import Row, distinct_runs, grouped, short_names, without_twins
from oas._results.runs import Runs
from oas._store.artifacts import read_runs
from oas._study.data import Data
from oas._study.schema import Item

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

    @property
    def means(self) -> np.ndarray:
        return np.exp(np.nanmean(np.log(self.ratios), axis=1))


def _ert(runs: Runs, hits: np.ndarray, budget: int) -> float:
    reached = np.isfinite(hits)
    spent = np.where(reached, hits, np.minimum(runs.rows["evaluations"], budget)).sum()
    return spent / reached.sum() if reached.any() else math.inf


def _on_one_problem(
    data: Data, rows: Sequence[Row], singles: set[str], level: float, budget: int
) -> dict[str, tuple[float, bool]]:
    runs = {row.label: read_runs(data.store, row.run) for row in rows}
    rivals = [row.label for row in rows if row.run.run_id in singles]
    medians = [np.median(runs[label].fitness_after(budget)) for label in rivals]
    target = max(medians) if rows[0].maximize else min(medians)
    hits = {label: own.first_hits(target, rows[0].maximize) for label, own in runs.items()}
    for times in hits.values():
        times[times > budget] = math.inf
    erts = {label: _ert(runs[label], hits[label], budget) for label in runs}
    best = min(erts[label] for label in rivals)

    def beats(label: str, rival: str) -> bool:
        return mannwhitneyu(hits[label], hits[rival], alternative="less").pvalue < level

    return {
        label: (min(ert / best, CAP), ert < best and all(beats(label, rival) for rival in rivals))
        for label, ert in erts.items()
    }


def overheads(item: Item, data: Data) -> Overheads:
    """`against` selects the single algorithms."""
    singles = [row for row in data.rows(item, item.against) if row.sampled]
    rows = distinct_runs([*singles, *(row for row in data.rows(item) if row.sampled)])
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
    return Overheads(labels, problems, table[..., 0], table[..., 1] > 0)
