"""The switching logic: a plan unrolled into the states that a run can be in."""

import math
from typing import Any

import numpy as np

from oas._compiled.jit import inlined
from oas._plan.settings import varies_by_level
from oas._plan.stage import Plan

STATE = np.dtype(
    [
        ("stage", np.int64),  # -1 before the first one is chosen
        ("cost", np.int64),  # evaluations per iteration, for engines that take it as fixed
        ("patience", np.float64),  # the state is left after this many failures in a row,
        ("distance", np.float64),  # or at this distance or less,
        ("fitness", np.float64),  # which is this fitness or more (NaN if there is none),
        ("evaluations", np.int64),  # or after these in its stage
        ("choices", np.int64),  # where it leads: to one state, to any of several, or `BEST`
        ("on_exit", np.int64),  # the first of them
        ("on_success", np.int64),
        ("on_failure", np.int64),
        ("unswitched", np.int64),  # whether a run in it has yet to make its first switch
    ]
)
START = 0
BEST = 0


@inlined
def exit_to(state: Any, choice: int) -> int:
    """`choice` is 0 where there is only one, and else a stage."""
    return (
        state.on_failure if state.choices != 1 and choice == state.stage else state.on_exit + choice
    )


def automaton(plan: Plan, n: int, sign: float = 1.0) -> np.ndarray:
    """One row per state. `sign` makes the fitness one to be maximised.

    A state is a stage, its streak of successes, and whether the run has switched. A full streak is
    a state too, which is always left at once: going back is then an exit like any other, and a run
    that has just reached its target does not take it. Exits lead further down the table, but for
    draws after failures, which form the only cycles within a level.
    """
    is_best, stages = plan[0].chosen_by == "best", range(len(plan))
    choices = BEST if is_best else len(plan) if plan[0].on_failures == "any" else 1
    are_peers = is_best or plan[0].on_failures == "any"
    full = [1 if is_best else stage.successes or 0 for stage in plan]
    keys = [
        (unswitched, index, streak)
        for unswitched, indices in ((True, stages if are_peers else [0]), (False, stages))
        for streak in range(max(full), -1, -1)
        for index in indices
        if streak <= full[index]
    ]
    number = {key: row for row, key in enumerate(keys, start=are_peers)}

    first = number[True, 0, 0]
    rows = [(-1, 0, 1.0, math.inf, -math.inf, 1, choices, first, -1, -1, True)] * are_peers
    for unswitched, index, streak in keys:
        stage, is_full = plan[index], 0 < streak == full[index]
        back = 0 if stage.on_successes == "first" else index - 1
        onward = 0 if are_peers else back if is_full else index + 1
        goals = [] if stage.distance is None else [float(n - stage.distance)]
        goals += [] if stage.fitness is None else [sign * stage.fitness]
        rows.append(
            (
                index,
                0 if varies_by_level(stage) else stage.cost,
                stage.failures or math.inf,
                math.inf if is_full else stage.exit_distance(n),
                -math.inf if is_full else min(goals, default=math.nan),
                stage.evaluations or 2**62,
                choices,
                number.get((False, onward, 0), -1),
                number.get((unswitched, index, streak + 1), number[unswitched, index, 0]),
                number[unswitched, index, 0],
                unswitched,
            )
        )
    return np.array(rows, dtype=STATE)
