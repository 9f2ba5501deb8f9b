"""Whether one result is better than another, by runs that had no part in choosing either."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oas._experiments.store.artifacts import read_sample, read_table
from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._plan.results.ert_interval import Sample, ratio_interval
from oas._plan.results.runs import ert_of
from oas._plan.results.summary import confidence_radius, mean_of, spread_of

_LEAST_FINISHED = 5
"""With fewer on one side, the ERT seldom decides, and the fitness gets a say."""
_EXACT_TO = 1e-9
_SLIGHT = 0.01
"""A gain, a share of the runs or a share of the evaluations below this is named as such."""


class Side(NamedTuple):
    name: str
    run: Stored


class Comparison(NamedTuple):
    is_better: bool
    is_worse: bool
    """Both are false if no difference was shown."""
    evidence: str
    ratio: float = math.nan
    """The ratio of the evaluations, if they have decided."""


def compared(store: Store, side: Side, rival: Side, by_ert: bool, sign: float) -> Comparison:
    if "runs" not in side.run.params:
        return _by_exact_means(side, rival)
    own, other = (read_sample(store, each.run) for each in (side, rival))
    if by_ert:
        found = _by_ert(side, rival, own, other)
        has_enough = min(own.finished.sum(), other.finished.sum()) >= _LEAST_FINISHED
        if found.is_better or found.is_worse or has_enough:
            return found
    tables = [read_table(store, each.run, "runs.csv") for each in (side, rival)]
    fitness, rivals_fitness = (table["best_fitness"].to_numpy(float) for table in tables)
    found = _by_fitness(side, rival, fitness, rivals_fitness, sign)
    if by_ert:
        counts = f"{own.finished.sum()} and {other.finished.sum()}"
        return found._replace(evidence=f"{found.evidence}; only {counts} runs finished")
    return found


def least_favourable(comparisons: Sequence[Comparison]) -> Comparison:
    """They are against each single, the best first. A rule helps only if it beats them all."""
    return next((found for found in comparisons if not found.is_better), comparisons[0])


def _ratio_text(ratio: float) -> str:
    """With enough digits to tell it from 1."""
    is_near_1 = _EXACT_TO < abs(ratio - 1) < 1
    digits = 2 - math.floor(math.log10(abs(ratio - 1))) if is_near_1 else 0
    return f"{ratio:.{max(4, digits)}g}"


def _by_exact_means(side: Side, rival: Side) -> Comparison:
    own, other = (each.run.metrics["evaluations_mean"] for each in (side, rival))
    if math.isinf(own) or math.isinf(other):
        endless = [each.name for each, mean in ((side, own), (rival, other)) if math.isinf(mean)]
        return Comparison(own < other, own > other, f"{' and '.join(endless)} may never finish")
    ratio = own / other
    times = _ratio_text(ratio)
    evidence = f"{side.name} takes {times} times the evaluations of {rival.name} (exact)"
    return Comparison(ratio < 1 - _EXACT_TO, ratio > 1 + _EXACT_TO, evidence, ratio)


def _by_ert(side: Side, rival: Side, own: Sample, other: Sample) -> Comparison:
    low, high = ratio_interval(own, other)
    if not own.finished.any() or not other.finished.any():
        counts = f"{own.finished.sum()} runs of {side.name} finished, and {other.finished.sum()}"
        return Comparison(high < 1, low > 1, f"{counts} of {rival.name}")
    ratio = ert_of(own.evaluations, own.finished) / ert_of(other.evaluations, other.finished)
    evidence = (
        f"{side.name} has {_ratio_text(ratio)} times the ERT of {rival.name} "
        f"(95% interval {low:.3g} to {high:.3g})"
    )
    if low <= 1 <= high and own.finished.all() and other.finished.all():
        evidence += (
            "; that allows for rare runs that get stuck, so more runs or a lower budget narrow it"
        )
    return Comparison(high < 1, low > 1, evidence, ratio)


def _by_fitness(
    side: Side, rival: Side, own: np.ndarray, other: np.ndarray, sign: float
) -> Comparison:
    if not (np.isfinite(own).all() and np.isfinite(other).all()):
        return Comparison(False, False, "some runs end with an infinite fitness")
    runs = len(own)
    error = math.hypot(spread_of(own) / math.sqrt(runs), spread_of(other) / math.sqrt(runs))
    radius = confidence_radius(error, runs)
    difference = mean_of(own) - mean_of(other)
    evidence = (
        f"the mean best fitness of {side.name} differs from that of {rival.name} by "
        f"{difference:+.4g} (95% interval {difference - radius:+.4g} to {difference + radius:+.4g})"
    )
    return Comparison(sign * difference > radius, sign * difference < -radius, evidence)


def _is_slight(found: Comparison) -> bool:
    return (found.is_better or found.is_worse) and abs(found.ratio - 1) < _SLIGHT


def how_idle(run: Stored) -> str | None:
    """How a rule is a single algorithm in all but name, as words that follow that name."""
    rate = run.metrics.get("switch_rate", 1.0)
    if rate == 0:
        return "never switches"
    if rate < _SLIGHT:
        return f"switches in under {_SLIGHT:.0%} of its runs"
    shares = {key: value for key, value in run.metrics.items() if key.startswith("share_")}
    if len(shares) > 1 and max(shares.values()) > 1 - _SLIGHT:
        family = max(shares, key=shares.__getitem__).removeprefix("share_")
        return f"spends over {1 - _SLIGHT:.0%} of its evaluations in {family}"
    return None


def on_switching(found: Comparison, rule: Side) -> str:
    if _is_slight(found):
        verdict = f"Switching makes a difference of less than {_SLIGHT:.0%}"
    elif found.is_better:
        verdict = "Switching helps"
    elif found.is_worse:
        verdict = "Switching does harm"
    else:
        verdict = "No difference was shown between switching and the best single"
    idle = how_idle(rule.run)
    remark = f" As tuned, {rule.name} {idle}." if idle else ""
    return f"{verdict}: {found.evidence}.{remark}"


def on_tuning(found: Comparison) -> str:
    if _is_slight(found):
        return f"Tuning makes a difference of less than {_SLIGHT:.0%}: {found.evidence}."
    if found.is_better:
        return f"Tuning helps: {found.evidence}."
    if found.is_worse:
        return f"The default is better: {found.evidence}."
    return f"No difference was shown between tuned and default: {found.evidence}."
