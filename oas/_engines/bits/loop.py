"""Whole runs on bit strings: the start, turns, switches and the trace."""

import math
from typing import NamedTuple

import numpy as np

from oas._algorithms._bits import FLIPS_PER_POLL, choose, evaluate, flip, replace_parent, search_of
from oas._compiled.jit import helper, inlined, kernel
from oas._compiled.memory import Address, layout
from oas._compiled.native import call_address, pointer, record_at
from oas._compiled.streams import count_heads, seed_run
from oas._compiled.trail import TRAIL, remember_parent, way_back, write_out
from oas._compiled.turn import TURN, Turn
from oas._engines.switching import note_spending, note_switch
from oas._results.runs import Run


class StageRow(NamedTuple):
    turn: Address
    """Of its algorithm."""
    settings: Address
    stride: int
    """The bytes from one level's settings to the next, or 0."""
    own: Address
    own_bytes: int
    from_best: bool


STAGE = layout(StageRow)
MAX_POINTS = 8192
"""Per run. The thinning in `_record` keeps a trace shorter, whatever the budget."""
_EVALUATIONS_PER_POLL = FLIPS_PER_POLL // 4


class Rules(NamedTuple):
    """What all runs of a job share. Fitness is to be maximised."""

    turn: Address
    stages: np.ndarray
    select: Address
    selector: Address
    """With `select`: the two addresses of a `CompiledSelector`."""
    key: np.ndarray
    solution: np.ndarray
    start: int
    """The distance from `solution`, or -1 for a random string."""
    started: Address
    """The address of the problem's function for a start point, or 0."""
    zero_fitness: float
    goal: float
    """NaN if there is none."""
    slack: float
    """An optimum of 0 has no scale for rounding, so it takes this share of the start's fitness."""
    budget: int
    milestones: np.ndarray
    """Ascending fitness values whose first hits the trace keeps exactly. The last is NaN."""
    moments: np.ndarray
    """Ascending numbers of evaluations, at which a timeline notes what each stage has spent."""
    on_switch: Address
    """The address of a callback for each switch, or 0."""
    on_improvement: Address


class Output(NamedTuple):
    """Where the loop puts what `Runs` holds."""

    rows: np.ndarray
    spent: np.ndarray
    trace: np.ndarray
    history: np.ndarray
    """Empty if it is not kept."""
    timelines: np.ndarray
    """With no moments if they are not kept."""
    finals: np.ndarray
    """The best parent of each run."""


class _Log(NamedTuple):
    """One run's part of the `Output`."""

    spent: np.ndarray
    trace: np.ndarray
    history: np.ndarray
    timeline: np.ndarray


@helper
def _start(turn: Turn, rules: Rules) -> float:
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
        ones += 1 if x[i] != rules.solution[i] else 0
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


class _Thinning(NamedTuple):
    milestone: int
    """The index of the next one."""
    until: int
    """Up to this evaluation, an improvement takes the place of the one before in the trace."""


@inlined
def _record(
    trace: np.ndarray, row: Run, fitness: float, rules: Rules, thinning: _Thinning
) -> _Thinning:
    """Note a new best parent."""
    milestone, until = thinning
    if row.evaluations > until:
        row.points += 1
        until = row.evaluations + (row.evaluations >> 7)
    point = trace[row.points - 1]
    point.evaluations = row.evaluations
    point.fitness = fitness
    while fitness >= rules.milestones[milestone]:
        milestone += 1
        until = 0
    return _Thinning(milestone, until)


@inlined
def _ends_search(callback: Address) -> bool:
    """Call it, if there is one."""
    return callback != 0 and math.isnan(call_address(callback, ()))


@helper
def enter(turn: Turn, stage: StageRow) -> bool:
    """False ends the search."""
    search = search_of(turn)
    search.memory[0] = 0.0
    turn.own = stage.own
    turn.has_levels = stage.stride != 0
    if not stage.from_best or turn.fitness == turn.best:
        return True
    flips = search.buffers[0]
    count = way_back(record_at(turn.trail, TRAIL), search.x, flips)
    turn.before = turn.best
    return replace_parent(turn, search, flips, count, turn.best)


@inlined
def begin_turn(turn: Turn) -> None:
    turn.before = turn.fitness
    turn.best_before = turn.best
    turn.has_succeeded = False
    turn.has_ended_phase = False
    turn.failures = 0
    turn.spent = 0


