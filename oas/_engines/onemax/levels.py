"""Sampled runs on OneMax whose state is the distance: a wait and a gain are drawn per level."""

import numpy as np

from oas._engines.jit import inlined, kernel
from oas._engines.limits import MAX_BUDGET
from oas._engines.onemax.tables import blocks
from oas._engines.onemax.transitions import ROWS
from oas._engines.streams import count_heads, exponential, seed_run, uniform
from oas._engines.switching import take_switch
from oas._plan.automaton import automaton
from oas._plan.job import Job
from oas._results.runs import POINT, RUN, Runs

_CURSOR = np.dtype([("distance", np.int64), ("state", np.int64), ("checkpoint", np.int64)])
_OUT_OF_BUDGET = -1


def simulate(job: Job, first: int, count: int) -> Runs:
    """All runs cross a block of levels before the next one is built."""
    states, checkpoints = automaton(job.plan), np.array([*job.checkpoints, -1])
    rows, cursors = np.zeros(count, RUN), np.zeros(count, _CURSOR)
    spent = np.zeros((count, len(job.plan)), np.int64)
    trace = np.zeros((count, len(checkpoints)), POINT)
    rngs = np.empty((count, 4), np.uint64)

    _begin(job.stream_key, first, job.n, -1 if job.start is None else job.start, rngs, cursors)
    rows["evaluations"] = trace["evaluations"][:, 0] = 1
    trace["fitness"][:, 0] = job.n - cursors["distance"]
    limits = (job.n, job.budget or MAX_BUDGET)
    for low, _, table in blocks(job.plan, job.n, int(cursors["distance"].max()), job.target):
        _cross(table, low, states, checkpoints, limits, rngs, cursors, rows, spent, trace)
        if (cursors["state"] == _OUT_OF_BUDGET).all():
            break

    recorded = trace["evaluations"] > 0
    rows["points"] = recorded.sum(axis=1)
    rows["fitness"] = job.n - cursors["distance"]
    rows["finished"] = cursors["distance"] <= job.target
    return Runs(rows, spent, trace[recorded])


@kernel
def _begin(
    key: np.ndarray, first: int, n: int, start: int, rngs: np.ndarray, cursors: np.ndarray
) -> None:
    for run in range(len(cursors)):
        seed_run(rngs[run], key, first + run)
        cursors[run].distance = count_heads(rngs[run], n) if start < 0 else start


@inlined
def _draw_gain(rng: np.ndarray, transitions: np.ndarray, column: np.uint64) -> int:
    u = uniform(rng)
    # The usual gains are summed, not searched: their branches cannot be predicted.
    gain = 1 + (u < transitions[1, column]) + (u < transitions[2, column])
    if u < transitions[3, column]:
        while gain < ROWS and u < transitions[gain, column]:
            gain += 1
    return gain


@kernel
def _cross(
    table: np.ndarray,
    low: int,
    states: np.ndarray,
    checkpoints: np.ndarray,
    limits: tuple[int, int],
    rngs: np.ndarray,
    cursors: np.ndarray,
    rows: np.ndarray,
    spent: np.ndarray,
    trace: np.ndarray,
) -> None:
    """Advance every run until its distance is below `low` or its budget is used up."""
    n, budget = limits
    for run in range(len(rows)):
        rng, cursor, row = rngs[run], cursors[run], rows[run]
        d, current, checkpoint = cursor.distance, cursor.state, cursor.checkpoint
        while d >= low and current != _OUT_OF_BUDGET:
            state = states[current]
            if d <= state.distance:
                current = take_switch(state, row, float(n - d))
                continue
            while d <= checkpoints[checkpoint]:
                checkpoint += 1

            # Stay in this loop for as long as nothing but the distance changes.
            transitions, cost, patience = table[state.stage], state.cost, state.patience
            floor = max(low - 1, checkpoints[checkpoint], int(state.distance))
            steady, arrival = state.on_success == current, d
            evaluations = row.evaluations
            while True:
                column = np.uint64(d - low)
                failures = exponential(rng) / transitions[0, column]
                after = evaluations + (int(failures) + 1) * cost
                stuck = failures >= patience or after > budget
                if stuck:
                    break
                evaluations = after
                d -= _draw_gain(rng, transitions, column)
                if d <= floor or not steady:
                    break

            if d < arrival:
                d = max(d, 0)
                point = trace[run, checkpoint + 1]
                point.evaluations, point.fitness = evaluations, n - d
            exhausted = stuck and (failures < patience or evaluations + patience * cost > budget)
            if exhausted:
                evaluations += (budget - evaluations) // cost * cost
            elif stuck:
                evaluations += int(patience) * cost
            spent[run, state.stage] += evaluations - row.evaluations
            row.evaluations = evaluations

            if exhausted:
                current = _OUT_OF_BUDGET
            elif stuck:
                current = take_switch(state, row, float(n - d))
            else:
                current = states[state.on_failure if failures >= 1 else current].on_success
        cursor.distance, cursor.state, cursor.checkpoint = d, current, checkpoint
