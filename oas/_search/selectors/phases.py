"""Sharing the evaluations among phases, by their recent new bests.

A phase is one stay in a stage. Some algorithms end it themselves, such as after a cooling. Any
other stays until it has found no new best for a while.

The stage that has spent least goes next, where spending is divided by the stage's weight. A phase
that finds a new best earns its stage credit, which divides its spending further, and fades.
"""

import numpy as np

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Doubles, Flags
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.turn import NO_LIMIT, Turn
from oas._input.setting import Setting
from oas._search.selectors._selector import (
    CompiledSelector,
    Selection,
    SelectorKind,
    compiled_selector,
)

_PATIENCE_PER_BIT = 2
_MODELS_HEYDAY = 450
"""Evaluations. A model is slow and its memory is bounded, so each further one counts more."""

_SETTINGS = {
    "reward": Setting(1.0, least=0, most=1e6),  # The credit for a phase with a new best.
    "fading": Setting(0.85, least=0, most=1),  # The share of it that outlasts each further phase.
    "fee": Setting(
        0.0, least=0, most=1e6
    ),  # What a stage owes at the start, in passes of all moves.
    "in_turn": Setting(False),  # One stage after the other, whatever they find.
}


class _Accounts(State):
    stages: int = given()
    weights: Doubles = given("stages")
    ends_phases: Flags = given("stages")
    is_a_model: Flags = given("stages")
    patience: int = given()
    fees: Doubles = given("stages")
    in_turn: bool = given()
    reward: float = given()
    fading: float = given()
    spent: Doubles = array("stages")
    credit: Doubles = array("stages")
    idle: int
    """The evaluations of this phase since its last new best."""
    has_found: bool
    """Whether this phase has found one."""
    has_opened: bool
    """Whether the first phase is over."""


@inlined
def _least_in_debt(own: _Accounts) -> int:
    chosen = 0
    least = np.inf
    for stage in range(own.stages):
        spent = own.spent[stage]
        if own.is_a_model[stage]:
            spent *= 1 + (spent / _MODELS_HEYDAY) ** 4
        debt = (own.fees[stage] + spent) / (own.weights[stage] * (1 + own.credit[stage]))
        if debt < least:
            chosen = stage
            least = debt
    return chosen


@inlined
def _has_ended(turn: Turn, own: _Accounts) -> bool:
    """Book the last turn, and tell whether its phase is over."""
    stage = turn.stage
    own.spent[stage] += turn.spent
    own.idle += turn.spent
    if turn.best > turn.best_before:
        own.idle = 0
        own.has_found = True
    if not turn.has_ended_phase and (own.ends_phases[stage] or own.idle < own.patience):
        return False
    own.credit[stage] *= own.fading
    is_the_first_descent = not own.has_opened and not own.is_a_model[stage]
    if is_the_first_descent:  # Any algorithm finds new bests from a random string.
        own.spent[stage] = 0.0
    elif own.has_found:
        own.credit[stage] += own.reward
    own.has_opened = True
    return True


def _select(turn: Turn, own: _Accounts) -> float:
    turn.begins_phase = turn.stage < 0 or _has_ended(turn, own)
    if turn.begins_phase:
        turn.stage = (turn.stage + 1) % own.stages if own.in_turn else _least_in_debt(own)
        own.idle = 0
        own.has_found = False
    turn.yields_phases = True
    turn.wants_bests_only = True
    turn.patience = NO_LIMIT
    turn.quota = NO_LIMIT if own.ends_phases[turn.stage] else own.patience - own.idle
    return 0.0


def build(selection: Selection, turn: Turn) -> CompiledSelector:
    defaults = {name: setting.default for name, setting in _SETTINGS.items()}
    settings = defaults | dict(selection.settings)
    fees = (
        np.full(len(selection.algorithms), settings.pop("fee"), float)
        * selection.problem.space.moves
    )
    is_a_model = np.array([algorithm.reads_archive for algorithm in selection.algorithms])
    fees[: is_a_model.argmin() + 1] = 0  # A model and the stage after it begin, and owe nothing.
    own = _Accounts(
        stages=len(selection.algorithms),
        weights=np.array(selection.weights or [1] * len(selection.algorithms), float),
        ends_phases=np.array([algorithm.ends_phases for algorithm in selection.algorithms]),
        is_a_model=is_a_model,
        fees=fees,
        patience=_PATIENCE_PER_BIT * selection.problem.n,
        **settings,
    )
    return compiled_selector(_select, own)


SELECTOR = SelectorKind(build, _SETTINGS, takes_weights=True)
