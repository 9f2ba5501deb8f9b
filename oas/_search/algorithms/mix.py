"""The parameter-less population pyramid (Goldman and Punch, GECCO 2014).

A phase descends from a random string to a local optimum, which joins the lowest level of the pool.
It is then mixed with each level: cluster by cluster, it takes the bits of a donor unless that makes
it worse. If a level has improved it, it joins the next one. A string that another algorithm has
offered to the pool takes the place of the random string and its descent.
"""

import math

from oas._compiling.compiled.fields import Sizes
from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Bits, Positions
from oas._compiling.compiled.state import array
from oas._compiling.compiled.turn import Search
from oas._errors import OasError
from oas._input.setting import ONE_OFFSPRING, Values
from oas._search.algorithm_parts.descent import (
    LocalDescent,
    begin_descent,
    failures_after,
    is_at_local_optimum,
    pick_next_move,
)
from oas._search.algorithm_parts.local_search import SCREEN, LocalSearch, evaluate_offspring
from oas._search.learning.linkage import Linkage, bring_up_to_date, list_cluster
from oas._search.learning.pool import (
    LEVELS,
    MAX_N,
    NO_DONOR,
    add,
    bit_of,
    donation,
    draw_donor,
    holds,
    take_offer,
)
from oas._search.moves.flips import Offspring, OnBits
from oas._search.moves.moves import draw_point, take_from_donor, trade_with_parent

# The steps of a phase.
_OVER, _DESCENDING, _MIXING = range(3)


class Mixing(LocalDescent):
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
    """The flips to try next. They are drawn ahead, so that a phase is known to be over."""


@inlined
def _donated_flips(search: Search, state: Mixing, size: int) -> int:
    """In place of the cluster in `state.donated`. It returns their count."""
    pool = state.pool
    donor = draw_donor(pool, state.level, state.string, state.donated, size, search.rng)
    if donor == NO_DONOR:
        return 0
    count = donation(pool, state.level, donor, state.string, state.donated, size)
    if search.is_plain:
        return count
    for position in range(search.n):
        search.space.donor[position] = bit_of(pool, state.level, donor, position)
    trade_with_parent(search, state.string)
    count = take_from_donor(search, state.donated, count)
    trade_with_parent(search, state.string)
    return count


@inlined
def _follow(state: Mixing, flips: Positions, count: int) -> None:
    for i in range(count):
        state.string[flips[i]] ^= 1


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
            count = _donated_flips(search, state, size)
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
    """A phase begins at the parent, if that is new to the pool and no phase is under way there."""
    has_moved = state.phases == 0
    for position in range(search.n):
        has_moved = has_moved or state.string[position] != search.x[position]
        state.string[position] = search.x[position]
    if has_moved:
        state.phases += 1
        state.step = _OVER if holds(state.pool, search.x) else _DESCENDING
        begin_descent(search, state)


@helper
def _flips_to_a_new_start(search: Search, state: Mixing) -> int:
    if not state.pool.waiting:
        for position in range(search.n):
            state.string[position] = search.x[position]
        count = draw_point(search, search.flips)
        _follow(state, search.flips, count)
        return count
    take_offer(state.pool, state.string)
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
        value = evaluate_offspring(search, state, fitness, count)
        if is_offered:
            _begin_mixing(search, state)
        else:
            state.step = _DESCENDING
            begin_descent(search, state)
        return value, flips, count, 1, 0

    if state.step == _DESCENDING:
        count = pick_next_move(search, state)
        value = evaluate_offspring(search, state, fitness, count)
        state.failures = failures_after(search, state.failures, value > fitness)
        if value == fitness:  # A descent takes no tie.
            count = 0
        if value > fitness:
            _follow(state, flips, count)
        if is_at_local_optimum(search, state):
            _begin_mixing(search, state)
        return value, flips, count, 1, 0

    count = state.donated_count
    for i in range(count):
        flips[i] = state.donated[i]
    value = evaluate_offspring(search, state, fitness, count)
    if value >= fitness:
        state.has_improved = state.has_improved or value > fitness
        _follow(state, flips, count)
    _draw_donation(search, state)
    return value, flips, count, 1, 0


@inlined
def _is_over(search: Search, state: Mixing) -> bool:
    return state.step == _OVER


class Mix(LocalSearch):
    settings = {"lambda": ONE_OFFSPRING, "screen": SCREEN}
    state = Mixing
    iteration = _iteration
    ends_phase = _is_over

    def sizes(self, values: Values, n: int) -> Sizes:
        if n > MAX_N:
            raise OasError(f"n: mix goes up to n = {MAX_N} bits, as it clusters all pairs of them")
        return {**super().sizes(values, n), "pooled": n}


ALGORITHM = Mix()
