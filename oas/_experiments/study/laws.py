"""What a study shows of distributions: the figure of their tails, and the claim of dominance."""

from collections.abc import Sequence

import numpy as np
import scipy  # It loads scipy.stats when that is first used.

from oas._analysis.law.dominance import LEAST_PROBABILITY, Dominance, Lag, dominance
from oas._experiments.report.grouping import TASK
from oas._experiments.report.page import Verdict
from oas._experiments.report.plots import Axis, Scale
from oas._experiments.report.rows import ResultRow, distinct_runs, grouped
from oas._experiments.report.sketches import Curve, Sketch, curve_of, of_time
from oas._experiments.report.table import number
from oas._experiments.store.artifacts import read_sample, read_table
from oas._experiments.study.data import Data
from oas._experiments.study.rivals import mismatches
from oas._experiments.study.schema import Claim
from oas._input.numbers import compact

_LEAST_SHOWN = 1e-20
_SAMPLED_POINTS = 12
_WIDEST_LINEAR = 100
"""The largest ratio of two curves' last times on a linear axis."""
_MOST_LAGS = 4


def tail_sketch(data: Data, rows: Sequence[ResultRow]) -> Sketch:
    usable = [row for row in distinct_runs(rows) if row.has_law or row.sampled]
    curves = [_tail(data, row) if row.has_law else _sampled_tail(data, row) for row in usable]
    curves = [curve.only(curve.y >= _LEAST_SHOWN) for curve in curves]
    curves = [curve for curve in curves if len(curve.x)]
    tasks = grouped(curves, lambda curve: curve.row.task).values()
    ends = [[curve.x[-1] for curve in rivals] for rivals in tasks]
    scale: Scale = "log" if any(max(x) > _WIDEST_LINEAR * min(x) for x in ends) else "linear"
    caption = "The probability that a run takes more than t evaluations."
    axes = Axis("evaluations t", scale), Axis("P(T > t)", "probability")
    return Sketch(curves, *axes, caption, panels=TASK, variables=of_time)


def _tail(data: Data, row: ResultRow) -> Curve:
    table = read_table(data.store, row.run, "law.csv")
    times, tails = table[["evaluations", "sf"]].to_numpy(float).T
    return curve_of(row, times, tails)


def _sampled_tail(data: Data, row: ResultRow) -> Curve:
    """With Clopper and Pearson's intervals. It ends where fewer than two runs have finished."""
    sample = read_sample(data.store, row.run)
    runtimes = np.where(sample.finished, sample.evaluations, np.inf)
    finished = runtimes[sample.finished]
    times = np.zeros(0)
    if len(finished) > 1:
        times = np.unique(np.rint(np.linspace(finished.min(), finished.max() - 1, _SAMPLED_POINTS)))
    longer = (runtimes > times[:, None]).sum(axis=1)
    shorter = len(runtimes) - longer
    low = np.nan_to_num(scipy.stats.beta.ppf(0.025, longer, shorter + 1), nan=0.0)
    high = np.nan_to_num(scipy.stats.beta.ppf(0.975, longer + 1, shorter), nan=1.0)
    shares = longer / len(runtimes)
    return curve_of(row, times, shares, np.array([shares - low, high - shares]))


def dominance_verdict(name: str, claim: Claim, data: Data) -> Verdict:
    rivals = grouped(data.rows(claim, claim.against), lambda row: row.task)
    pairs = [
        (own, rival)
        for own in sorted(distinct_runs(data.rows(claim)), key=lambda row: row.n)
        for rival in distinct_runs(rivals.get(own.task, []))
        if own.has_law and rival.has_law and own.run.run_id != rival.run.run_id
    ]
    unmatched = mismatches(data.rows(claim), data.rows(claim, claim.against))
    if not pairs:
        evidence = f"No two results of engine=law meet the claim's conditions. {unmatched}".strip()
        return Verdict(name, claim.statement, "vacuous", evidence, None)
    found = [(*pair, dominance(*map(data.law, pair))) for pair in pairs]
    outcomes = {result.holds for _, _, result in found}
    outcome = "consistent"
    if False in outcomes:
        outcome = "inconsistent"
    elif None in outcomes:
        outcome = "vacuous"
    return Verdict(name, claim.statement, outcome, f"{_evidence(found)} {unmatched}".strip(), None)


def _evidence(found: Sequence[tuple[ResultRow, ResultRow, Dominance]]) -> str:
    failing = {own.n for own, _, result in found if result.holds is False}
    undecided = {own.n for own, _, result in found if result.holds is None} - failing
    holding = {own.n for own, _, _ in found} - failing - undecided
    openings = {
        f"It holds for every t, down to probabilities of {LEAST_PROBABILITY:g},": holding,
        "The distributions are too close or too inexact to tell": undecided,
        "It fails": failing,
    }
    sentences = [
        f"{opening} at n = {', '.join(map(compact, sorted(sizes)))}."
        for opening, sizes in openings.items()
        if sizes
    ]
    lags = [_lag_text(own, rival, result.lag) for own, rival, result in found if result.lag]
    return " ".join([*sentences, *lags[-_MOST_LAGS:]])


def _lag_text(own: ResultRow, rival: ResultRow, lag: Lag) -> str:
    digits = next(d for d in range(3, 18) if f"{lag.own:.{d}g}" != f"{lag.rivals:.{d}g}")
    time = number(lag.time, ",.0f").text
    return (
        f"At n = {compact(own.n)}, P(T {'>' if lag.is_of_tails else '≤'} {time}) is "
        f"{lag.own:.{digits}g} for {own.label} and {lag.rivals:.{digits}g} for {rival.label}."
    )
