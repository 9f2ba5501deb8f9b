"""E[z^time; a run arrives] flows down the levels, as the moments do in `levelwise/exact_kernel.py`.

An iteration that costs c multiplies it by w = z^c. If it fails with the probability q, a wait makes
1 + qw + (qw)² + … tries, and each of them succeeds with the probability p.
"""

import math

import numpy as np

from oas._analysis.law.descent_cycles import add_returns, set_up_cycles
from oas._analysis.law.descent_flow import (
    DIVISOR,
    FIRST,
    GIVE_UP,
    NOT_GIVE_UP,
    ONE_LESS_W,
    RANGE,
    SECOND,
    SIZES,
    TRIES,
    Block,
    Flow,
    W,
    Wanted,
    giving_up,
    holds_anything,
    repeat,
    update_powers,
)
from oas._analysis.law.lanes import (
    Lanes,
    add,
    add_sizes,
    clear,
    get,
    put,
    set_line,
    set_product,
    set_quotient,
    size_of,
)
from oas._analysis.law.transform import NEGLIGIBLE, Measure
from oas._analysis.levelwise.cycles import VANISHING
from oas._analysis.levelwise.tables import is_tabled
from oas._compiling.compiled.jit import helper, inlined, kernel, specialised
from oas._plan.automaton import START, has_cycles, open_transitions

_LOST, _ALIVE, _GAINED, _SPENT = map(int, list(Measure)[1:])
_RAREST_GAIN = 1e-14
"""Rarer ones count as the next smaller one. The tables are not as exact as this."""


@helper
def _scale_back(flow: Flow, lane: int, size_here: float) -> None:
    largest = size_of(get(flow.total, lane))
    for cells in flow.ring:
        for cell in cells:
            largest = max(largest, size_of(get(cell, lane)))
    put(flow.total, lane, get(flow.total, lane) / largest)
    for cells in flow.ring:
        for cell in cells:
            put(cell, lane, get(cell, lane) / largest)
    flow.scales[lane] += math.log(largest)
    flow.floors[lane] = size_here / largest / RANGE


@inlined
def _keep_in_range(flow: Flow, slot: int) -> None:
    """z^time alone can be 10^1000. A diverged value is NaN, and fails each comparison."""
    sizes = flow.work[SIZES]
    clear(sizes)
    for state in range(len(flow.ring)):
        if flow.is_filled[state, slot]:
            add_sizes(sizes, flow.ring[state, slot])
    for lane in range(len(flow.scales)):
        if RANGE < sizes[lane] < math.inf or NEGLIGIBLE < sizes[lane] < flow.floors[lane]:
            _scale_back(flow, lane, sizes[lane])


@inlined
def _begin_here(flow: Flow, slot: int, probability: float) -> None:
    cell = flow.ring[START, slot]
    for lane in range(len(flow.scales)):
        cell[lane] += math.exp(math.log(probability) - flow.scales[lane])
    flow.is_filled[START, slot] = True


@inlined
def _lose(wanted: Wanted, flow: Flow, cell: Lanes) -> None:
    if wanted.measure == _LOST:
        add(flow.total, 1.0, cell)
    clear(cell)


@inlined
def _spread(
    flow: Flow, state: int, d: int, transitions: np.ndarray, factor: float, successes: Lanes
) -> None:
    ring = flow.ring.shape[1] - 1
    at_least = 1.0
    most = min(d, len(transitions))
    for gain in range(1, most + 1):
        more = min(at_least, transitions[gain]) if gain < most else 0.0
        if more < _RAREST_GAIN:
            more = 0.0
        if at_least > more:
            add(flow.ring[state, (d - gain) & ring], factor * (at_least - more), successes)
            flow.is_filled[state, (d - gain) & ring] = True
        if more == 0:
            break
        at_least = more


@helper
def _mean_gain(worths: np.ndarray, d: int, transitions: np.ndarray) -> float:
    """In worth, by a success."""
    mean = worths[d - 1] - worths[d]
    for gain in range(1, min(d, len(transitions))):
        mean += transitions[gain] * (worths[d - gain - 1] - worths[d - gain])
    return mean


