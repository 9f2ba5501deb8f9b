"""Verdicts: what the numbers say about a claim."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import scipy  # It loads scipy.stats when that is first used.

from oas._experiments.report.mathematics import authored
from oas._experiments.report.notation import formula_text
from oas._experiments.report.page import Verdict
from oas._experiments.report.plots import THRESHOLD, Axis, Scale
from oas._experiments.report.rows import ResultRow, distinct_runs, grouped
from oas._experiments.report.sketches import Curve, Point, Sketch, Wishes, guide_of, plot_of
from oas._experiments.study.cases import curves_through
from oas._experiments.study.data import Data
from oas._experiments.study.growth import judged_growth
from oas._experiments.study.laws import dominance_verdict
from oas._experiments.study.rivals import mismatches
from oas._experiments.study.schema import Claim
from oas._input.numbers import compact

_FALSE_ALARM = 0.001
_APPROXIMATE = " Uses the limit approximation."
_GENEROUS = 2
"""A budget of so many times the longest run."""
_THRESHOLDS = {"at_most": 1.0, "faster": 1.0}
"""The kinds of claims that are about a ratio's height, and not about its growth."""

Judged = tuple[bool | None, str]
"""Whether the claim holds, or None if it is vacuous; and the number that decided."""


def verdict(name: str, claim: Claim, data: Data, names: Mapping[str, str]) -> Verdict:
    """`names` are for the legend of its figure."""
    if claim.kind == "dominates":
        return dominance_verdict(name, claim, data)
    curves, label = _EVIDENCE[claim.kind](claim, data)
    holds = None
    evidence = "No result meets the claim's conditions."
    if curves:
        holds, evidence = _JUDGES[claim.kind](claim, curves)
    if claim.kind == "faster" and curves and holds is None:
        evidence += _of_a_generous_budget(data.rows(claim))
    if claim.kind == "faster":
        unmatched = mismatches(data.rows(claim), data.rows(claim, claim.against), by_engine=True)
        evidence = f"{evidence} {unmatched}".strip()
    if any(curve.row.engine == "limit" for curve in curves):
        evidence += _APPROXIMATE
    evidence = f"{evidence} {data.left_out(data.rows(claim), claim.value, claim.bound)}".strip()
    outcome = {True: "consistent", False: "inconsistent", None: "vacuous"}[holds]
    if not curves:
        return Verdict(name, claim.statement, outcome, evidence, None)
    caption = f"{authored(claim.statement)} Verdict: {outcome}. {evidence}"
    caption = caption.replace(_APPROXIMATE, "")  # Each figure's caption says that.
    sketch = _sketch(claim, curves, authored(claim.label or label), caption)
    plot = plot_of(f"claim_{name}", sketch, Wishes(names=names))
    assert plot
    rows = distinct_runs(data.rows(claim, [*claim.of, *claim.against]))
    plot = replace(plot, runs=[row.run for row in rows])
    return Verdict(name, claim.statement, outcome, evidence, plot)


def _sketch(claim: Claim, curves: Sequence[Curve], label: str, caption: str) -> Sketch:
    threshold = _THRESHOLDS.get(claim.kind)
    guides = []
    if threshold is not None:
        first = curves[0].row
        guides.append(guide_of(first, THRESHOLD, "the claim fails above", np.nan, threshold))
    shown = [*curves, *guides]
    axes = Axis("problem size n", "size"), Axis(label, _fitting_scale(shown))
    return Sketch(shown, *axes, caption)


def _of_a_generous_budget(rows: Sequence[ResultRow]) -> str:
    """Such a budget can leave even a clear win undecided."""
    finished = [row for row in rows if row.sampled and row.run.metrics.get("success_rate") == 1]
    for row in finished:
        budget = int(row.run.params.get("budget", 0))
        longest = row.run.metrics.get("evaluations_max", math.inf)
        if budget > _GENEROUS * longest:
            return (
                f" The budget widens it: all {row.runs:,} runs of {row.label} finished within "
                f"{longest:,.0f} evaluations, but the ERT allows for a rare one that uses all "
                f"{budget:,}. A lower budget narrows it, as does leaving the budget out."
            )
    return ""


def _fitting_scale(curves: Sequence[Curve]) -> Scale:
    values = np.concatenate([curve.y for curve in curves])
    return "log" if 0 < 20 * values.min() < values.max() else "linear"


def _worst_per_size(curve: Curve) -> Curve:
    """Where a case sweeps a parameter, a bound must hold for its worst value."""
    last = np.append(curve.x[1:] != curve.x[:-1], True)  # Points are sorted by x, then by y.
    return curve.only(last)


