"""Whole runs on bit strings: iterations, selection, switches and the trace."""

import math
from typing import Any, NamedTuple

import numpy as np

from oas._compiled.jit import inlined, kernel
from oas._compiled.native import call_address
from oas._compiled.streams import count_heads, invert, seed_run
from oas._engines.bits.iterations import Search, choose, draw_copies, ea, evaluate, ga, rls
from oas._engines.switching import take_switch
from oas._plan.automaton import UNSWITCHED
from oas._plan.stage import ALGORITHMS

STAGE = np.dtype(
    [("algorithm", np.int64), ("lam", np.int64), ("factor", np.float64), ("cdf_at", np.int64)]
)
MAX_POINTS = 8192
"""Per run. The thinning in `_record` keeps a trace shorter, whatever the budget."""
_EA, _RLS, _ONE_FIFTH, _HEAVY_TAILED = map(
    ALGORITHMS.index, ("ea", "rls", "ga_one_fifth", "ga_heavy_tailed")
)
_FLIPS_PER_POLL = 2**16


class Rules(NamedTuple):
    """What all runs of a job share. Fitness is to be maximised."""

    states: np.ndarray
    stages: np.ndarray
    cdfs: np.ndarray
    """From each stage's `cdf_at`: the law of the EA's flip count, or of a heavy-tailed λ - 1."""
    key: np.ndarray
    solution: np.ndarray
    start: int
    """The distance from `solution`, or -1 for a random string."""
    zero_fitness: float
    goal: float
    """NaN if there is none."""
    slack: float
    """An optimum of 0 has no scale for rounding, so it takes this share of the start's fitness."""
    budget: int
    milestones: np.ndarray
    """Ascending fitness values whose first hits the trace keeps exactly. The last is NaN."""
    skips_copies: bool
    """Whether an iteration that flips nothing may be counted without calling the problem."""
    poll: int
    """The address of a callback that lets Python see a Ctrl-C. NaN from it ends the search."""
    on_switch: int
    """The address of a callback for each switch, or 0."""
    entered: np.ndarray
    """For that callback: the stage just entered and the fitness."""


@kernel
def run_batch(
    search: Search, rules: Rules, first: int, rows: np.ndarray, spent: np.ndarray, trace: np.ndarray
) -> int:
    """Do runs while `trace` has room. Return how many, or ~index of one that was aborted."""
    used = 0
    for run in range(len(rows)):
        if used + MAX_POINTS > len(trace):
            return run
        seed_run(search.rng, rules.key, first + run)
        if not _run(search, rules, rows[run], spent[run], trace[used:]):
            return ~run
        used += rows[run].points
    return len(rows)


@inlined
def _flip(x: np.ndarray, flips: np.ndarray, count: int) -> None:
    for i in range(count):
        x[flips[i]] ^= 1


@kernel
def _start(search: Search, rules: Rules) -> float:
    """Draw the start point at its distance from the solution, and evaluate it."""
    x, flips = search.x, search.buffers[0]
    distance = count_heads(search.rng, len(x)) if rules.start < 0 else rules.start
    x[:] = 0
    choose(search, flips, distance)
    _flip(x, flips, distance)
    ones = 0
    for i in range(len(x)):
        flips[ones] = i
        ones += x[i] != rules.solution[i]
        x[i] = 0
    fitness = evaluate(search, rules.zero_fitness, flips, ones)
    _flip(x, flips, ones)
    return fitness


@inlined
def _record(
    trace: np.ndarray, row: Any, fitness: float, milestones: np.ndarray, milestone: int, until: int
) -> tuple[int, int]:
    """Note an improvement. Up to evaluation `until`, a later one takes its place in the trace."""
    if row.evaluations > until:
        row.points += 1
        until = row.evaluations + (row.evaluations >> 7)
    point = trace[row.points - 1]
    point.evaluations, point.fitness = row.evaluations, fitness
    while fitness >= milestones[milestone]:
        milestone, until = milestone + 1, 0
    return milestone, until


