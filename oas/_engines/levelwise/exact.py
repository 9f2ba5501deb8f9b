"""Exact values: probability flows down the levels, carrying two moments of the time."""

import math

import numpy as np

from oas._compiled.jit import inlined, kernel
from oas._engines.levelwise.tables import blocks, plan_costs
from oas._plan.automaton import UNSWITCHED, automaton
from oas._plan.job import Job
from oas._plan.settings import values_of
from oas._results.expectation import Expectation

_VANISHING = 1e-290
"""Less probability is dropped, before it turns into slow denormal numbers."""

Moments = tuple[float, float, float]
"""Of a time T on an event A: P(A), E[T; A] and E[T²; A]."""


def start_law(job: Job) -> tuple[int, np.ndarray]:
    """The least start distance that matters, and the chances from there up."""
    n = job.n
    if job.start is not None:
        return job.start, np.ones(1)
    if not job.problem.has_distance:
        ones = np.arange(min(n, 900), -1, -1)
        return n - int(ones[0]), 0.5 ** np.minimum(ones + 1, n)
    upper = np.arange((n + 1) // 2, min(n, n // 2 + 19 * math.isqrt(n) + 19), dtype=float)
    half = np.cumprod(np.append(1.0, (n - upper) / (upper + 1)))
    chances = np.append(half[::-1], half[1 - n % 2 :])
    return (n + 1 - len(chances)) // 2, chances / chances.sum()


def solve(job: Job) -> Expectation:
    """The mean is infinite if a run can get stuck."""
    states, (least_start, start_chances) = automaton(job.plan, job.n), start_law(job)
    top = least_start + len(start_chances) - 1
    arrivals = np.zeros((len(states), 1, 3))
    spent, switches = np.zeros(len(job.plan)), 0.0
    first_switch = np.zeros(top + 1)
    checkpoints = np.array(job.checkpoints)
    curve = np.ones(len(checkpoints))

    for levels, table in blocks(job, top):
        low, high = int(levels[0]), int(levels[-1])
        if high == top:  # A ring of the levels ahead, longer than any gain.
            arrivals = np.zeros((len(states), 1 << table.shape[1].bit_length(), 3))
        prices, costs = plan_costs(job.plan, job.n, levels), np.zeros((len(spent), len(levels)))
        starts = (least_start, start_chances)
        switches += _descend(table, prices, low, states, starts, arrivals, costs, first_switch)
        spent += costs.sum(axis=1)
        cost_from = np.append(costs.sum(axis=0)[::-1].cumsum()[::-1], 0.0)
        curve += cost_from[np.clip(checkpoints + 1 - low, 0, high + 1 - low)]

    # What is left in the ring has passed the target. The rest started there.
    mass, first, second = arrivals.sum(axis=(0, 1))
    mass += start_chances[: max(0, job.target + 1 - least_start)].sum()
    with np.errstate(all="ignore"):
        std = np.sqrt(np.maximum(0.0, second / mass - (first / mass) ** 2))
    # Wald's identity gives the mean from the mean cost of an iteration, but no variance.
    has_std = all(s.method.has_fixed_cost(values_of(s, job.n, np.ones(1))) for s in job.plan)
    distances = np.flatnonzero(first_switch)
    return Expectation(
        mean=float(curve[-1]),
        std=float(std) if has_std and np.isfinite(std) else math.nan,
        switches=switches,
        spent=spent,
        curve=curve,
        switch_distances=distances,
        switch_chances=first_switch[distances],
    )


@inlined
def _then(before: Moments, step: Moments) -> Moments:
    """The moments after an independent further step."""
    return (
        before[0] * step[0],
        before[1] * step[0] + before[0] * step[1],
        before[2] * step[0] + 2 * before[1] * step[1] + before[0] * step[2],
    )


@inlined
def _add(cell: np.ndarray, moments: Moments, share: float) -> None:
    for order in range(3):
        cell[order] += share * moments[order]


@inlined
def _outcomes(hazard: float, patience: float, cost: float) -> tuple[Moments, Moments, Moments]:
    """A stay on one level ends in a success at once, a success after failures, or a switch."""
    p, q = -math.expm1(-hazard), math.exp(-hazard)
    if math.isinf(patience):
        succeed, give_up, patience = 1.0, 0.0, 1.0
    else:
        succeed = -math.expm1(-hazard * (patience - 1))
        give_up = math.exp(-hazard * patience)
    # After the first failure, the wait is a geometric one cut off at patience - 1.
    left, tries = patience - 1, succeed / p
    wait = tries - left * (1 - succeed)
    square = tries + 2 * (q * tries - left * (1 - succeed)) / p - left**2 * (1 - succeed)
    if hazard * left < 1e-5 and give_up:  # These differences would lose their digits.
        wait = succeed * ((left + 1) / 2 - hazard * (left**2 - 1) / 12)
        square = succeed * (
            (left + 1) * (2 * left + 1) / 6 - hazard * (left**2 - 1) * (left + 1) / 12
        )
    later = _then((q, q * cost, q * cost**2), (succeed, wait * cost, square * cost**2))
    whole = patience * cost
    return (p, p * cost, p * cost**2), later, (give_up, give_up * whole, give_up * whole**2)


@inlined
def _spread(
    arrivals: np.ndarray, d: int, moments: Moments, transitions: np.ndarray, column: int
) -> None:
    at_least, most, ring = 1.0, min(d, len(transitions)), len(arrivals) - 1
    for gain in range(1, most + 1):
        more = transitions[gain, column] if gain < most else 0.0
        _add(arrivals[(d - gain) & ring], moments, at_least - more)
        if more == 0:
            break
        at_least = more


@kernel
def _descend(
    table: np.ndarray,
    prices: np.ndarray,
    low: int,
    states: np.ndarray,
    starts: tuple[int, np.ndarray],
    arrivals: np.ndarray,
    costs: np.ndarray,
    first_switch: np.ndarray,
) -> float:
    """Empty one block of levels. Return the mean number of switches made on them."""
    switches, (least_start, start_chances) = 0.0, starts
    for column in range(costs.shape[1] - 1, -1, -1):
        d = low + column
        slot = d & (arrivals.shape[1] - 1)
        if d >= least_start:
            arrivals[UNSWITCHED, slot, 0] += start_chances[d - least_start]
        for current, state in enumerate(states):
            cell = arrivals[current, slot]
            here = leaving = (cell[0], cell[1], cell[2])
            cell[0] = cell[1] = cell[2] = 0.0
            if here[0] < _VANISHING:
                continue
            if d > state.distance:
                transitions = table[state.stage]
                if transitions[0, column] < _VANISHING and math.isinf(state.patience):
                    costs[state.stage, column] = math.inf
                    continue
                at_once, later, give_up = _outcomes(
                    transitions[0, column], state.patience, prices[state.stage, column]
                )
                costs[state.stage, column] += here[0] * (at_once[1] + later[1] + give_up[1])
                after_failures = states[state.on_failure].on_success
                if after_failures == state.on_success:
                    later = (at_once[0] + later[0], at_once[1] + later[1], at_once[2] + later[2])
                else:
                    moments = _then(here, at_once)
                    _spread(arrivals[state.on_success], d, moments, transitions, column)
                _spread(arrivals[after_failures], d, _then(here, later), transitions, column)
                leaving = _then(here, give_up)
            if leaving[0] >= _VANISHING:
                _add(arrivals[state.on_switch, slot], leaving, 1.0)
                switches += leaving[0]
                if current == UNSWITCHED:
                    first_switch[d] = leaving[0]
    return switches
