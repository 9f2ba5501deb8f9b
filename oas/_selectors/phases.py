"""Sharing the evaluations among phases, by their recent new bests.

A phase is one stay in a stage. It ends when the algorithm ends a round of its work. An algorithm
without rounds stays until it has found no new best for a while.

The stage that has spent least goes next, where spending is divided by the stage's weight. A phase
that finds a new best earns its stage credit, which divides its spending further, and fades.
"""

import numpy as np

from oas._compiled.jit import inlined
from oas._compiled.memory import Address, Record, layout, record
from oas._compiled.native import record_at
from oas._compiled.turn import NO_LIMIT, Turn
from oas._plan.job import Job
from oas._selectors._selector import CompiledSelector, compiled_selector

_PATIENCE_PER_BIT = 2
_FADING = 0.85
"""Of a stage's credit, at the end of each of its phases."""


class _Account:
    weight: float
    has_rounds: bool
    spent: float
    credit: float


_ACCOUNT = layout(_Account)
_SIZE = _ACCOUNT.itemsize


@record
class _Own(Record):
    accounts: Address
    stages: int
    patience: int
    goes_in_turn: bool
    idle: int
    """The evaluations of this phase since its last new best."""
    has_found: bool
    """Whether this phase has found one."""
    is_opening: bool


@inlined
def _account(own: _Own, stage: int) -> _Account:
    return record_at(own.accounts + stage * _SIZE, _ACCOUNT)


@inlined
def _least_in_debt(own: _Own) -> int:
    chosen = 0
    least = np.inf
    for stage in range(own.stages):
        account = _account(own, stage)
        debt = account.spent / (account.weight * (1 + account.credit))
        if debt < least:
            chosen = stage
            least = debt
    return chosen


@inlined
def _has_ended(turn: Turn, own: _Own) -> bool:
    """Book the last turn, and tell whether its phase is over."""
    account = _account(own, turn.stage)
    account.spent += turn.spent
    own.idle += turn.spent
    if turn.best > turn.best_before:
        own.idle = 0
        own.has_found = True
    if not turn.has_ended_phase and (account.has_rounds or own.idle < own.patience):
        return False
    account.credit *= _FADING
    if own.is_opening:  # Any algorithm finds new bests from a random string.
        account.spent = 0.0
    elif own.has_found:
        account.credit += 1
    own.is_opening = False
    return True


def _select(turn: Turn, own: _Own) -> float:
    if turn.stage < 0:
        own.is_opening = True
        for stage in range(own.stages):
            _account(own, stage).spent = 0.0
            _account(own, stage).credit = 0.0
    turn.begins_phase = turn.stage < 0 or _has_ended(turn, own)
    if turn.begins_phase:
        turn.stage = (turn.stage + 1) % own.stages if own.goes_in_turn else _least_in_debt(own)
        own.idle = 0
        own.has_found = False
    turn.yields_phases = True
    turn.wants_bests_only = True
    turn.patience = NO_LIMIT
    turn.quota = NO_LIMIT if _account(own, turn.stage).has_rounds else own.patience - own.idle
    return 0.0


def build(job: Job, turn: Turn, goes_in_turn: bool = False) -> CompiledSelector:
    accounts = np.zeros(len(job.plan), _ACCOUNT)
    accounts["weight"] = job.plan.selector.weights or 1.0
    accounts["has_rounds"] = [stage.method.ends_phases for stage in job.plan]
    own = _Own(
        accounts=accounts.ctypes.data,
        stages=len(job.plan),
        patience=_PATIENCE_PER_BIT * job.n,
        goes_in_turn=goes_in_turn,
    )
    return compiled_selector(_select, own, accounts)
