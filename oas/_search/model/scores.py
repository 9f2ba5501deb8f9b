"""Two ways from fitness values to the scores that a model is fitted to.

Both keep the order, and neither depends on the unit, on a constant or on the size of a penalty.
"""

import numpy as np
from scipy.special import ndtri


def plain_scores(fitness: np.ndarray) -> np.ndarray:
    """The values themselves, but no gap between two of them is much wider than all the others."""
    levels, level_of = np.unique(fitness, return_inverse=True)
    with np.errstate(over="ignore"):
        gaps = np.minimum(np.diff(levels), np.finfo(float).max)
    if len(gaps) == 0:
        return np.zeros(len(fitness))
    usual = _lower_median(gaps)
    with np.errstate(over="ignore"):
        widths = np.minimum(gaps / usual, len(gaps))
    return _standardised(np.append(0.0, widths.cumsum())[level_of])


def unit_of_plain_scores(fitness: np.ndarray, scores: np.ndarray) -> float:
    """The fitness that a score of 1 stands for, where no gap is capped. It may be infinite."""
    levels, one_each = np.unique(fitness, return_index=True)
    with np.errstate(over="ignore", divide="ignore"):
        return float(_lower_median(np.diff(levels)) / _lower_median(np.diff(scores[one_each])))


def half_ranked_scores(fitness: np.ndarray) -> np.ndarray:
    """The worse half counts by its ranks alone, as in Vizier (Song et al., 2024)."""
    scores = plain_scores(fitness)
    ordered = np.sort(scores)
    median = ordered[(len(scores) - 1) // 2]
    better = scores[scores > median] - median
    if len(better) == 0:
        return scores
    spread = np.sqrt(np.mean(better**2))
    ranks = (ordered.searchsorted(scores, "left") + ordered.searchsorted(scores, "right")) / 2
    normal = np.minimum(ndtri(ranks / len(scores)), 0.0)
    return _standardised(np.where(scores < median, spread * normal, scores - median))


def _lower_median(values: np.ndarray) -> np.float64:
    return np.sort(values)[(len(values) - 1) // 2]


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / values.std()
