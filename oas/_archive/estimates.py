"""A noisy point's fitness and its 95% interval, from fresh measurements."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    mean: float = math.nan
    sem: float = math.nan
    """Widened, so that ±1.96 of it is the interval."""


def estimate_from(fresh: Sequence[float]) -> Estimate:
    from scipy.special import ndtri, stdtrit

    values = np.sort(fresh)
    count = len(values)
    if count == 0:
        return Estimate()
    if count == 1 or not np.isfinite(values).all():
        return Estimate(float(values[0] if values[0] == -math.inf else values[-1]))
    unit = math.ldexp(1, math.frexp(np.abs(values).max())[1] - 1)  # Squares may overflow.
    sem = unit * (values / unit).std(ddof=1) / math.sqrt(count)
    widening = stdtrit(count - 1, 0.975) / ndtri(0.975)
    return Estimate(float(unit * (values / unit).mean()), float(sem * widening))