@kernel
def _stay(
    search: Search,
    rules: Rules,
    state: Any,
    fitness: float,
    lam: float,
    patience: int,
    allowance: int,
) -> tuple[float, int, int, float]:
    """Iterate until a success, `patience` failures or the end of the allowance of evaluations.

    Return the parent's fitness (NaN to abort), the failures, the evaluations and the one-fifth
    rule's new λ.
    """
    stage, cost = rules.stages[state.stage], state.cost
    cdf = rules.cdfs[stage.cdf_at :]
    failures, spent, work, copies = 0, 0, 0, draw_copies(search)
    while True:
        if stage.algorithm == _EA and rules.skips_copies and cost == 1:
            idle = min(copies, patience - failures, allowance - spent)
            copies, failures, spent = copies - idle, failures + idle, spent + idle
        if failures == patience:
            break
        if stage.algorithm == _HEAVY_TAILED:
            lam = float(1 + invert(search.rng, cdf))
        if stage.algorithm >= _ONE_FIFTH:
            cost = 2 * int(lam + 0.5)
        if spent + cost > allowance:
            break

        if stage.algorithm == _EA:
            (best, flips, count), copies = ea(search, fitness, cost, cdf, copies)
        elif stage.algorithm == _RLS:
            best, flips, count = rls(search, fitness)
        else:
            best, flips, count = ga(search, fitness, lam, cost // 2)
        spent += cost
        if stage.algorithm == _ONE_FIFTH:
            # Doerr and Doerr (2018): λ holds still when one iteration in five succeeds.
            step = 1 / stage.factor if best > fitness else stage.factor**0.25
            lam = min(max(lam * step, 1.0), float(stage.lam))
        if not best < fitness:
            _flip(search.x, flips, count)
            if best != fitness:
                return best, failures, spent, lam
        failures += 1
        work += cost * cost
        if work > _FLIPS_PER_POLL:
            work = 0
            if math.isnan(call_address(rules.poll, ())):
                return math.nan, failures, spent, lam
    return fitness, failures, spent, lam


@kernel
def _run(search: Search, rules: Rules, row: Any, spent: np.ndarray, trace: np.ndarray) -> bool:
    n, fitness = len(search.x), _start(search, rules)
    row.evaluations = 1
    goal = rules.goal - (min(rules.slack * abs(fitness), 1e-9) if rules.slack else 0.0)
    milestone, until = _record(trace, row, fitness, rules.milestones, 0, 0)
    current, entering, lam, polled_at = UNSWITCHED, True, 1.0, 0

    while not (fitness >= goal or math.isnan(fitness)):
        state = rules.states[current]
        # Without a distance, state.distance is -1 or infinite, and the fitness must not matter.
        if state.distance < 0 or state.distance < n - fitness:
            stage = rules.stages[state.stage]
            if entering:
                lam, entering = 1.0 if stage.algorithm == _ONE_FIFTH else float(stage.lam), False
            patience, before = int(min(state.patience, 2.0**62)), fitness
            fitness, failures, evaluations, lam = _stay(
                search, rules, state, fitness, lam, patience, rules.budget - row.evaluations
            )
            row.evaluations += evaluations
            spent[state.stage] += evaluations
            if fitness > before:
                current = rules.states[state.on_failure if failures else current].on_success
                milestone, until = _record(trace, row, fitness, rules.milestones, milestone, until)
                if (row.evaluations - polled_at) * lam > _FLIPS_PER_POLL:
                    polled_at, fitness = row.evaluations, fitness + call_address(rules.poll, ())
                continue
            if failures < patience:
                break
        current, entering = take_switch(state, row, fitness), True
        rules.entered[0], rules.entered[1] = rules.states[current].stage, fitness
        if rules.on_switch:
            fitness += call_address(rules.on_switch, ())

    row.fitness, row.finished = fitness, fitness >= goal
    return not math.isnan(fitness)
