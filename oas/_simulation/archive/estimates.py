"""A noisy point's fitness and its 95% interval, from fresh measurements."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from oas._simulation.archive.noisy import NoisyArchive

_UPPER_LEVEL = 0.975


class FitnessEstimate(NamedTuple):
    mean: float = math.nan
    sem: float = math.nan
    """Widened, so that ±1.96 of it is the interval."""


def estimate_of(string: bytes, archive: NoisyArchive) -> FitnessEstimate:
    """The interval is Student's. Where values repeat, as wins and losses do, it may be wider."""
    from scipy.special import ndtri, stdtrit

    values = np.sort(archive.fresh[string])
    count = len(values)
    if count == 1 or not np.isfinite(values).all():
        return FitnessEstimate(float(values[0] if values[0] == -math.inf else values[-1]))
    unit = math.ldexp(1, math.frexp(np.abs(values).max())[1] - 1)  # Squares may overflow.
    mean = unit * float((values / unit).mean())
    sem = unit * float((values / unit).std(ddof=1)) / math.sqrt(count)
    sem *= float(stdtrit(count - 1, _UPPER_LEVEL) / ndtri(_UPPER_LEVEL))

    levels = np.unique(values).tolist()
    if len(levels) == 1:
        radius = _unseen_step(levels[0], archive) * _radius_of_a_share(count, count)
        return FitnessEstimate(mean, radius / float(ndtri(_UPPER_LEVEL)))
    if len(levels) == 2:
        radius = (levels[1] - levels[0]) * _radius_of_a_share((values == levels[1]).sum(), count)
        return FitnessEstimate(mean, max(sem, radius / float(ndtri(_UPPER_LEVEL))))
    return FitnessEstimate(mean, sem)


def _radius_of_a_share(wins: int, count: int) -> float:
    """From the share to the further end of Clopper and Pearson's interval."""
    from scipy.special import betaincinv

    more = max(wins, count - wins)
    return more / count - float(betaincinv(more, count - more + 1, 1 - _UPPER_LEVEL))


def _unseen_step(value: float, archive: NoisyArchive) -> float:
    """How far another measurement may lie from fresh ones that are all equal, by the run's others.

    It is NaN if the run has never seen another value.
    """
    by_string = defaultdict(list)
    for row in archive.rows:
        if math.isfinite(row.value):
            by_string[row.string].append(row.value)
    distances = [abs(one - value) for own in by_string.values() for one in own if one != value]
    if not distances:
        return math.nan
    widest_noise = max(max(own) - min(own) for own in by_string.values())
    return max(min(distances), widest_noise)
