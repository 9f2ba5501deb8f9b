"""The switching logic: a plan unrolled into the states that a run can be in.

A state is a stage, its streak of successes, and whether the run has switched. A full streak is a
state too, which is always left at once: going back is then an exit like any other, and a run that
has just reached its target does not take it. Exits lead further down the table, but for draws
after failures, which form the only cycles within a level.
"""

import math
from typing import NamedTuple

import numpy as np

from oas._compiled.jit import inlined
from oas._compiled.memory import Address, Stream, layout
from oas._compiled.native import record_at
from oas._compiled.streams import below, uniform
from oas._compiled.turn import NO_LIMIT
from oas._plan.plan import BEST, DRAW, Plan, PlanStage
from oas._plan.settings import values_of

START = 0
BY_LEVEL = 0
"""In place of a number of choices: the level decides."""
NOWHERE = -1


class State(NamedTuple):
    stage: int
    """-1 before the first one is chosen."""
    cost: int
    """Evaluations per iteration, for engines that take it as fixed."""
    patience: float
    """The state is left after this many failures in a row,"""
    distance: float
    """or at this distance or less,"""
    fitness: float
    """which is this fitness or more (NaN if there is none),"""
    evaluations: int
    """or after these in its stage."""
    choices: int
    """Where it then leads: to one state, to any of several, or `BY_LEVEL`."""
    on_exit: int
    """The first of them."""
    on_success: int
    on_failure: int
    unswitched: int
    """Whether a run in it has yet to make its first switch."""
    share: float
    """The chance that an exit chooses its stage: 1 unless there is a draw."""
    others: float
    """1 - `share`, with all its digits."""
    is_weighted: bool


STATE = layout(State)
_STATE_SIZE = STATE.itemsize


@inlined
def state_at(states: Address, row: int) -> State:
    return record_at(states + row * _STATE_SIZE, STATE)


@inlined
def exit_to(state: State, choice: int) -> int:
    """`choice` is 0 where there is only one, and else a stage."""
    if state.choices != 1 and choice == state.stage:
        return state.on_failure  # That is no switch.
    return state.on_exit + choice


@inlined
def drawn_stage(rng: Stream, states: Address, state: State) -> int:
    """A choice for `exit_to`, where there are several."""
    if not state.is_weighted:
        return below(rng, state.choices)
    left = uniform(rng)
    for stage in range(state.choices - 1):
        left -= state_at(states, state.on_exit + stage).share
        if left < 0:
            return stage
    return state.choices - 1


class _Key(NamedTuple):
    unswitched: bool
    stage: int
    streak: int


def automaton(plan: Plan, n: int, sign: float = 1.0) -> np.ndarray:
    """One `State` per row. `sign` makes the fitness one to be maximised."""
    keys = _keys(plan)
    first_row = 0 if plan.selector.is_ordered else 1
    rows = {key: row for row, key in enumerate(keys, start=first_row)}
    states = [_state(plan, key, rows, n, sign) for key in keys]
    if not plan.selector.is_ordered:
        opening = _left_at_once(states[0])._replace(
            stage=-1, on_exit=rows[_Key(True, 0, 0)], on_success=NOWHERE, on_failure=NOWHERE
        )
        states.insert(START, opening)
    return np.array([tuple(state) for state in states], STATE)


def _full_streak(plan: Plan, stage: int) -> int:
    """0 if successes do not end it."""
    if plan.selector.name == BEST:
        return 1
    return plan.stages[stage].exits.successes or 0


def _keys(plan: Plan) -> list[_Key]:
    stages = range(len(plan))
    first_stages = range(1) if plan.selector.is_ordered else stages
    longest = max(_full_streak(plan, stage) for stage in stages)
    keys = []
    for unswitched in (True, False):
        for streak in range(longest, -1, -1):
            for stage in first_stages if unswitched else stages:
                if streak <= _full_streak(plan, stage):
                    keys.append(_Key(unswitched, stage, streak))
    return keys


def _state(plan: Plan, key: _Key, rows: dict[_Key, int], n: int, sign: float) -> State:
    stage = plan.stages[key.stage]
    exits = stage.exits
    is_full = 0 < key.streak == _full_streak(plan, key.stage)
    if not plan.selector.is_ordered:
        next_stage = 0  # The choice is added to it.
    elif not is_full:
        next_stage = key.stage + 1
    else:
        next_stage = 0 if exits.returns_to_first else key.stage - 1

    goals = []
    if exits.distance is not None:
        goals.append(float(n - exits.distance))
    if exits.fitness is not None:
        goals.append(sign * exits.fitness)
    weights = plan.selector.weights or (1.0,) * len(plan)
    others = sum(weights[: key.stage] + weights[key.stage + 1 :])
    is_drawn = plan.selector.name == DRAW
    without_streak = rows[key._replace(streak=0)]
    state = State(
        stage=key.stage,
        cost=_fixed_cost(stage, n),
        patience=exits.failures or math.inf,
        distance=exits.level(n),
        fitness=min(goals, default=math.nan),
        evaluations=exits.evaluations or NO_LIMIT,
        choices={BEST: BY_LEVEL, DRAW: len(plan)}.get(plan.selector.name, 1),
        on_exit=rows.get(_Key(False, next_stage, 0), NOWHERE),
        on_success=rows.get(key._replace(streak=key.streak + 1), without_streak),
        on_failure=without_streak,
        unswitched=key.unswitched,
        share=weights[key.stage] / sum(weights) if is_drawn else 1.0,
        others=others / sum(weights) if is_drawn else 0.0,
        is_weighted=plan.selector.weights is not None,
    )
    return _left_at_once(state) if is_full else state


def _left_at_once(state: State) -> State:
    return state._replace(distance=math.inf, fitness=-math.inf)


def _fixed_cost(stage: PlanStage, n: int) -> int:
    """0 if it has none."""
    if stage.varies_by_level:
        return 0
    values = values_of(stage, n)
    return stage.method.cost(values, n) if stage.method.has_fixed_cost(values) else 0
