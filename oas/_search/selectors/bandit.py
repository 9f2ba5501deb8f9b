"""A bandit that favours the algorithms with the most recent progress per evaluation.

Each algorithm has a sum of rewards and a sum of evaluations, which both fade with every new best.
A reward is a gain over the usual gain, so the scale and the shift of the fitness do not matter.
As in Thompson sampling, a rate is drawn around each quotient, and the highest takes the turn.
"""

import math

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Doubles
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.streams import exponential
from oas._compiling.compiled.turn import NO_LIMIT, Turn
from oas._search.selectors._selector import (
    CompiledSelector,
    Selection,
    SelectorKind,
    compiled_selector,
)


class _Bandit(State):
    arms: int = given()
    usual_gain: float
    rewards: Doubles = array("arms")
    evaluations: Doubles = array("arms")


_FADING = 0.95
_PRIOR = 0.5
"""The reward that each algorithm is credited with, so that none is given up."""
_MOST_REWARD = 4.0
_TURNS_PER_SUCCESS = 4


@inlined
def _learn(turn: Turn, own: _Bandit) -> None:
    rewards = own.rewards
    evaluations = own.evaluations
    evaluations[turn.stage] += turn.spent
    if turn.best > turn.best_before:
        reward = 1.0
        gain = turn.best - turn.best_before
        if gain < math.inf:
            own.usual_gain = own.usual_gain or gain
            reward = min(gain / own.usual_gain, _MOST_REWARD)
            own.usual_gain = 0.8 * own.usual_gain + 0.2 * gain
        rewards[turn.stage] += reward
        for arm in range(own.arms):
            rewards[arm] *= _FADING
            evaluations[arm] *= _FADING


def _select(turn: Turn, own: _Bandit) -> float:
    rewards = own.rewards
    evaluations = own.evaluations
    if turn.stage >= 0:
        _learn(turn, own)
    total = 0.0
    highest = -1.0
    rng = turn.search.rng
    for arm in range(own.arms):
        total += evaluations[arm]
    wait = 1 + total * (1 - _FADING)
    for arm in range(own.arms):
        reward = rewards[arm] + _PRIOR
        noise = exponential(rng) ** (0.8 / math.sqrt(reward))
        rate = reward / (evaluations[arm] + wait) * noise
        if rate > highest:
            highest = rate
            turn.stage = arm
    turn.patience = NO_LIMIT
    turn.quota = 1 + int(wait / _TURNS_PER_SUCCESS)
    return 0.0


def build(selection: Selection, turn: Turn) -> CompiledSelector:
    return compiled_selector(_select, _Bandit(arms=len(selection.algorithms)))


SELECTOR = SelectorKind(build)
