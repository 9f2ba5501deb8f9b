"""Which settings a race tries: an even spread, then Optuna's, and at last a leader's neighbours."""

import math
import warnings
from collections.abc import Sequence
from itertools import pairwise, product

import optuna
from scipy.stats import qmc

from oas._experiments.racing_tuner.ranges import Range, Values

_WAVE = 8
_SPREAD_SHARE = 2 / 3
"""The share of trials that are spread out. If TPE begins earlier, it settles on a plateau."""


def spread_trials(trials: int) -> int:
    """At least one of several is left to TPE."""
    return max(1, min(math.ceil(_SPREAD_SHARE * trials), trials - 1))


def waves_of(trials: int) -> list[int]:
    """Their sizes. TPE begins only when the spread has been scored, so no wave holds both."""
    spread = spread_trials(trials)
    sizes = []
    for count in (spread, trials - spread):
        sizes += [min(_WAVE, count - done) for done in range(0, count, _WAVE)]
    return sizes


def study_for(ranges: Sequence[Range], trials: int, seed: int) -> optuna.Study:
    """A study that begins with Halton's points, as random ones can all miss a narrow valley."""
    spread = spread_trials(trials)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=spread, seed=seed, multivariate=True, constant_liar=True
        )
    study = optuna.create_study(sampler=sampler)
    for point in qmc.Halton(len(ranges), seed=seed).random(spread):
        shares = zip(ranges, point.tolist(), strict=True)
        study.enqueue_trial({each.key: each.at(share) for each, share in shares})
    return study


def neighbours_of(leader: Values, ranges: Sequence[Range], step: float) -> list[Values]:
    """Each key moves alone, and together with the next: on a ridge, neither gains by itself."""
    moves = []
    for each in ranges:
        moves.append([{each.key: value} for value in each.neighbours(leader[each.key], step)])
    moves = [of_a_key for of_a_key in moves if of_a_key]
    found = [leader | move for of_a_key in moves for move in of_a_key]
    for of_a_key, of_the_next in pairwise(moves):
        found += [leader | one | other for one, other in product(of_a_key, of_the_next)]
    return found


def most_neighbours(ranges: int) -> int:
    """The most neighbours of a leader with so many keys."""
    return 2 * ranges + 4 * (ranges - 1)
