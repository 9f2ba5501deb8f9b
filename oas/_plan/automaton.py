"""The switching logic: a plan unrolled into the states that a run can be in."""

import math

import numpy as np

from oas._plan.settings import varies_by_level
from oas._plan.stage import Plan

STATE = np.dtype(
    [
        ("stage", np.int64),
        ("cost", np.int64),  # evaluations per iteration, for engines that take it as fixed
        ("patience", np.float64),  # this many failures in a row cause a switch
        ("distance", np.float64),  # so does a distance of at most this
        ("fitness", np.float64),  # the same as a least fitness; NaN if there is none
        ("on_switch", np.int64),
        ("on_success", np.int64),
        ("on_failure", np.int64),
    ]
)
UNSWITCHED = 0
"""The state in which runs start. No run returns to it, so leaving it is the first switch."""


def automaton(plan: Plan, n: int) -> np.ndarray:
    """One row per state. `on_switch` always points further down, so a level holds no cycle.

    A state is a stage and its streak of successes. A full streak is a state too, whose distance
    exit always applies: going back is then a switch like any other, and a run that has just
    reached its target does not make it.
    """
    full = [(index, stage.successes) for index, stage in enumerate(plan) if stage.successes]
    open_ = [(i, streak) for i, stage in enumerate(plan) for streak in range(stage.successes or 1)]
    number = {state: row for row, state in enumerate(full + open_, start=1)}

    rows = []
    for index, streak in full + open_:
        stage = plan[index]
        distance = -1 if stage.distance is None else stage.distance
        going_back = streak == stage.successes
        rows.append(
            (
                index,
                0 if varies_by_level(stage) else stage.cost,
                stage.failures or math.inf,
                math.inf if going_back else distance,
                -math.inf if going_back else math.nan if distance < 0 else n - distance,
                number.get((index - 1 if going_back else index + 1, 0), -1),
                number.get((index, streak + 1), number[index, 0]),
                number[index, 0],
            )
        )
    unswitched = (*rows[len(full)][:-2], UNSWITCHED, UNSWITCHED)
    return np.array([unswitched, *rows], dtype=STATE)
