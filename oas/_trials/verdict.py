"""Whether one result is better than another, by runs that had no part in choosing either."""

import math
from typing import NamedTuple

import numpy as np

from oas._results.runs import ert_of
from oas._results.summary import confidence_radius, spread_of
from oas._store.artifacts import read_runs
from oas._store.record import Stored
from oas._store.store import Store

_LEAST_FINISHED = 5
"""With fewer on one side, the interval of an ERT means little."""
_EXACT_TO = 1e-9


class Side(NamedTuple):
    name: str
    run: Stored


class Comparison(NamedTuple):
    is_better: bool
    is_worse: bool
    """Both are false if no difference was shown."""
    evidence: str


def compared(store: Store, side: Side, rival: Side, by_ert: bool, sign: float) -> Comparison:
    if "runs" not in side.run.params:
        return _by_exact_means(side, rival)
    rows, rivals = (read_runs(store, each.run).rows for each in (side, rival))
    if min(rows["finished"].sum(), rivals["finished"].sum()) >= _LEAST_FINISHED and by_ert:
        return _by_ert(side, rival, rows, rivals)
    found = _by_fitness(side, rival, rows["fitness"], rivals["fitness"], sign)
    if by_ert:
        counts = f"{rows['finished'].sum()} and {rivals['finished'].sum()}"
        return found._replace(evidence=f"{found.evidence}; only {counts} runs finished")
    return found


def _by_exact_means(side: Side, rival: Side) -> Comparison:
    own, other = (each.run.metrics["evaluations_mean"] for each in (side, rival))
    ratio = 1.0 if own == other else own / other
    evidence = f"{side.name} takes {ratio:.4g} times the evaluations of {rival.name} (exact)"
    return Comparison(ratio < 1 - _EXACT_TO, ratio > 1 + _EXACT_TO, evidence)


def _log_ert(rows: np.ndarray) -> tuple[float, float]:
    """With its standard error, by the delta method."""
    evaluations = rows["evaluations"].astype(float)
    ert = ert_of(evaluations, rows["finished"])
    residuals = (evaluations - ert * rows["finished"]) / evaluations.mean()
    return math.log(ert), residuals.std(ddof=1) / math.sqrt(len(rows))


def _by_ert(side: Side, rival: Side, rows: np.ndarray, rivals: np.ndarray) -> Comparison:
    (own, own_error), (other, others_error) = _log_ert(rows), _log_ert(rivals)
    finished = min(rows["finished"].sum(), rivals["finished"].sum())
    radius = confidence_radius(math.hypot(own_error, others_error), finished)
    low, ratio, high = np.exp(own - other + np.array([-radius, 0, radius]))
    evidence = (
        f"{side.name} has {ratio:.3f} times the ERT of {rival.name} "
        f"(95% interval {low:.3f} to {high:.3f})"
    )
    return Comparison(high < 1, low > 1, evidence)


def _by_fitness(
    side: Side, rival: Side, own: np.ndarray, other: np.ndarray, sign: float
) -> Comparison:
    if not (np.isfinite(own).all() and np.isfinite(other).all()):
        return Comparison(False, False, "some runs end with an infinite fitness")
    error = math.hypot(spread_of(own), spread_of(other)) / math.sqrt(len(own))
    radius = confidence_radius(error, len(own))
    difference = own.mean() - other.mean()
    evidence = (
        f"the mean best fitness of {side.name} differs from that of {rival.name} by "
        f"{difference:+.4g} (95% interval {difference - radius:+.4g} to {difference + radius:+.4g})"
    )
    return Comparison(sign * difference > radius, sign * difference < -radius, evidence)


def on_switching(found: Comparison) -> str:
    if found.is_better:
        return f"Switching helps: {found.evidence}."
    if found.is_worse:
        return f"Switching does harm: {found.evidence}."
    return f"No difference was shown between switching and the best single: {found.evidence}."


def on_tuning(found: Comparison) -> str:
    if found.is_better:
        return f"Tuning helps: {found.evidence}."
    if found.is_worse:
        return f"The default is better: {found.evidence}."
    return f"No difference was shown between tuned and default: {found.evidence}."