def _ratios_to_bound(claim: Claim, data: Data) -> tuple[list[Curve], str]:
    ratio = f"({claim.value})/({claim.bound})"
    curves = curves_through(data.rows(claim), partial(data.point, "n", ratio))
    return [*map(_worst_per_size, curves)], f"{_operand(claim.value)} / {_operand(claim.bound)}"


def _operand(formula: object) -> str:
    text = formula_text(formula)
    return text if re.fullmatch(r"\w+", str(formula)) else f"({text})"


def _ratios_to_rival(claim: Claim, data: Data) -> tuple[list[Curve], str]:
    rivals = grouped(data.rows(claim, claim.against), lambda row: (row.task, row.engine))

    def point(row: ResultRow) -> Point | None:
        """Under a budget, a rare run that gets stuck may outweigh the others, as the ERT allows."""
        at = data.point("n", claim.value, row)
        if at and row.sampled and "budget" in row.run.params:
            return data.point("n", re.sub(r"\bevaluations_mean\b", "ert", str(claim.value)), row)
        return at

    def ratio(row: ResultRow) -> Point | None:
        own = point(row)
        others = [*filter(None, map(point, rivals.get((row.task, row.engine), [])))]
        if own is None or not others:
            return None
        best = min(others)
        ratio = own.y / best.y
        below = math.hypot(own.below, ratio * best.above * best.y / (best.y + best.above))
        above = math.hypot(own.above, ratio * best.below)
        return Point(row.n, ratio, below / best.y, above / best.y)

    return [
        *map(_worst_per_size, curves_through(data.rows(claim), ratio))
    ], "ratio to the best rival"


def _standard_errors(claim: Claim, data: Data) -> tuple[list[Curve], str]:
    def key(row: ResultRow) -> object:
        return row.task, row.run.params["plan"]

    rows = data.rows(claim)
    exact = {key(row): row.run.metrics for row in rows if row.engine in ("exact", "law")}

    def error(row: ResultRow) -> Point | None:
        truth = exact.get(key(row))
        if not row.sampled or not truth or not truth.get("evaluations_std"):
            return None
        difference = row.run.metrics["evaluations_mean"] - truth["evaluations_mean"]
        return Point(row.n, difference / truth["evaluations_std"] * row.runs**0.5)

    # One curve per rule: there may be dozens of cases.
    by_rule = (replace(row, label=row.run.rule, facts={"algorithm": row.run.rule}) for row in rows)
    return curves_through(by_rule, error), "(simulated − exact) / standard error"


def _growth(claim: Claim, curves: Sequence[Curve]) -> Judged:
    return judged_growth(curves, claim.tolerance)


def _largest(curves: Sequence[Curve], which: Literal["low", "y", "high"]) -> tuple[float, str]:
    """The largest value, or end of an interval, and where it is."""
    value, n, label = max(
        (y, n, curve.row.label)
        for curve in curves
        for n, y in zip(curve.x, getattr(curve, which), strict=True)
    )
    return value, f"at n = {compact(int(n))} for {label}"


def _at_most(claim: Claim, curves: Sequence[Curve]) -> Judged:
    value, where = _largest(curves, "y")
    holds = bool(_largest(curves, "low")[0] <= 1)
    return holds, f"The largest ratio to the bound is {value:.3g}, {where}; at most 1 passes."


def _faster(claim: Claim, curves: Sequence[Curve]) -> Judged:
    value, where = _largest(curves, "y")
    evidence = f"The largest ratio to the best rival is {value:.3f}, {where}; below 1 passes."
    if _largest(curves, "low")[0] >= 1:
        return False, evidence
    if _largest(curves, "high")[0] >= 1:
        return None, f"{evidence} A confidence interval includes 1: more runs are needed."
    return True, evidence


def _agreement(claim: Claim, curves: Sequence[Curve]) -> Judged:
    errors = np.abs(np.concatenate([curve.y for curve in curves]))
    limit = scipy.stats.norm.isf(_FALSE_ALARM / 2 / len(errors))
    return bool(errors.max() <= limit), (
        f"The largest of {len(errors)} differences is {errors.max():.2f} standard errors; "
        f"chance exceeds {limit:.2f} once in {1 / _FALSE_ALARM:.0f} studies."
    )


_EVIDENCE: dict[str, Callable[[Claim, Data], tuple[list[Curve], str]]] = {
    "growth": _ratios_to_bound,
    "at_most": _ratios_to_bound,
    "faster": _ratios_to_rival,
    "agreement": _standard_errors,
}
_JUDGES = {"growth": _growth, "at_most": _at_most, "faster": _faster, "agreement": _agreement}
