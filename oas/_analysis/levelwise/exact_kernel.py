"""Probability flows down the levels of one block, carrying two moments of the time."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from oas._analysis.levelwise.cycles import VANISHING
from oas._analysis.levelwise.exact_cycles import Course, System, add_returns
from oas._analysis.levelwise.moments import (
    Moments,
    add_moments,
    moments_in,
    put_moments,
    summed,
    then,
)
from oas._analysis.levelwise.tables import CROSSED, TableBlock
from oas._compiling.compiled.jit import inlined, kernel, specialised
from oas._plan.automaton import (
    NOWHERE,
    START,
    Automaton,
    AutomatonState,
    has_cycles,
    open_transitions,
)
from oas._search.transitions.onemax import TIE


class MomentFlow(NamedTuple):
    arrivals: np.ndarray
    """`Moments` as [state, level in a ring, order]."""
    costs: np.ndarray
    """Mean evaluations as [stage, level of the block]."""
    first_switch: np.ndarray
    switches: np.ndarray
    """Their mean number, as its one entry."""
    stuck_at: np.ndarray
    """By state, the last distance at which a run can stick in it. 0 if there is none."""


@inlined
def _outcomes(hazard: float, patience: float, cost: float) -> tuple[Moments, Moments, Moments]:
    """A stay on one level ends in a success at once, a success after failures, or a switch."""
    p, q = -math.expm1(-hazard), math.exp(-hazard)
    if math.isinf(patience):
        succeed = 1.0
        give_up = 0.0
        patience = 1.0
    else:
        succeed = -math.expm1(-hazard * (patience - 1))
        give_up = math.exp(-hazard * patience)
    # After the first failure, the wait is a geometric one cut off at patience - 1.
    left = patience - 1
    tries = succeed / p
    wait = tries - left * (1 - succeed)
    square = tries + 2 * (q * tries - left * (1 - succeed)) / p - left**2 * (1 - succeed)
    if hazard * left < 1e-5 and give_up:  # These differences would lose their digits.
        wait = succeed * ((left + 1) / 2 - hazard * (left**2 - 1) / 12)
        square = succeed * (
            (left + 1) * (2 * left + 1) / 6 - hazard * (left**2 - 1) * (left + 1) / 12
        )
    later = then((q, q * cost, q * cost**2), (succeed, wait * cost, square * cost**2))
    whole = patience * cost
    return (p, p * cost, p * cost**2), later, (give_up, give_up * whole, give_up * whole**2)


@inlined
def _spread(
    arrivals: np.ndarray, d: int, moments: Moments, transitions: np.ndarray, column: int
) -> None:
    at_least = 1.0
    most = min(d, len(transitions))
    ring = len(arrivals) - 1
    for gain in range(1, most + 1):
        more = transitions[gain, column] if gain < most else 0.0
        add_moments(arrivals[(d - gain) & ring], moments, at_least - more)
        if more == 0:
            break
        at_least = more


@inlined
def _stay(
    states: np.ndarray,
    state: AutomatonState,
    here: Moments,
    block: TableBlock,
    column: int,
    price: float,
    flow: MomentFlow,
) -> Moments:
    """Pass on the successes in a state. Return what gives up."""
    d = block.low + column
    transitions = block.table[state.stage]
    at_once, later, give_up = _outcomes(transitions[0, column], state.patience, price)
    flow.costs[state.stage, column] += here[0] * (at_once[1] + later[1] + give_up[1])
    after_failures = states[state.on_failure].on_success
    if after_failures == state.on_success:
        later = summed(at_once, later)
    else:
        _spread(flow.arrivals[state.on_success], d, then(here, at_once), transitions, column)
    _spread(flow.arrivals[after_failures], d, then(here, later), transitions, column)
    return then(here, give_up)


@inlined
def _nothing_returns(
    course: Course,
    block: TableBlock,
    prices: np.ndarray,
    column: int,
    cells: np.ndarray,
    system: System,
) -> int:
    return CROSSED


def _descend(
    course: Course,
    block: TableBlock,
    prices: np.ndarray,
    resumed: int,
    flow: MomentFlow,
    system: System,
) -> tuple[int, int]:
    """Empty a block's levels, or return a stage to table first and the column to resume at."""
    automaton = course.automaton
    states = automaton.states
    cycle = automaton.cycle
    arrivals = flow.arrivals
    for column in range(min(resumed, prices.shape[1] - 1), -1, -1):
        d = block.low + column
        cells = arrivals[:, d & (arrivals.shape[1] - 1)]
        if d >= course.least_start and column != resumed:
            cells[START, 0] += course.start[d - course.least_start]
        for current, state in enumerate(states):
            if current == cycle:
                missing = add_returns(course, block, prices, column, cells, system)
                if missing != CROSSED:
                    return missing, column
            leaving = moments_in(cells[current])
            put_moments(cells[current], (0.0, 0.0, 0.0))
            if leaving[0] < VANISHING:
                continue
            if d > state.distance:
                is_hopeless = block.table[state.stage, 0, column] < VANISHING
                if system.is_trap[current] or (is_hopeless and math.isinf(state.patience)):
                    flow.costs[state.stage, column] = math.inf
                    flow.stuck_at[current] = d
                    continue
                price = prices[state.stage, column]
                leaving = _stay(states, state, leaving, block, column, price, flow)
            if leaving[0] < VANISHING:
                continue
            takes_exit = leaving[0]
            if state.on_loss != NOWHERE:
                takes_exit *= block.failures[state.stage, TIE, column]
            for transition in open_transitions(state, course.best[min(d, len(course.best) - 1)]):
                probability = automaton.probabilities[transition]
                if current < cycle:
                    add_moments(cells[automaton.targets[transition]], leaving, probability)
                if automaton.switches[transition]:
                    flow.switches[0] += takes_exit * probability
                    if state.unswitched:
                        flow.first_switch[d] += takes_exit * probability
    return CROSSED, 0


_WITH_CYCLES = kernel(specialised(_descend, "with_cycles"))
_WITHOUT_CYCLES = kernel(specialised(_descend, "without_cycles", add_returns=_nothing_returns))


def descent_for(automaton: Automaton) -> Callable[..., tuple[int, int]]:
    """Most rules have no cycles, and need not wait for that code to be compiled."""
    return _WITH_CYCLES if has_cycles(automaton) else _WITHOUT_CYCLES
