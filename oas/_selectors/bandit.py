"""A bandit that favours the algorithms with the most recent progress per evaluation.

Each algorithm has a sum of rewards and a sum of evaluations, which both fade with every success.
A reward is a gain over the usual gain, so the scale and the shift of the fitness do not matter.
As in Thompson sampling, a rate is drawn around each quotient, and the highest takes the turn.
"""

import math
from typing import Any

import numpy as np

from oas._compiled.jit import inlined
from oas._compiled.native import pointer
from oas._compiled.streams import exponential
from oas._compiled.turn import NO_LIMIT, Turn
from oas._plan.checking import MAX_STAGES
from oas._plan.job import Job
from oas._selectors._selector import CompiledSelector, compiled_selector

_OWN = np.dtype(
    [
        ("arms", np.int64),
        ("usual_gain", np.float64),
        ("rewards", np.float64, MAX_STAGES),
        ("evaluations", np.float64, MAX_STAGES),
    ]
)
_FADING = 0.95
_PRIOR = 0.5
"""The reward that each algorithm is credited with, so that none is given up."""
_MOST_REWARD = 4.0
_TURNS_PER_SUCCESS = 4


@inlined
def _learn(turn: Any, own: Any) -> None:
    own.evaluations[turn.stage] += turn.spent
    if turn.fitness > turn.before:
        reward = 1.0
        gain = turn.fitness - turn.before
        if gain < math.inf:
            own.usual_gain = own.usual_gain or gain
            reward = min(gain / own.usual_gain, _MOST_REWARD)
            own.usual_gain = 0.8 * own.usual_gain + 0.2 * gain
        own.rewards[turn.stage] += reward
        for arm in range(own.arms):
            own.rewards[arm] *= _FADING
            own.evaluations[arm] *= _FADING


def _select(turn: Any, own: Any) -> float:
    if turn.stage < 0:
        own.usual_gain = 0.0
        for arm in range(own.arms):
            own.rewards[arm] = own.evaluations[arm] = 0.0
    else:
        _learn(turn, own)
    total = 0.0
    highest = -1.0
    rng = pointer(turn.rng, np.uint64)
    for arm in range(own.arms):
        total += own.evaluations[arm]
    wait = 1 + total * (1 - _FADING)
    for arm in range(own.arms):
        rewards = own.rewards[arm] + _PRIOR
        rate = (
            rewards / (own.evaluations[arm] + wait) * exponential(rng) ** (0.8 / math.sqrt(rewards))
        )
        if rate > highest:
            highest = rate
            turn.stage = arm
    turn.patience = NO_LIMIT
    turn.quota = 1 + int(wait / _TURNS_PER_SUCCESS)
    return 0.0


def build(job: Job, turn: Turn) -> CompiledSelector:
    own = np.zeros(1, _OWN)
    own["arms"] = len(job.plan)
    return compiled_selector(_select, own)
