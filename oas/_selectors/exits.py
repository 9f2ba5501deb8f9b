"""Following the exits of a plan, through its automaton."""

import numpy as np

from oas._compiled.jit import helper, inlined
from oas._compiled.memory import Address, Record, record
from oas._compiled.native import pointer, record_at
from oas._compiled.turn import NO_LIMIT, Turn
from oas._plan.automaton import BY_LEVEL, START, STATE, State, automaton, taken_way
from oas._plan.job import Job
from oas._selectors._selector import CompiledSelector, compiled_selector

_STATE_SIZE = STATE.itemsize


@record
class _Own(Record):
    states: Address
    targets: Address
    chances: Address
    best: Address
    """The stage for each level, as int16."""
    top: int
    """The last of those levels."""
    is_alone: bool
    """Whether the plan is one stage without exits."""
    current: int
    spent: int
    """Since its stage was entered."""


@inlined
def _state(own: _Own, index: int) -> State:
    return record_at(own.states + index * _STATE_SIZE, STATE)


@helper
def _leave(turn: Turn, own: _Own) -> None:
    state = _state(own, own.current)
    best_stage = 0
    if state.picked_by == BY_LEVEL:
        best_stage = pointer(own.best, np.int16)[min(turn.n - int(turn.fitness), own.top)]
    rng = pointer(turn.rng, np.uint64)
    way = taken_way(rng, pointer(own.chances, np.float64), state, best_stage)
    own.current = pointer(own.targets, np.int64)[way]
    own.spent = 0


def _select(turn: Turn, own: _Own) -> float:
    own.spent += turn.spent
    if turn.stage < 0:
        own.current = START
        own.spent = 0
        if _state(own, START).stage < 0:
            _leave(turn, own)
    elif turn.has_succeeded:
        streak = _state(own, own.current).on_failure if turn.failures else own.current
        own.current = _state(own, streak).on_success
    else:
        _leave(turn, own)
    state = _state(own, own.current)
    returns_to_best = state.from_best and state.stage != turn.stage
    fitness = turn.best if returns_to_best else turn.fitness
    turn.stage = state.stage
    turn.wants_bests_only = own.is_alone
    turn.quota = state.evaluations - own.spent
    is_over = fitness >= state.fitness or turn.quota <= 0
    turn.patience = 0 if is_over else int(min(state.patience, NO_LIMIT))
    return 0.0


def build(job: Job, best: np.ndarray) -> CompiledSelector:
    """`best` is the stage for each level, if the plan asks for that."""
    table = automaton(job.plan, job.n, job.problem.sign)
    own = _Own(
        states=table.states.ctypes.data,
        targets=table.targets.ctypes.data,
        chances=table.chances.ctypes.data,
        best=best.ctypes.data,
        top=len(best) - 1,
    )
    own.is_alone = len(job.plan) == 1 and job.plan.selector.is_ordered
    return compiled_selector(_select, own, table, best)
