"""Whether a ratio grows with n, or only rises towards a limit.

The ratio is fitted as (ln n)^a. A ratio such as 3 - 9/n has a positive exponent a at any size. So
before it is called growing, the fit is repeated with a term that fades.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from oas._experiments.report.sketches import Curve
from oas._input.numbers import compact

_LEAST_SPAN = 1.5
"""ln n must grow by this factor over the sizes, or no growth in it could show."""
_WIDEST_INTERVAL = 0.5
"""Beyond this radius, a fit could not tell a bounded ratio from one that grows like ln n."""

_LEAST_RISE = 1e-9
"""Relative. Less is rounding."""
_SLOW_FACTORS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "ln ln n": np.log,
    "√(ln ln n)": lambda ln_n: np.sqrt(np.log(ln_n)),
    "ln ln ln n": lambda ln_n: np.log(np.log(ln_n)),
    "√(ln ln ln n)": lambda ln_n: np.sqrt(np.log(np.log(ln_n))),
}
"""As functions of ln n, the fastest first."""

Fading = Callable[[np.ndarray], np.ndarray]


class _Ratios(NamedTuple):
    sizes: np.ndarray
    logs: np.ndarray
    radii: np.ndarray
    """The radii of the 95% intervals of these logarithms."""


class _Exponent(NamedTuple):
    value: float
    radius: float


class _Finding(NamedTuple):
    holds: bool | None
    exponent: float
    words: str


def judged_growth(curves: Sequence[Curve], tolerance: float) -> tuple[bool | None, str]:
    """Whether all stay bounded, or None if the sizes cannot decide; and why."""
    findings = {}
    for label in dict.fromkeys(curve.row.label for curve in curves):
        ratios = _ratios([curve for curve in curves if curve.row.label == label])
        sizes = ratios.sizes
        if len(sizes) < 3 or math.log(sizes[-1]) < _LEAST_SPAN * math.log(sizes[0]):
            return None, f"{label}: needs three sizes over which ln n grows {_LEAST_SPAN}-fold."
        findings[label] = _finding(ratios, tolerance)

    severity = {True: 0, None: 1, False: 2}
    label = max(findings, key=lambda one: (severity[findings[one].holds], findings[one].exponent))
    worst = f" The worst case is {label}." if len(findings) > 1 else ""
    return findings[label].holds, findings[label].words + worst


def _ratios(curves: Sequence[Curve]) -> _Ratios:
    """At each size, the most precise engine counts."""
    by_size: dict[float, tuple[float, float]] = {}
    for curve in sorted(curves, key=lambda curve: curve.row.precision):
        for n, y, high in zip(curve.x, curve.y, curve.high, strict=True):
            if n > 2 and y > 0:
                by_size[n] = (math.log(y), math.log(high / y))
    sizes = sorted(by_size)
    logs, radii = np.array([by_size[n] for n in sizes]).reshape(-1, 2).T
    return _Ratios(np.array(sizes), logs, radii)


def _finding(ratios: _Ratios, tolerance: float) -> _Finding:
    first = (len(ratios.sizes) - 1) // 2
    plain = _exponent(ratios, first)
    span = f"n = {compact(int(ratios.sizes[first]))} to {compact(int(ratios.sizes[-1]))}"
    words = f"Growth exponent {plain.value:+.2f} over {span}; at most {tolerance:g} passes."
    too_noisy = f"{words} Its 95% interval is ±{plain.radius:.2f}: more runs are needed."
    if plain.value <= tolerance:
        if plain.value + plain.radius > tolerance + _WIDEST_INTERVAL:
            return _Finding(None, plain.value, too_noisy)
        return _Finding(True, plain.value, words + _of_a_steady_rise(ratios, first, tolerance))
    if plain.value - plain.radius <= tolerance:
        return _Finding(None, plain.value, too_noisy)

    first = min(first, len(ratios.sizes) - 3)
    quick = _exponent(ratios, first, lambda n: 1 / n)
    if quick.value + quick.radius <= tolerance:
        settles = f"But the ratio settles: beside a term in 1/n, it is {quick.value:+.2f}."
        return _Finding(True, quick.value, f"{words} {settles}")
    slow = _exponent(ratios, first, lambda n: 1 / np.log(n))
    if min(quick.value - quick.radius, slow.value - slow.radius) <= tolerance:
        undecided = "These results cannot tell that from a ratio that settles: add sizes or runs."
        return _Finding(None, plain.value, f"{words} {undecided}")
    return _Finding(False, plain.value, words)


def _of_a_steady_rise(ratios: _Ratios, first: int, tolerance: float) -> str:
    """For a ratio that passes. It is empty unless the ratio rises at every size."""
    if not (np.diff(ratios.logs) > _LEAST_RISE).all():
        return ""
    lowest, highest = np.exp(ratios.logs[[0, -1]])
    unseen = f"(ln n)^{tolerance:g}"
    for name, factor in _SLOW_FACTORS.items():
        with np.errstate(all="ignore"):
            logs = np.log(factor(np.log(ratios.sizes)))
        is_defined = np.isfinite(logs[first:]).all()
        if is_defined and _exponent(ratios._replace(logs=logs), first).value <= tolerance:
            unseen = name
            break
    return (
        f" But the ratio rises at every size, from {lowest:.4g} to {highest:.4g}. These sizes "
        f"cannot tell that from slow growth: a factor of {unseen} would pass too."
    )


def _exponent(ratios: _Ratios, first: int, fading: Fading | None = None) -> _Exponent:
    """By least squares, over the sizes from this index on."""
    sizes, logs, radii = (values[first:] for values in ratios)
    terms = [np.log(np.log(sizes)), np.ones(len(sizes))]
    if fading:
        terms.append(fading(sizes) / fading(sizes).max())
    weights = np.linalg.pinv(np.column_stack(terms))[0]
    return _Exponent(float(weights @ logs), float(np.linalg.norm(weights * radii)))