@inlined
def _select(turn: Turn, rules: Rules, row: Run) -> bool:
    """Let the selector set up the next turn. False ends the search."""
    previous = turn.stage
    if math.isnan(call_address(rules.select, (turn, rules.selector))):
        return False
    begin_turn(turn)
    if previous >= 0 and turn.stage != previous:
        note_switch(row, turn.fitness)
        if _ends_search(rules.on_switch):
            return False
    if turn.stage != previous or turn.begins_phase:
        return enter(turn, rules.stages[turn.stage])
    return True


@inlined
def take_turn(turn: Turn, stage: StageRow, allowance: int) -> bool:
    """False ends the search."""
    turn.allowance = allowance
    while True:
        settings = stage.settings
        if turn.has_levels:
            settings += stage.stride * (turn.n - 1 - int(turn.fitness))
        turn.is_paused = False
        status = call_address(stage.turn, (turn, settings))
        if not turn.is_paused:
            break
    return not math.isnan(status)


@inlined
def _is_out_of_budget(turn: Turn) -> bool:
    """That is the one reason left for a turn to end."""
    if turn.has_succeeded or turn.has_ended_phase:
        return False
    return turn.failures < turn.patience and turn.spent < turn.quota


@inlined
def _note_time(turn: Turn, rules: Rules, row: Run, log: _Log, moment: int) -> int:
    """Fill in the timeline up to now. Return the index of its next moment."""
    while moment < len(log.timeline) and rules.moments[moment] <= row.evaluations:
        note_spending(log.timeline, moment, log.spent)
        log.timeline[moment, turn.stage] -= row.evaluations - rules.moments[moment]
        moment += 1
    return moment


@inlined
def begin_run(turn: Turn, rules: Rules) -> None:
    for stage in rules.stages:
        for byte in range(stage.own_bytes):
            pointer(stage.own, np.uint8)[byte] = 0
    turn.stage = -1
    turn.failures = 0
    turn.spent = 1
    turn.has_succeeded = False
    turn.before = turn.best_before = turn.best = turn.fitness = _start(turn, rules)
    remember_parent(record_at(turn.trail, TRAIL))


@inlined
def goal_from(rules: Rules, start_fitness: float) -> float:
    if rules.slack:
        return rules.goal - min(rules.slack * abs(start_fitness), 1e-9)
    return rules.goal


@helper
def _run(turn: Turn, rules: Rules, row: Run, log: _Log) -> bool:
    """False if it was aborted."""
    spent, trace, history, _ = log
    row.evaluations = 1
    begin_run(turn, rules)
    goal = goal_from(rules, turn.fitness)
    thinning = _record(trace, row, turn.fitness, rules, _Thinning(0, 0))
    note_spending(history, 0, spent)

    goes_on = not math.isnan(turn.fitness)
    polled_at = 0
    moment = 0
    while goes_on and not turn.fitness >= goal:
        goes_on = _select(turn, rules, row)
        if not goes_on or turn.patience == 0:
            continue
        allowance = rules.budget - row.evaluations
        goes_on = take_turn(turn, rules.stages[turn.stage], allowance)
        counted = turn.spent - (turn.allowance - allowance)
        row.evaluations += counted
        spent[turn.stage] += counted
        moment = _note_time(turn, rules, row, log, moment)
        if turn.best > turn.best_before:
            thinning = _record(trace, row, turn.fitness, rules, thinning)
            note_spending(history, row.points - 1, spent)
            goes_on = goes_on and not _ends_search(rules.on_improvement)
        elif _is_out_of_budget(turn):
            break
        if goes_on and row.evaluations - polled_at > _EVALUATIONS_PER_POLL:
            goes_on = not _ends_search(turn.poll)
            polled_at = row.evaluations

    for later in range(moment, len(log.timeline)):
        note_spending(log.timeline, later, spent)
    row.fitness = turn.best
    row.finished = turn.fitness >= goal
    return goes_on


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
        log = _Log(
            output.spent[run], output.trace[used:], output.history[used:], output.timelines[run]
        )
        has_ended = _run(turn, rules, row, log)
        used += row.points
        write_out(record_at(turn.trail, TRAIL), search.x, output.finals[run])
        if not has_ended:
            return run + 1, True
    return len(output.rows), False