@inlined
def _stay(block: Block, wanted: Wanted, flow: Flow, state: int, column: int, cell: Lanes) -> None:
    """Pass on the successes in this state. What gives up is left in the cell."""
    states = block.automaton.states
    own = states[state]
    d = block.levels.low + column
    transitions = block.levels.table[own.stage, :, column]
    hazard = transitions[0]
    price = block.prices[own.stage, column]
    is_patient = math.isinf(own.patience)
    is_hopeless = flow.is_trap[state] or (hazard < VANISHING and is_patient)
    if is_hopeless and not wanted.follows_lost_runs:
        _lose(wanted, flow, cell)
        return
    if flow.powers_price[state] != price:
        update_powers(wanted, flow, state, price, own.patience)
    powers = flow.powers[state]
    work = flow.work
    tries = work[TRIES]
    first = work[FIRST]
    divisor = work[DIVISOR]
    p = -math.expm1(-hazard)

    if not is_patient:
        giving_up(wanted, flow, state, hazard, own.patience)
    set_line(divisor, p, math.exp(-hazard), powers[ONE_LESS_W])
    if is_patient:
        repeat(tries, cell, divisor, wanted)
    else:
        set_product(first, cell, work[NOT_GIVE_UP])
        set_quotient(tries, first, divisor)

    ended = work[SECOND]
    set_product(ended, tries, powers[W])
    if wanted.measure == _ALIVE:
        set_product(first, tries, powers[ONE_LESS_W])
        add(flow.total, 1.0, first)
    elif wanted.measure == _SPENT:
        add(flow.total, price, ended)
    elif wanted.measure == _GAINED:
        add(flow.total, p * _mean_gain(wanted.worths, d, transitions), ended)

    after_failures = states[own.on_failure].on_success
    if after_failures != own.on_success:
        set_product(first, cell, powers[W])
        _spread(flow, own.on_success, d, transitions, p, first)
        add(ended, -1.0, first)
    _spread(flow, after_failures, d, transitions, p, ended)

    if is_patient:
        clear(cell)
    else:
        set_product(first, cell, work[GIVE_UP])
        set_line(cell, 0.0, 1.0, first)


@inlined
def _go_round(block: Block, wanted: Wanted, flow: Flow, column: int, slot: int) -> None:
    set_up_cycles(block, wanted, flow, column)
    add_returns(block, wanted, flow, slot)


@inlined
def _nothing_returns(block: Block, wanted: Wanted, flow: Flow, column: int, slot: int) -> None:
    pass


def _descend(block: Block, wanted: Wanted, flow: Flow) -> None:
    """Empty one block of levels."""
    automaton = block.automaton
    for column in range(block.prices.shape[1] - 1, -1, -1):
        d = block.levels.low + column
        slot = d & (flow.ring.shape[1] - 1)
        if block.start[d] > 0:
            _begin_here(flow, slot, block.start[d])
        _keep_in_range(flow, slot)
        for state, own in enumerate(automaton.states):
            if state == automaton.cycle:
                _go_round(block, wanted, flow, column, slot)
            cell = flow.ring[state, slot]
            if not flow.is_filled[state, slot]:
                continue
            flow.is_filled[state, slot] = False
            if not holds_anything(cell):
                continue
            if d > own.distance and is_tabled(block.levels, own.stage, column):
                _stay(block, wanted, flow, state, column, cell)
            if state < automaton.cycle:
                for transition in open_transitions(own, block.best[min(d, len(block.best) - 1)]):
                    target = automaton.targets[transition]
                    add(flow.ring[target, slot], automaton.probabilities[transition], cell)
                    flow.is_filled[target, slot] = True
            clear(cell)


_WITH_CYCLES = kernel(specialised(_descend, "with_cycles"))
_WITHOUT_CYCLES = kernel(specialised(_descend, "without_cycles", _go_round=_nothing_returns))


def descend(block: Block, wanted: Wanted, flow: Flow) -> None:
    """Most rules have no cycles, and need not wait for that code to be compiled."""
    own = _WITH_CYCLES if has_cycles(block.automaton) else _WITHOUT_CYCLES
    own(block, wanted, flow)
