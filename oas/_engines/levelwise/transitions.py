"""What one iteration does on OneMax at distance d, for all three engines.

A column of transitions has `ROWS` numbers. Row 0 is the hazard, -ln P(the iteration fails), which
keeps both a tiny chance of success and a tiny chance of failure precise. Row g > 0 is
P(gain > g | success). n and d are floats, since they reach 2^400.
"""

import math

import numpy as np

from oas._compiled.jit import compiled

ROWS = 24
"""A gain above this has a chance below 1e-18, even as the best of 2^24."""
_NEGLIGIBLE = 1e-26
_LEAST_GA_FAILURE = 1e-30
"""Added to the GA's chance of failing, whose truncated sums mean nothing below it."""
_CERTAIN_SUCCESS = 1e3


@compiled
def _unimodal(
    pmf: np.ndarray, support: tuple[int, int], mode: int, ratio: tuple[float, ...], cut: float
) -> tuple[int, int]:
    """Fill `pmf` outwards from its mode, and return the range that is not negligible.

    P(j+1)/P(j) = (a-j)(b-c·j) / ((j+1)(u+v·j)) covers the binomial and the hypergeometric law,
    without the gamma functions that lose all digits at large n.
    """
    a, b, c, u, v = ratio
    low = high = min(max(mode, support[0]), support[1])
    pmf[low] = total = 1.0
    # Relative to P(1), not P(0): near the optimum everything of interest is as small as d/n.
    while high < support[1] and (high == 0 or pmf[high] > cut * pmf[max(low, 1)]):
        pmf[high + 1] = pmf[high] * ((a - high) * (b - c * high) / ((high + 1) * (u + v * high)))
        high += 1
        total += pmf[high]
    while low > support[0] and pmf[low] > cut:
        low -= 1
        pmf[low] = pmf[low + 1] * ((low + 1) * (u + v * low) / ((a - low) * (b - c * low)))
        total += pmf[low]
    for j in range(low, high + 1):
        pmf[j] /= total
    return low, high


@compiled
def _binomial(pmf: np.ndarray, trials: float, p: float, cut: float) -> tuple[int, int]:
    most = int(min(trials, len(pmf) - 1.0))
    support = (most if p == 1 else 0, most)
    return _unimodal(pmf, support, int((trials + 1) * p), (trials, p, 0.0, 1 - p, 0.0), cut)


@compiled
def _hypergeometric(pmf: np.ndarray, n: float, good: float, draws: float) -> tuple[int, int]:
    support = (int(max(0.0, draws - (n - good))), int(min(good, draws)))
    mode = int((draws + 1) * ((good + 1) / (n + 2)))
    ratio = (good, draws, 1.0, n - good - draws + 1, 1.0)
    return _unimodal(pmf, support, mode, ratio, _NEGLIGIBLE)


@compiled
def _keep_best(pmf: np.ndarray, low: int, high: int, lam: float) -> float:
    """Turn `pmf` into the law of the best of λ draws. Return ln P(the best is `low`)."""
    above, log_cdf = 0.0, 0.0
    for j in range(high, low, -1):
        above += pmf[j]
        log_below = lam * math.log1p(-above) if above < 1 else -math.inf
        pmf[j] = math.exp(log_cdf) * -math.expm1(log_below - log_cdf) if log_cdf > -700 else 0.0
        log_cdf = log_below
    pmf[low] = math.exp(log_cdf)
    return log_cdf


@compiled
def _best_gain(
    gain: np.ndarray, good: float, bad: float, p: float, lam: float, scratch: np.ndarray
) -> float:
    """The best of λ draws of max(0, Bin(good, p) - Bin(bad, p)). Return ln P(it is 0)."""
    won, lost = scratch[0], scratch[1]
    least_won, most_won = _binomial(won, good, p, _NEGLIGIBLE)
    least_lost, most_lost = _binomial(lost, bad, p, _NEGLIGIBLE)
    gain[:] = 0.0
    for loss in range(least_lost, most_lost + 1):
        for win in range(max(least_won, loss + 1), min(most_won, loss + ROWS) + 1):
            gain[win - loss] += won[win] * lost[loss]
    return _keep_best(gain, 0, min(most_won, ROWS), lam)


@compiled
def _write_column(column: np.ndarray, gain: np.ndarray, hazard: float) -> None:
    above = 0.0
    for g in range(ROWS, 0, -1):
        above += gain[g]
        column[g - 1] = above
    for g in range(1, ROWS):
        column[g] /= above
    column[0] = _CERTAIN_SUCCESS if math.isinf(hazard) else hazard


@compiled
def ea_transitions(n: float, lam: float, distances: np.ndarray) -> np.ndarray:
    columns = np.empty((len(distances), ROWS))
    gain, scratch = np.empty(ROWS + 1), np.empty((2, 64))
    for i, d in enumerate(distances):
        _write_column(columns[i], gain, -_best_gain(gain, d, n - d, 1 / n, lam, scratch))
    return columns.T


@compiled
def ga_transitions(n: float, lam: float, distances: np.ndarray) -> np.ndarray:
    size = int(lam + 20 * math.sqrt(lam)) + 64
    flips, good, scratch = np.empty(size), np.empty(size), np.empty((2, 64))
    crossover, known_for = np.empty((size, ROWS + 1)), np.full(size, -1)
    gains = np.zeros((len(distances), ROWS + 1))

    fewest, most = _binomial(flips, n, lam / n, _LEAST_GA_FAILURE * 1e-14)
    for ell in range(fewest, most + 1):
        if ell > lam and flips[ell] < _NEGLIGIBLE:
            break
        for i, d in enumerate(distances):
            low, high = _hypergeometric(good, n, d, float(ell))
            _keep_best(good, low, high, lam)
            for g in range(low, high + 1):
                if good[g] == 0:
                    continue
                # The crossover phase does not depend on d, so all distances share it.
                if known_for[g] != ell:
                    _best_gain(crossover[g], float(g), float(ell - g), 1 / lam, lam, scratch)
                    known_for[g] = ell
                weight = flips[ell] * good[g]
                for j in range(ROWS + 1):
                    gains[i, j] += weight * crossover[g, j]

    columns = np.empty((len(distances), ROWS))
    for i in range(len(distances)):
        failure, success = gains[i, 0] + _LEAST_GA_FAILURE, 0.0
        for j in range(1, ROWS + 1):
            success += gains[i, j]
        hazard = -math.log1p(-success) if success < 0.5 else -math.log(failure)
        _write_column(columns[i], gains[i], hazard)
    return columns.T
