"""Following the exits of a plan, through its automaton."""

from functools import cache
from typing import Any

import numba
import numpy as np

from oas._compiled.jit import at_an_address, inlined
from oas._compiled.native import record_at
from oas._compiled.turn import NO_LIMIT, TURN_TYPE
from oas._plan.automaton import STATE, UNSWITCHED, automaton
from oas._plan.job import Job
from oas._selectors.selector import Selector

_OWN = np.dtype([("states", np.int64), ("current", np.int64)])
_STATE_SIZE = STATE.itemsize


@inlined
def _state(own: Any, index: int) -> Any:
    return record_at(own.states + index * _STATE_SIZE, STATE)


def _select(turn: Any, own: Any) -> float:
    if turn.stage < 0:
        own.current = UNSWITCHED
    elif turn.fitness > turn.before:
        streak = _state(own, own.current).on_failure if turn.failures else own.current
        own.current = _state(own, streak).on_success
    else:
        own.current = _state(own, own.current).on_switch
    state = _state(own, own.current)
    turn.stage, turn.quota = state.stage, NO_LIMIT
    turn.patience = 0 if turn.fitness >= state.fitness else int(min(state.patience, NO_LIMIT))
    return 0.0


@cache
def _compiled() -> Any:
    return at_an_address(_select, numba.float64(TURN_TYPE, numba.from_dtype(_OWN)))


def build(job: Job) -> Selector:
    states, own, select = automaton(job.plan, job.n), np.zeros(1, _OWN), _compiled()
    own["states"] = states.ctypes.data
    return Selector(select.address, own.ctypes.data, (select, states, own))
