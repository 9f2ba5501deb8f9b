"""Verdicts: what the numbers say about a claim."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import stats

from oas._numbers import compact
from oas._report.page import Verdict
from oas._report.plots import Curve, Panel, Plot, Scale, curves_through
from oas._report.rows import Row, grouped
from oas._study.data import Data
from oas._study.schema import Claim

_LEAST_SPAN = 1.5
"""ln n must grow by this factor over the sizes, or no growth in it could show."""
_FALSE_ALARM = 0.001
_THRESHOLDS = {"at_most": 1.0, "faster": 1.0}
"""The kinds of claims that are about a ratio's height, and not about its growth."""

Judged = tuple[bool | None, str]
"""Whether the claim holds, or None if it is vacuous; and the number that decided."""


def verdict(name: str, claim: Claim, data: Data) -> Verdict:
    curves, label = _EVIDENCE[claim.kind](claim, data)
    holds = None
    evidence = "No result meets the claim's conditions."
    if curves:
        holds, evidence = _JUDGES[claim.kind](claim, curves)
    if any(curve.style == "limit" for curve in curves):
        evidence += " Uses the limit approximation."
    outcome = {True: "consistent", False: "inconsistent", None: "vacuous"}[holds]
    if not curves:
        return Verdict(name, claim.statement, outcome, evidence, None)
    panel = Panel(curves, threshold=_THRESHOLDS.get(claim.kind), note="the claim fails above")
    plot = Plot(
        f"claim_{name}",
        f"{claim.statement} Verdict: {outcome}. {evidence}",
        "problem size n",
        claim.label or label,
        [panel],
        y_scale=_fitting_scale(panel),
    )
    return Verdict(name, claim.statement, outcome, evidence, plot)


def _fitting_scale(panel: Panel) -> Scale:
    values = np.concatenate([curve.y for curve in panel.curves])
    if panel.threshold is not None:
        values = np.append(values, panel.threshold)
    return "log" if 0 < 20 * values.min() < values.max() else "linear"


def _worst_per_size(curve: Curve) -> Curve:
    """Where a case sweeps a parameter, a bound must hold for its worst value."""
    last = np.append(curve.x[1:] != curve.x[:-1], True)  # Points are sorted by x, then by y.
    return replace(curve, x=curve.x[last], y=curve.y[last], radius=curve.radius[last])


def _ratios_to_bound(claim: Claim, data: Data) -> tuple[list[Curve], str]:
    ratio = f"({claim.value})/({claim.bound})"
    curves = curves_through(data.rows(claim), partial(data.point, "n", ratio))
    return [*map(_worst_per_size, curves)], ratio.replace("(evaluations_mean)", "evaluations")


def _ratios_to_rival(claim: Claim, data: Data) -> tuple[list[Curve], str]:
    rivals = grouped(data.rows(claim, claim.against), lambda row: (row.task, row.engine))
    point = partial(data.point, "n", claim.value)

    def ratio(row: Row) -> tuple[float, float, float] | None:
        own = point(row)
        others = [*filter(None, map(point, rivals.get((row.task, row.engine), [])))]
        if own is None or not others:
            return None
        _, best, radius = min(others)
        return row.n, own[1] / best, math.hypot(own[2], own[1] / best * radius) / best

    return [
        *map(_worst_per_size, curves_through(data.rows(claim), ratio))
    ], "ratio to the best rival"


def _standard_errors(claim: Claim, data: Data) -> tuple[list[Curve], str]:
    def key(row: Row) -> object:
        return row.task, row.run.params["plan"]

    rows = data.rows(claim)
    exact = {key(row): row.run.metrics for row in rows if row.engine == "exact"}

    def error(row: Row) -> tuple[float, float, float] | None:
        truth = exact.get(key(row))
        if not row.sampled or not truth or not truth["evaluations_std"]:
            return None
        difference = row.run.metrics["evaluations_mean"] - truth["evaluations_mean"]
        return row.n, difference / truth["evaluations_std"] * row.runs**0.5, 0

    # One curve per rule: there may be dozens of cases.
    by_rule = (replace(row, label=row.run.rule) for row in rows)
    return curves_through(by_rule, error), "(simulated − exact) / standard error"


def _growth(claim: Claim, curves: Sequence[Curve]) -> Judged:
    exponents = {}
    for label in dict.fromkeys(curve.label for curve in curves):
        ratios: dict[float, float] = {}
        for style in ("points", "limit", "exact"):  # At each size, the most precise engine counts.
            for curve in (c for c in curves if (c.label, c.style) == (label, style)):
                ratios |= {n: y for n, y in zip(curve.x, curve.y, strict=True) if n > 2 and y > 0}
        sizes = sorted(ratios)
        if len(sizes) < 3 or math.log(sizes[-1]) < _LEAST_SPAN * math.log(sizes[0]):
            return None, f"{label}: needs three sizes over which ln n grows {_LEAST_SPAN}-fold."
        larger = sizes[(len(sizes) - 1) // 2 :]
        slope = np.polyfit(np.log(np.log(larger)), np.log([ratios[n] for n in larger]), 1)[0]
        exponents[label] = (float(slope), int(larger[0]), int(larger[-1]))
    label = max(exponents, key=exponents.__getitem__)
    exponent, low, high = exponents[label]
    worst = f", the largest, for {label}" if len(exponents) > 1 else ""
    return exponent <= claim.tolerance, (
        f"Growth exponent {exponent:+.2f} over n = {compact(low)} to {compact(high)}{worst}; "
        f"at most {claim.tolerance:g} passes."
    )


def _largest(curves: Sequence[Curve], radii: int) -> tuple[float, str]:
    """The largest value, moved by so many confidence radii, and where it is."""
    value, n, label = max(
        (y + radii * radius, n, curve.label)
        for curve in curves
        for n, y, radius in zip(curve.x, curve.y, curve.radius, strict=True)
    )
    return value, f"at n = {compact(int(n))} for {label}"


def _at_most(claim: Claim, curves: Sequence[Curve]) -> Judged:
    value, where = _largest(curves, 0)
    holds = bool(_largest(curves, -1)[0] <= 1)
    return holds, f"The largest ratio to the bound is {value:.3g}, {where}; at most 1 passes."


def _faster(claim: Claim, curves: Sequence[Curve]) -> Judged:
    value, where = _largest(curves, 0)
    evidence = f"The largest ratio to the best rival is {value:.3f}, {where}; below 1 passes."
    if _largest(curves, -1)[0] >= 1:
        return False, evidence
    if _largest(curves, 1)[0] >= 1:
        return None, f"{evidence} A confidence interval includes 1: more runs are needed."
    return True, evidence


def _agreement(claim: Claim, curves: Sequence[Curve]) -> Judged:
    errors = np.abs(np.concatenate([curve.y for curve in curves]))
    limit = stats.norm.isf(_FALSE_ALARM / 2 / len(errors))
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
