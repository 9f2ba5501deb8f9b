"""The parameter-less population pyramid (Goldman and Punch, GECCO 2014).

A round descends from a random string to a local optimum, which joins the lowest level of the pool.
It is then mixed with each level: cluster by cluster, it takes the bits of a donor unless that makes
it worse. If a level has improved it, it joins the next one. A string that another algorithm has
offered to the pool takes the place of the random string and its descent.
"""

import math

from oas._algorithm_parts.descent import Descent, begin_descent, is_at_local_optimum, pick_next_bit
from oas._algorithm_parts.local_search import SCREEN, LocalSearch, judge
from oas._compiled.fields import Sizes
from oas._compiled.jit import helper, inlined
from oas._compiled.memory import Bits, Positions
from oas._compiled.state import array
from oas._compiled.streams import below
from oas._compiled.turn import Search
from oas._errors import OasError
from oas._input.setting import ONE_OFFSPRING, Values
from oas._learning.linkage import Linkage, bring_up_to_date, list_cluster
from oas._learning.pool import LEVELS, MAX_N, add, donation, holds, take_offer
from oas._moves.flips import Offspring, OnBits

# The steps of a round.
_OVER, _DESCENDING, _MIXING = range(3)


class Mixing(Descent):
    linkage: Linkage
    step: int
    string: Bits = array("n")
    """The parent, as soon as it is known what becomes of it."""
    level: int
    cluster: int
    """The index of the next one."""
    has_improved: bool
    """On this level."""
    donated: Positions = array("n")
    donated_count: int
    """The flips to try next. They are drawn ahead, so that a round is known to be over."""


@helper
def _draw_donation(search: Search, state: Mixing) -> None:
    pool = state.pool
    linkage = state.linkage
    while state.level < LEVELS and pool.added[state.level]:
        level = state.level
        if state.cluster == 0:
            bring_up_to_date(linkage, search, pool, level)
        while state.cluster < linkage.counts[level]:
            size = list_cluster(linkage, search.n, level, state.cluster, state.donated)
            state.cluster += 1
            count = donation(pool, level, state.string, state.donated, size, search.rng)
            if count:
                state.donated_count = count
                return
        if state.has_improved:
            add(pool, level + 1, state.string)
        state.level += 1
        state.cluster = 0
        state.has_improved = False
    state.step = _OVER


@inlined
def _begin_mixing(search: Search, state: Mixing) -> None:
    add(state.pool, 0, state.string)
    state.step = _MIXING
    state.level = 0
    state.cluster = 0
    state.has_improved = False
    _draw_donation(search, state)


@helper
def _enter(search: Search, state: Mixing) -> None:
    """A round begins at the parent, if that is new to the pool and no round is under way there."""
    has_moved = state.rounds == 0
    for position in range(search.n):
        has_moved = has_moved or state.string[position] != search.x[position]
        state.string[position] = search.x[position]
    if has_moved:
        state.rounds += 1
        state.step = _OVER if holds(state.pool, search.x) else _DESCENDING
        begin_descent(search, state)


@helper
def _flips_to_a_new_start(search: Search, state: Mixing) -> int:
    if state.pool.waiting:
        take_offer(state.pool, state.string)
    else:
        for position in range(search.n):
            state.string[position] = below(search.rng, 2)
    count = 0
    for position in range(search.n):
        if state.string[position] != search.x[position]:
            search.flips[count] = position
            count += 1
    return count


def _iteration(
    search: Search, settings: OnBits, state: Mixing, fitness: float, allowance: int, copies: int
) -> Offspring:
    flips = search.flips
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    if search.is_entering:
        search.is_entering = False
        _enter(search, state)
    state.temperature = 0.0

    if state.step == _OVER:
        is_offered = state.pool.waiting > 0
        count = _flips_to_a_new_start(search, state)
        state.temperature = math.inf
        value = judge(search, state, fitness, count)
        if is_offered:
            _begin_mixing(search, state)
        else:
            state.step = _DESCENDING
            begin_descent(search, state)
        return value, flips, count, 1, 0

    if state.step == _DESCENDING:
        pick_next_bit(search, state)
        value = judge(search, state, fitness, 1)
        state.failures = 0 if value > fitness else state.failures + 1
        count = 0 if value == fitness else 1  # A descent takes no tie.
        if value > fitness:
            state.string[flips[0]] ^= 1
        if is_at_local_optimum(search, state):
            _begin_mixing(search, state)
        return value, flips, count, 1, 0

    count = state.donated_count
    for i in range(count):
        flips[i] = state.donated[i]
    value = judge(search, state, fitness, count)
    if value >= fitness:
        state.has_improved = state.has_improved or value > fitness
        for i in range(count):
            state.string[flips[i]] ^= 1
    _draw_donation(search, state)
    return value, flips, count, 1, 0


@inlined
def _is_over(search: Search, state: Mixing) -> bool:
    return state.step == _OVER


class Mix(LocalSearch):
    settings = {"lambda": ONE_OFFSPRING, "screen": SCREEN}
    state = Mixing
    iteration = _iteration
    ends_round = _is_over

    def sizes(self, values: Values, n: int) -> Sizes:
        if n > MAX_N:
            raise OasError(f"n: mix goes up to n = {MAX_N}, as it clusters all pairs of bits")
        return {**super().sizes(values, n), "pooled": n}


ALGORITHM = Mix()
