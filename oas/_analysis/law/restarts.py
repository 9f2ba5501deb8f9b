"""The budget after which it is best to start again."""

import math
from typing import NamedTuple

import numpy as np

from oas._analysis.law.runtime import RuntimeLaw

_LEAST_SAVING = 1e-3
_LAST_QUANTILE = 0.999
"""A later restart concerns too few of the runs that can finish."""
_SURVEYED = 200
_TRIED = 17
_FINEST_SHARE = 1e-6


class Restart(NamedTuple):
    budget: float
    """Infinite if no restart saves 0.1%."""
    ert: float
    saving: float
    """As a share of the mean. It is 1 if that is infinite."""


def best_restart(law: RuntimeLaw) -> Restart:
    """The search narrows a grid around the best budget, so it can miss a second, narrow dip."""
    none = Restart(math.inf, law.mean, 0.0)
    if not law.ever or law.std == 0:
        return none
    candidates = _worth_a_look(law)
    if not len(candidates):
        return none
    budgets = _between(law, candidates[0], candidates[-1], _TRIED)
    while True:
        erts = law.ert(budgets)
        best = int(erts.argmin())
        if not erts[best] < (1 - _LEAST_SAVING) * law.mean:
            return none
        low, high = budgets[max(0, best - 1)], budgets[min(best + 1, len(budgets) - 1)]
        finer = np.union1d(_between(law, low, high, _TRIED), budgets[best])
        if np.isin(finer, budgets).all() or high - low < _FINEST_SHARE * high:
            return Restart(
                float(budgets[best]), float(erts[best]), float(1 - erts[best] / law.mean)
            )
        budgets = finer


def _between(law: RuntimeLaw, low: float, high: float, count: int) -> np.ndarray:
    """Budgets that end on a whole unit. A restart costs something, so none is 0."""
    units = np.rint((np.geomspace(max(1, low), max(1, high), count) - law.first) / law.unit)
    return np.unique(law.first + law.unit * units)


def _worth_a_look(law: RuntimeLaw) -> np.ndarray:
    """Two cheap bounds rule out most budgets, and on OneMax usually all."""
    if math.isinf(law.mean):
        [last] = law.quantiles(np.array([_LAST_QUANTILE * law.ever]))
        return _between(law, 1, 2 * last, _SURVEYED)
    last = law.mean / (1 - _LAST_QUANTILE)  # By Markov's inequality.
    budgets = _between(law, 1, last, _SURVEYED)
    rates = np.minimum(1, law.finished_at_most(budgets))
    is_hopeful = law.mean * rates > np.maximum(law.first, budgets - law.dearest) * (1 - rates)
    is_hopeful &= _most_saved(law, budgets, is_hopeful) > _LEAST_SAVING * law.mean
    near = is_hopeful | np.append(is_hopeful[1:], False) | np.append(False, is_hopeful[:-1])
    return budgets[near]


def _most_saved(law: RuntimeLaw, budgets: np.ndarray, is_wanted: np.ndarray) -> np.ndarray:
    """With the excess E[(T - b)⁺], the budget b saves (excess - mean·P(T > b)) / P(T ≤ b)."""
    excesses = law.excess_at_most(budgets)
    is_worked_out = is_wanted & (excesses > _LEAST_SAVING * law.mean / 2)
    rates, errors = law.finished(budgets[is_worked_out])
    most_tails = np.ones(len(budgets))
    most_tails[is_worked_out] = 1 - rates + errors
    for i in reversed(range(len(budgets) - 1)):  # The excess is the area under the tail.
        by_area = excesses[i + 1] + most_tails[i] * (budgets[i + 1] - budgets[i])
        excesses[i] = min(excesses[i], by_area)
    # A run also leaves unused what does not cover its next iteration.
    numerators = excesses[is_worked_out] - (law.mean - law.dearest) * (1 - rates - errors)
    saved = np.zeros(len(budgets))
    with np.errstate(all="ignore"):
        saved[is_worked_out] = numerators / rates
    return saved
