"""Intervals for an ERT that allow for failures which a sample has not seen.

A run that gets stuck costs the whole budget. If one in 200 does, most samples of 100 hold none, and
their spread tells nothing of it. So the upper end comes from the sample with one more run that
fails, and the lower end from the sample with one more that finishes at once. Each is weighted at
random, as in the Bayesian bootstrap. For a success rate alone, this gives the interval of Clopper
and Pearson. For a mean it is the bound of Gaffke (2005), and of Learned-Miller and Thomas (2019).
"""

from typing import NamedTuple

import numpy as np

_DRAWS = 4000
_GROUPS = 48
"""Runs of similar length share a weight, so that a million take no longer than a hundred."""
_TAIL = 0.025


class Sample(NamedTuple):
    evaluations: np.ndarray
    finished: np.ndarray
    budget: int


class Interval(NamedTuple):
    low: float
    high: float


def ert_interval(sample: Sample) -> Interval:
    """An interval that holds the true ERT at least 95 times in 100."""
    low, high = _plausible_erts(sample, np.random.default_rng(0))
    return _between(low, high)


def ratio_interval(sample: Sample, rival: Sample) -> Interval:
    """The same for one ERT over another."""
    rng = np.random.default_rng(0)
    low, high = _plausible_erts(sample, rng)
    rivals_low, rivals_high = _plausible_erts(rival, rng)
    return _between(low / rivals_high, high / rivals_low)


def _between(low: np.ndarray, high: np.ndarray) -> Interval:
    outside = int(_TAIL * _DRAWS)
    return Interval(float(np.sort(low)[outside]), float(np.sort(high)[-1 - outside]))


def _plausible_erts(sample: Sample, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """With the best further run, and with the worst."""
    evaluations = sample.evaluations.astype(float)
    finished_cost, finished = _weighted(evaluations[sample.finished], rng)
    failed_cost, _ = _weighted(evaluations[~sample.finished], rng)
    cost = finished_cost + failed_cost
    further = rng.exponential(size=_DRAWS)
    with np.errstate(divide="ignore"):
        return (cost + further) / (finished + further), (cost + further * sample.budget) / finished


def _weighted(costs: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """For each draw of a weight for every run: the weighted sum, and the sum of the weights."""
    if not len(costs):
        return np.zeros(_DRAWS), np.zeros(_DRAWS)
    by_count = np.quantile(costs, np.linspace(0, 1, _GROUPS))
    by_size = np.linspace(costs.min(), costs.max(), _GROUPS)
    groups = np.union1d(by_count, by_size).searchsorted(costs)
    counts = np.bincount(groups)
    is_used = counts > 0
    means = np.bincount(groups, costs)[is_used] / counts[is_used]
    weights = rng.standard_gamma(counts[is_used], (_DRAWS, len(means)))
    return (weights * means).sum(axis=1), weights.sum(axis=1)
