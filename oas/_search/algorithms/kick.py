"""Local search with kicks: at each local optimum, some bits of the best string are drawn anew."""

import math

from oas._compiling.compiled.jit import helper
from oas._compiling.compiled.memory import ALGORITHMS_MARK, Positions
from oas._compiling.compiled.numbers import least
from oas._compiling.compiled.streams import below
from oas._compiling.compiled.trail import way_back
from oas._compiling.compiled.turn import Search
from oas._input.setting import ONE_OFFSPRING, Setting
from oas._search.algorithm_parts.descent import (
    LocalDescent,
    begin_descent,
    begin_first_phase,
    failures_after,
    is_at_local_optimum,
    pick_next_move,
)
from oas._search.algorithm_parts.local_search import POOL, SCREEN, LocalSearch, evaluate_offspring
from oas._search.moves.flips import Offspring, OnBits, flip
from oas._search.moves.moves import as_flips, draw_moves, draw_point


class _KickFields(OnBits):
    strength: int


@helper
def _kick_by_moves(search: Search, strength: int) -> int:
    """A bit that is drawn anew flips every other time, so this makes half as many moves."""
    if strength >= least(search.variables, search.moves):
        return draw_point(search, search.flips)
    count = draw_moves(search, search.flips, (strength + 1) // 2)
    return as_flips(search, search.flips, count)


@helper
def _kick(search: Search, order: Positions, strength: int) -> int:
    """Put the flips from the parent to the kicked best string in `search.flips`. Count them.

    The bits that are drawn anew are the last of the order, so that the search does not just undo
    the kick.
    """
    x = search.x
    flips = search.flips
    back = search.second
    way = way_back(search.trail, x, back)
    if search.is_plain:
        for i in range(search.n - strength, search.n):
            if below(search.rng, 2):
                x[order[i]] ^= ALGORITHMS_MARK
    else:
        flip(search, back, way)
        kicked = _kick_by_moves(search, strength)
        flip(search, back, way)
        for i in range(kicked):
            x[flips[i]] ^= ALGORITHMS_MARK
    for i in range(way):
        x[back[i]] ^= ALGORITHMS_MARK
    count = 0
    for position in range(search.n):
        if x[position] & ALGORITHMS_MARK:
            x[position] ^= ALGORITHMS_MARK
            flips[count] = position
            count += 1
    return count


def _iteration(
    search: Search,
    settings: _KickFields,
    descent: LocalDescent,
    fitness: float,
    allowance: int,
    copies: int,
) -> Offspring:
    flips = search.flips
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    begin_first_phase(search, descent)
    if not is_at_local_optimum(search, descent):
        descent.temperature = 0.0
        count = pick_next_move(search, descent)
        value = evaluate_offspring(search, descent, fitness, count)
        descent.failures = failures_after(search, descent.failures, value > fitness)
        return value, flips, count, 1, 0
    begin_descent(search, descent)
    descent.temperature = math.inf
    count = _kick(search, descent.order, settings.strength)
    return evaluate_offspring(search, descent, fitness, count), flips, count, 1, 0


class Kick(LocalSearch):
    settings = {
        "lambda": ONE_OFFSPRING,
        "strength": Setting("min(n, 12)", 1, "n", is_whole=True),
        "screen": SCREEN,
        "pool": POOL,
    }
    fields = _KickFields
    state = LocalDescent
    iteration = _iteration


ALGORITHM = Kick()
