"""Rank tests and effect sizes between simulated configurations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # It loads scipy.stats when that is first used.

from oas._experiments.report.rows import ResultRow
from oas._experiments.report.table import Cell, Number, Table, number, with_interval
from oas._experiments.store.artifacts import read_sample, read_table
from oas._experiments.store.store import Store
from oas._input.numbers import compact
from oas._plan.results.ert_interval import Interval, ratio_interval

_LEVEL = 0.05
_LEAST_P = 1e-300


@dataclass(frozen=True)
class Contest:
    a: ResultRow
    b: ResultRow
    effect: float
    """Vargha and Delaney's A: P(a run of `a` beats one of `b`), with ties counting half."""
    p: float
    """The p-value of the two-sided Mann-Whitney test, with Holm's correction."""
    ert_ratio: Interval
    """The 95% interval of the ERT of `a` over that of `b`."""

    @property
    def verdict(self) -> str:
        if self.p >= _LEVEL:
            return "undecided"
        return "wins" if self.effect > 0.5 else "loses"


def _sign(row: ResultRow) -> int:
    return 1 if row.maximize else -1


def strength(row: ResultRow) -> tuple[float, float]:
    """Smaller is better: by ERT, or by fitness where no run finished."""
    metrics = row.run.metrics
    return metrics.get("ert", math.inf), -_sign(row) * metrics.get("best_fitness_mean", 0.0)


def contests(store: Store, pairs: Sequence[tuple[ResultRow, ResultRow]]) -> list[Contest]:
    """A finished run beats a slower one and any unfinished one. Those rank by their fitness."""
    outcomes = {}
    samples = {}
    for row in {row.run.run_id: row for pair in pairs for row in pair}.values():
        table = read_table(store, row.run, "runs.csv")
        samples[row.run.run_id] = read_sample(store, row.run)
        cost = np.where(
            table["finished"], table["evaluations"], -_sign(row) * table["best_fitness"]
        )
        outcomes[row.run.run_id] = np.rec.fromarrays([~table["finished"], cost])

    effects = []
    probabilities = []
    for a, b in pairs:
        first = outcomes[a.run.run_id]
        second = outcomes[b.run.run_id]
        both = np.concatenate([first, second], dtype=[("f0", bool), ("f1", float)])
        ranks = np.unique(both, return_inverse=True)[1]
        test = scipy.stats.mannwhitneyu(ranks[: len(first)], ranks[len(first) :])
        effects.append(1 - test.statistic / (len(first) * len(second)))
        probabilities.append(np.nan_to_num(test.pvalue, nan=1.0))
    order = np.argsort(probabilities)
    corrected = np.empty(len(pairs))
    corrected[order] = np.maximum.accumulate(np.sort(probabilities) * np.arange(len(pairs), 0, -1))
    return [
        Contest(
            a,
            b,
            float(effect),
            min(1.0, float(p)),
            ratio_interval(samples[a.run.run_id], samples[b.run.run_id]),
        )
        for (a, b), effect, p in zip(pairs, effects, corrected, strict=True)
    ]


def _p_value(p: float) -> Number:
    """One that a double cannot hold has come out as 0."""
    if p < _LEAST_P:
        return Number(_LEAST_P, f"< {_LEAST_P:g}")
    return number(p, ".2g")


def contest_table(name: str, caption: str, results: Sequence[Contest]) -> Table:
    has_erts = any(contest.a.run.has_optimum for contest in results)
    rows: list[list[Cell]] = []
    for contest in results:
        a, b = contest.a, contest.b
        ratio = strength(a)[0] / strength(b)[0]
        labels = [row.run.name if a.label == b.label else row.label for row in (a, b)]
        rows.append([a.problem, compact(a.n), labels[0], contest.verdict, labels[1]])
        if has_erts:
            shown = with_interval(ratio, *contest.ert_ratio, ".2f")
            rows[-1] += [number(None) if math.isnan(ratio) else shown]
        rows[-1] += [number(contest.effect, ".2f"), _p_value(contest.p)]
    method = (
        "Results are two-sided Mann-Whitney tests at the 5% level, with Holm's correction over the "
        "table. "
    )
    header = ["problem", "n", "A", "result", "B"]
    if has_erts:
        header.append("ERT of A/B")
        method += (
            "They rank typical runs, so they can differ from the ERT, which slow runs dominate. "
            "The 95% interval of its ratio allows for failures that these runs have not shown. "
            "A12 is the probability that a run of A beats a run of B; unfinished runs rank last, "
            "by fitness."
        )
    else:
        method += (
            "A12 is the probability that a run of A ends with a better fitness than a run of B."
        )
    header += ["A12", "p"]
    return Table(name, f"{caption} {method}".strip(), header, rows)
