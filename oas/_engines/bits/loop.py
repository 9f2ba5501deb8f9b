"""Whole runs on bit strings: the start, turns, switches and the trace."""

import math
from typing import Any, NamedTuple

import numpy as np

from oas._algorithms._bits import FLIPS_PER_POLL, choose, evaluate, flip, search_of
from oas._compiled.jit import helper, inlined, kernel
from oas._compiled.native import call_address
from oas._compiled.streams import count_heads, seed_run
from oas._engines.switching import note_spending, note_switch

STAGE = np.dtype([("turn", np.int64), ("settings", np.int64), ("stride", np.int64)])
"""The addresses of an algorithm and of its settings, and the bytes from one level's to the next."""
MAX_POINTS = 8192
"""Per run. The thinning in `_record` keeps a trace shorter, whatever the budget."""


class Rules(NamedTuple):
    """What all runs of a job share. Fitness is to be maximised."""

    stages: np.ndarray
    select: int
    selector: int
    """With `select`: the two addresses of a `Selector`."""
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


@kernel
def run_batch(
    turns: np.ndarray,
    rules: Rules,
    first: int,
    rows: np.ndarray,
    spent: np.ndarray,
    trace: np.ndarray,
    history: np.ndarray,
    finals: np.ndarray,
) -> int:
    """Do runs while `trace` has room. Return how many, or ~index of one that was aborted."""
    used, turn = 0, turns[0]
    for run in range(len(rows)):
        if used + MAX_POINTS > len(trace):
            return run
        seed_run(search_of(turn).rng, rules.key, first + run)
        if not _run(turn, rules, rows[run], spent[run], trace[used:], history[used:]):
            return ~run
        used += rows[run].points
        for i in range(turn.n):
            finals[run, i] = search_of(turn).x[i]
    return len(rows)


@helper
def _start(turn: Any, rules: Rules) -> float:
    """Draw the start point at its distance from the solution, and evaluate it."""
    search = search_of(turn)
    x, flips = search.x, search.buffers[0]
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
    fitness = 0.0 if rules.started else evaluate(search, rules.zero_fitness, flips, ones)
    flip(search, flips, 0 if math.isnan(fitness) else ones)
    return call_address(rules.started, (search.data, x, search.n)) if rules.started else fitness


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


@inlined
def _next_stage(turn: Any, rules: Rules, row: Any) -> float:
    """Ask the selector. Return NaN to end the search."""
    previous = turn.stage
    status = call_address(rules.select, (turn, rules.selector))
    turn.before, turn.failures, turn.spent = turn.fitness, 0, 0
    if turn.stage != previous:
        search_of(turn).memory[0] = 0.0
        if previous >= 0:
            note_switch(row, turn.fitness)
            status += call_address(rules.on_switch, ()) if rules.on_switch else 0.0
    return status


@helper
def _run(
    turn: Any, rules: Rules, row: Any, spent: np.ndarray, trace: np.ndarray, history: np.ndarray
) -> bool:
    turn.stage, turn.failures, turn.spent, row.evaluations = -1, 0, 1, 1
    turn.before = turn.fitness = _start(turn, rules)
    goal = rules.goal - (min(rules.slack * abs(turn.fitness), 1e-9) if rules.slack else 0.0)
    milestone, until = _record(trace, row, turn.fitness, rules.milestones, 0, 0)
    note_spending(history, 0, spent)
    status, polled_at = math.nan if math.isnan(turn.fitness) else 0.0, 0

    while status == 0 and not turn.fitness >= goal:
        status = _next_stage(turn, rules, row)
        if status != 0 or turn.patience == 0:
            continue
        stage, turn.allowance = rules.stages[turn.stage], rules.budget - row.evaluations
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
            status, polled_at = status + call_address(turn.poll, ()), row.evaluations

    row.fitness, row.finished = turn.fitness, turn.fitness >= goal
    return status == 0
