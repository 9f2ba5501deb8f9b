"""Choosing the circle for each time.

For a sequence f ≥ 0 with the generating function H, the sum of f(v)·e^(tilt·(v - u)) is
H(e^tilt)·e^(-tilt·u). That **bound** is above f(u), and rounding errors are relative to it. So a
good tilt has a bound near the least. Bounds are convex in the tilt, and are kept as logarithms
here.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

LEAST_BOUND = -700.0
"""Below this, f(u) is 0 to a double."""
ALIASING = 35.0
"""The period leaves out the share e^-35 of the tilted sequence."""
_SLACK = 7.0
"""A bound may be e^7 times the least. So one circle serves many times, for three digits."""
_FLAT = 2.0
_STRONGEST = 4
_WEAKEST = 1 / 64
"""The first tilts are powers of 4, from 4^_STRONGEST down to this share of 1/u."""
_LEAST_AT_HOME = 4
_USUAL_PERIOD = 48
"""Over the tilt. Periods are this times a power of 2, so that many times share one."""
_PARTS = 4
_MOST_ROUNDS = 24
_SAFE_EXPONENT = 300

LogsAt = Callable[[np.ndarray], np.ndarray]
"""ln H for an array of tilts, and NaN where it diverges."""


class Circles(NamedTuple):
    tilts: np.ndarray
    periods: np.ndarray
    """Even numbers."""
    least_bounds: np.ndarray


def rough_bounds(logs_at: LogsAt, times: np.ndarray) -> np.ndarray:
    """The least bounds among the first tilts."""
    return _bounds(logs_at, _first_tilts(times, may_rise=False), times).min(axis=1)


def circles_for(logs_at: LogsAt, times: np.ndarray, may_rise: bool, home: float) -> Circles:
    """`may_rise` allows tilts above 0. `home` is the first choice, unless it is too weak.

    What a time gets does not depend on the other times.
    """
    at_home = np.where(home * times <= -_LEAST_AT_HOME, home, np.nan)[:, None]
    all_tilts = [at_home, _first_tilts(times, may_rise)]
    all_bounds = np.hsplit(_bounds(logs_at, np.hstack(all_tilts), times), [1])
    for _ in range(_MOST_ROUNDS):
        finer = _around_the_best(all_tilts[-1], all_bounds[-1])
        if np.isnan(finer).all():
            break
        all_tilts.append(finer)
        all_bounds.append(_bounds(logs_at, finer, times))
    tilts = np.hstack(all_tilts)
    bounds = np.hstack(all_bounds)

    # A tilt needs a larger one beside it, which tells how fast the tilted sequence falls.
    largest = np.where(np.isfinite(bounds), tilts, -np.inf).max(axis=1, keepdims=True)
    usable = np.where(tilts < largest, bounds, np.inf)
    is_good = usable <= usable.min(axis=1, keepdims=True) + _SLACK
    chosen = is_good.argmax(axis=1)[:, None]  # The coarsest, as it is shared most.
    tilt = np.take_along_axis(tilts, chosen, axis=1)
    bound = np.take_along_axis(bounds, chosen, axis=1)

    with np.errstate(all="ignore"):
        reach = (bounds - bound + ALIASING) / np.abs(tilts - tilt)
        later = np.where(tilts > tilt, reach, np.inf).min(axis=1)
        earlier = np.where(tilts < tilt, reach, np.inf).min(axis=1)
        needed = np.fmax(np.fmax(later, np.fmin(earlier, 2 * times + 2)), 2)
        usual = _USUAL_PERIOD / np.abs(tilt[:, 0])
        periods = usual * 2 ** np.ceil(np.log2(needed / usual))
    return Circles(tilt[:, 0], 2 * np.ceil(np.fmin(periods, 1e307) / 2), bounds.min(axis=1))


def _first_tilts(times: np.ndarray, may_rise: bool) -> np.ndarray:
    """An ascending row for each time. NaN stands for none."""
    weakest = math.floor(math.log(_WEAKEST / (times.max() + 1), 4))
    falling = -(4.0 ** np.arange(_STRONGEST, weakest - 1, -1))
    row = np.append(falling, -falling[::-1]) if may_rise else falling
    with np.errstate(over="ignore"):
        return np.where(np.abs(row) * (times[:, None] + 1) >= _WEAKEST, row, np.nan)


def _bounds(logs_at: LogsAt, tilts: np.ndarray, times: np.ndarray) -> np.ndarray:
    is_given = ~np.isnan(tilts)
    distinct, places = np.unique(tilts[is_given], return_inverse=True)
    logs = np.full(tilts.shape, np.nan)
    logs[is_given] = logs_at(distinct)[places]
    with np.errstate(all="ignore"):
        exponents = -tilts * times[:, None]
        has_underflowed = np.isneginf(logs) & (exponents > _SAFE_EXPONENT)
        bounds = logs + exponents
    return np.where(np.isnan(bounds) | has_underflowed, np.inf, bounds)


def _around_the_best(tilts: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Finer tilts between its two neighbours, or NaN where the bounds are flat there already."""
    rows = np.arange(len(tilts))[:, None]
    places = bounds.argmin(axis=1)[:, None] + np.arange(3)
    near = np.pad(tilts, ((0, 0), (1, 1)), constant_values=np.nan)[rows, places]
    heights = np.pad(bounds, ((0, 0), (1, 1)), constant_values=np.inf)[rows, places]
    best = near[:, 1:2]
    least = heights[:, 1]
    highest = np.where(np.isfinite(heights), heights, -np.inf).max(axis=1)
    is_open = (least > LEAST_BOUND) & (highest > least + _FLAT)

    near = np.where(np.isnan(near), best, near)
    steps = np.linspace(0, 1, _PARTS + 1)
    below = near[:, :1] + (best - near[:, :1]) * steps[:-1]
    above = best + (near[:, 2:] - best) * steps
    finer = np.hstack([below, above])
    is_new = np.diff(finer, axis=1, prepend=-np.inf) > 0
    return np.where(is_open[:, None] & is_new & (finer != 0), finer, np.nan)
