"""Simulated annealing that takes its temperatures from the problem.

It descends to a local optimum, where the losses of the n flips tell the scale of the fitness. A
phase is then a cooling and another descent. Each cooling is longer than the one before, so any
budget holds one of a useful length.
"""

import math

from oas._compiling.compiled.jit import helper
from oas._compiling.compiled.memory import Doubles
from oas._compiling.compiled.numbers import truncated
from oas._compiling.compiled.state import array
from oas._compiling.compiled.turn import NO_LIMIT, Search
from oas._input.setting import ONE_OFFSPRING, Setting
from oas._search.algorithm_parts.descent import (
    LocalDescent,
    begin_descent,
    begin_first_phase,
    failures_after,
    is_at_local_optimum,
    keep_sweeping,
    pick_next_move,
)
from oas._search.algorithm_parts.local_search import POOL, SCREEN, LocalSearch, evaluate_offspring
from oas._search.algorithm_parts.ranking import ranked
from oas._search.moves.flips import Offspring, OnBits


class _AnnealFields(OnBits):
    sweeps: float
    growth: float
    hot: float
    cold: float


class Annealing(LocalDescent):
    losses: Doubles = array("n")
    """The losses of the last n moves of a descent."""
    scale: float
    """A typical small loss at a local optimum. 0 while none is known."""
    cooling_left: int
    """The evaluations until a cooling ends."""
    cooling_factor: float
    """Per evaluation."""


@helper
def _lower_quartile(losses: Doubles, n: int) -> float:
    """The lower quartile of the positive, finite losses, or 0 if none. It reorders them."""
    count = 0
    for i in range(n):
        if 0 < losses[i] < math.inf:
            losses[count] = losses[i]
            count += 1
    if count == 0:
        return 0.0
    return ranked(losses, count, count // 4)


@helper
def _begin_cooling(search: Search, settings: _AnnealFields, state: Annealing) -> None:
    state.scale = _lower_quartile(state.losses, search.n) or state.scale
    length = settings.sweeps * search.moves * settings.growth ** float(state.phases - 1)
    state.phases += 1
    state.cooling_left = (truncated(length) or 1) if length < NO_LIMIT else NO_LIMIT
    state.cooling_factor = (settings.cold / settings.hot) ** (1 / state.cooling_left)
    state.temperature = settings.hot * state.scale
    begin_descent(search, state)


def _iteration(
    search: Search,
    settings: _AnnealFields,
    state: Annealing,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    flips = search.flips
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    if state.cooling_left == 0:
        begin_first_phase(search, state)
        if is_at_local_optimum(search, state):
            _begin_cooling(search, settings, state)
    count = pick_next_move(search, state)
    state.temperature = state.temperature * state.cooling_factor if state.cooling_left else 0.0
    value = evaluate_offspring(search, state, fitness, count)
    if state.cooling_left:
        state.cooling_left -= 1
        keep_sweeping(search, value > fitness)
        if state.cooling_left == 0 and not search.is_plain:
            begin_descent(search, state)
    else:
        state.failures = failures_after(search, state.failures, value > fitness)
        state.losses[flips[0] if search.is_plain else state.failures % search.n] = fitness - value
    return value, flips, count, 1, 0


class Anneal(LocalSearch):
    settings = {
        "lambda": ONE_OFFSPRING,
        "sweeps": Setting(10, 0, 1e12, excludes_least=True),
        "growth": Setting(1.3, 1, 100),
        "hot": Setting(0.6, 1e-6, 1e6),
        "cold": Setting(0.1, 1e-6, 1e6),
        "screen": SCREEN,
        "pool": POOL,
    }
    fields = _AnnealFields
    state = Annealing
    iteration = _iteration


ALGORITHM = Anneal()
