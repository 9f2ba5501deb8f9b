"""Simulated annealing that takes its temperatures from the problem.

It descends to a local optimum, where the losses of the n flips tell the scale of the fitness. A
round is then a cooling and another descent. Each cooling is longer than the one before, so any
budget holds one of a useful length.
"""

import math

import numpy as np

from oas._algorithms import _descent
from oas._algorithms._algorithm import Algorithm
from oas._algorithms._bits import Offspring, OnBits, Search
from oas._algorithms._descent import (
    begin_descent,
    begin_first_round,
    descent_of,
    is_at_local_optimum,
    try_next_bit,
)
from oas._algorithms._setting import ONE_OFFSPRING, Setting, Values
from oas._compiled.jit import Compiled, helper, inlined
from oas._compiled.memory import Doubles
from oas._compiled.native import pointer
from oas._compiled.turn import NO_LIMIT

_HEADER = _descent.own_bytes(0)


class _OnBits(OnBits):
    sweeps: float
    growth: float
    hot: float
    cold: float


@inlined
def _losses(search: Search) -> Doubles:
    """Of the last n flips of a descent. They follow its memory."""
    return pointer(search.own + _HEADER + 8 * search.n, np.float64)


@helper
def _lower_quartile(losses: Doubles, n: int) -> float:
    """Of those that are positive and finite, or 0 if there is none. It reorders them."""
    count = 0
    for i in range(n):
        if 0 < losses[i] < math.inf:
            losses[count] = losses[i]
            count += 1
    if count == 0:
        return 0.0
    # Hoare's selection.
    wanted = count // 4
    low, high = 0, count - 1
    while low < high:
        pivot = losses[wanted]
        left, right = low, high
        while left <= right:
            while losses[left] < pivot:
                left += 1
            while losses[right] > pivot:
                right -= 1
            if left <= right:
                losses[left], losses[right] = losses[right], losses[left]
                left += 1
                right -= 1
        if right < wanted:
            low = left
        if wanted < left:
            high = right
    return losses[wanted]


@helper
def _begin_cooling(search: Search, settings: _OnBits) -> None:
    descent = descent_of(search)
    descent.scale = _lower_quartile(_losses(search), search.n) or descent.scale
    length = settings.sweeps * search.n * settings.growth ** float(descent.rounds - 1)
    descent.rounds += 1
    descent.cooling_left = int(min(max(1.0, length), NO_LIMIT))
    descent.cooling_factor = (settings.cold / settings.hot) ** (1 / descent.cooling_left)
    descent.temperature = settings.hot * descent.scale
    begin_descent(search)


@inlined
def _iteration(
    search: Search, settings: _OnBits, fitness: float, allowance: int, copies: int
) -> Offspring:
    flips = search.buffers[0]
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    descent = descent_of(search)
    if descent.cooling_left == 0:
        begin_first_round(search)
        if is_at_local_optimum(search):
            _begin_cooling(search, settings)
    value = try_next_bit(search, fitness)
    if descent.cooling_left:
        descent.cooling_left -= 1
        descent.temperature *= descent.cooling_factor
        descent.failures = 0
    else:
        descent.temperature = 0.0
        _losses(search)[flips[0]] = fitness - value
    return value, flips, 1, 1, 0


class Anneal(Algorithm):
    has_own_acceptance = ends_phases = True
    settings = {
        "lambda": ONE_OFFSPRING,
        "sweeps": Setting(10, 0, 1e12, excludes_least=True),
        "growth": Setting(1.3, 1, 100),
        "hot": Setting(0.6, 1e-6, 1e6),
        "cold": Setting(0.1, 1e-6, 1e6),
    }
    fields = _OnBits

    def on_bits(self, values: Values, n: int) -> tuple[Values, None]:
        return {key: values[key] for key in ("sweeps", "growth", "hot", "cold")}, None

    def own_bytes(self, n: int) -> int:
        return _descent.own_bytes(n) + 8 * n

    def parts(self) -> dict[str, Compiled]:
        return {
            "iteration": _iteration,
            "temperature_now": _descent.temperature_now,
            "ends_phase": is_at_local_optimum,
        }


ALGORITHM = Anneal()
