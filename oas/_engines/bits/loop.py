"""Whole runs on bit strings: the start, turns, switches and the trace."""

import math
from typing import Any, NamedTuple

import numpy as np

from oas._algorithms._bits import FLIPS_PER_POLL, choose, evaluate, flip, search_of
from oas._compiled.jit import helper, inlined, kernel
from oas._compiled.memory import Address
from oas._compiled.native import call_address, record_at
from oas._compiled.streams import count_heads, seed_run
from oas._compiled.turn import TURN
from oas._engines.switching import note_spending, note_switch

STAGE = np.dtype([("turn", np.int64), ("settings", np.int64), ("stride", np.int64)])
"""The addresses of an algorithm and of its settings, and the bytes from one level's to the next."""
MAX_POINTS = 8192
"""Per run. The thinning in `_record` keeps a trace shorter, whatever the budget."""


class Rules(NamedTuple):
    """What all runs of a job share. Fitness is to be maximised."""

    turn: Address
    stages: np.ndarray
    select: int
    selector: int
    """With `select`: the two addresses of a `CompiledSelector`."""
    key: np.ndarray
    solution: np.ndarray
    start: int
    """The distance from `solution`, or -1 for a random string."""
    started: int
    """The address of the problem's function for a start point, or 0."""
    zero_fitness: float
    goal: float
    """NaN if there is none."""
    slack: float
    """An optimum of 0 has no scale for rounding, so it takes this share of the start's fitness."""
    budget: int
    milestones: np.ndarray
    """Ascending fitness values whose first hits the trace keeps exactly. The last is NaN."""
    on_switch: int
    """The address of a callback for each switch, or 0."""
    on_improvement: int


class Output(NamedTuple):
    """Where the loop puts what `Runs` holds."""

    rows: np.ndarray
    spent: np.ndarray
    trace: np.ndarray
    history: np.ndarray
    """Empty if it is not kept."""
    finals: np.ndarray
    """The string of each run."""


@kernel
def run_batch(rules: Rules, first: int, output: Output) -> tuple[int, bool]:
    """Do runs while the trace has room. Return how many, and whether the last one was aborted."""
    turn = record_at(rules.turn, TURN)
    search = search_of(turn)
    used = 0
    for run in range(len(output.rows)):
        if used + MAX_POINTS > len(output.trace):
            return run, False
        seed_run(search.rng, rules.key, first + run)
        row = output.rows[run]
        status = _run(
            turn, rules, row, output.spent[run], output.trace[used:], output.history[used:]
        )
        used += row.points
        for i in range(turn.n):
            output.finals[run, i] = search.x[i]
        if math.isnan(status):
            return run + 1, True
    return len(output.rows), False


@helper
def _start(turn: Any, rules: Rules) -> float:
    """Draw the start point at its distance from the solution, and evaluate it."""
    search = search_of(turn)
    x = search.x
    flips = search.buffers[0]
    distance = count_heads(search.rng, search.n) if rules.start < 0 else rules.start
    for i in range(search.n):
        x[i] = 0
    choose(search, flips, distance)
    flip(search, flips, distance)
    ones = 0
    for i in range(search.n):
        flips[ones] = i
        ones += x[i] != rules.solution[i]
        x[i] = 0
    if rules.started:
        flip(search, flips, ones)
        return call_address(rules.started, (search.data, x, search.n))
    # A problem without state sees the start point as an offspring of all zeros.
    fitness = evaluate(search, rules.zero_fitness, flips, ones)
    if not math.isnan(fitness):
        if turn.accepted:
            call_address(turn.accepted, (search.data, x, search.n, flips, ones))
        flip(search, flips, ones)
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
    point.evaluations = row.evaluations
    point.fitness = fitness
    while fitness >= milestones[milestone]:
        milestone = milestone + 1
        until = 0
    return milestone, until


@inlined
def _next_stage(turn: Any, rules: Rules, row: Any) -> float:
    """Ask the selector. Return NaN to end the search."""
    previous = turn.stage
    status = call_address(rules.select, (turn, rules.selector))
    turn.before = turn.fitness
    turn.failures = 0
    turn.spent = 0
    if turn.stage != previous:
        search_of(turn).memory[0] = 0.0
        if previous >= 0:
            note_switch(row, turn.fitness)
            status += call_address(rules.on_switch, ()) if rules.on_switch else 0.0
    return status


@helper
def _run(
    turn: Any, rules: Rules, row: Any, spent: np.ndarray, trace: np.ndarray, history: np.ndarray
) -> float:
    turn.stage = -1
    turn.failures = 0
    turn.spent = 1
    row.evaluations = 1
    turn.before = turn.fitness = _start(turn, rules)
    goal = rules.goal - (min(rules.slack * abs(turn.fitness), 1e-9) if rules.slack else 0.0)
    milestone, until = _record(trace, row, turn.fitness, rules.milestones, 0, 0)
    note_spending(history, 0, spent)
    status = math.nan if math.isnan(turn.fitness) else 0.0
    polled_at = 0

    while status == 0 and not turn.fitness >= goal:
        status = _next_stage(turn, rules, row)
        if status != 0 or turn.patience == 0:
            continue
        stage = rules.stages[turn.stage]
        turn.allowance = rules.budget - row.evaluations
        level = stage.stride * (turn.n - 1 - int(turn.fitness)) if stage.stride else 0
        status = call_address(stage.turn, (turn, stage.settings + level))
        row.evaluations += turn.spent
        spent[turn.stage] += turn.spent
        if turn.fitness > turn.before:
            milestone, until = _record(trace, row, turn.fitness, rules.milestones, milestone, until)
            note_spending(history, row.points - 1, spent)
            status += call_address(rules.on_improvement, ()) if rules.on_improvement else 0.0
        elif turn.failures < turn.patience and turn.spent < turn.quota:
            break
        if row.evaluations - polled_at > FLIPS_PER_POLL // 4:
            status = status + call_address(turn.poll, ())
            polled_at = row.evaluations

    row.fitness = turn.fitness
    row.finished = turn.fitness >= goal
    return status
