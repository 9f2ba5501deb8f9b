"""The sampler. It keeps nothing that the study's trials do not tell, so any process can go on."""

import secrets
import threading
import time
import zlib
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution
from optuna.trial import FrozenTrial

from oas._errors import OasError
from oas._input.numbers import require_whole
from oas._interfaces.api.rules import ADVISED_RULE, RuleOrPlan, plan_for
from oas._interfaces.optuna.parameters import Uses
from oas._interfaces.optuna.search import CLAIM, StudySearch

_BACKOFF_SECONDS = 0.02
_MOST_CLAIMS = 20
"""For one trial. After so many contested ones, it keeps the last."""


class _SeveralObjectives(OasError, ValueError):
    """Optuna expects a ValueError."""


class Sampler(optuna.samplers.BaseSampler):
    """A sampler for `optuna.create_study`, which lets an `Optimizer` choose the trials.

    It learns the parameters and their conditions from the trials. It takes one objective, in either
    direction, and repeats no configuration while it finds new ones.

    Parameters
    ----------
    rule : str, sequence of Stage, controller or callable, optional
        As for `Optimizer`. The default is `"frugal2"`.
    seed : int, optional
        With the same seed, trials that run one after another are the same. By default it is random.

    Examples
    --------
    >>> import optuna
    >>> study = optuna.create_study(sampler=oas.optuna.Sampler(seed=1))
    >>> study.optimize(lambda trial: abs(trial.suggest_int("k", 0, 20) - 13), n_trials=21)
    >>> study.best_params
    {'k': 13}
    """

    def __init__(self, rule: RuleOrPlan | None = None, seed: int | None = None) -> None:
        if isinstance(rule, str):
            plan_for(rule, None, 2)  # So that a wrong name is refused before any trial.
        self._rule = ADVISED_RULE if rule is None else rule
        self._seed = secrets.randbits(64) if seed is None else require_whole("seed", seed, 0)
        self._lock = threading.RLock()
        self._study: object = None

    def __reduce__(self) -> tuple[object, ...]:
        return Sampler, (self._rule, self._seed)

    def _trials_of(self, study: optuna.Study) -> list[FrozenTrial]:
        """It forgets all if this is another study than before."""
        if len(study.directions) > 1:
            raise _SeveralObjectives(
                f"directions: oas.optuna.Sampler takes one objective, not {len(study.directions)}"
            )
        trials = study.get_trials(deepcopy=False)
        own = study.study_name, study._storage
        if own != self._study:
            self._study = own
            self._noted: set[int] = set()
            self._uses: dict[str, Uses] = {}
            self._search: StudySearch | None = None
        return trials

    def _rng_for(self, trial: FrozenTrial, *more: int) -> np.random.Generator:
        """Processes that share a study and a seed still have different trials."""
        return np.random.default_rng([self._seed, trial.number, *more])

    def infer_relative_search_space(
        self, study: optuna.Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Optuna calls this: all parameters that any finished trial has asked for."""
        with self._lock:
            for each in self._trials_of(study):
                if each.number not in self._noted and each.state.is_finished():
                    self._noted.add(each.number)
                    for name, distribution in each.distributions.items():
                        self._uses.setdefault(name, Uses(distribution)).add(distribution)
            space = {name: uses.distribution for name, uses in self._uses.items()}
        return {name: each for name, each in space.items() if not each.single()}

    def sample_relative(
        self, study: optuna.Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Optuna calls this: the next point of the search."""
        with self._lock:
            trials = self._trials_of(study)
            if not search_space:
                return {}
            search, self._search = self._search, None  # After an error, it is made anew.
            if search is None or search.distributions != search_space:
                maximize = study.direction == optuna.study.StudyDirection.MAXIMIZE
                search = StudySearch(search_space, self._rule, maximize, self._rng_for(trial))
            params = self._claim_a_point(search, study, trial, trials)
            self._search = search
        return params

    def _claim_a_point(
        self,
        search: StudySearch,
        study: optuna.Study,
        trial: FrozenTrial,
        trials: list[FrozenTrial],
    ) -> dict[str, object]:
        """It writes before it reads, so of two that want one point, at least one sees the other."""
        for attempt in range(1, _MOST_CLAIMS + 1):
            params = search.params_for(trial, trials)
            study._storage.set_trial_system_attr(trial._trial_id, CLAIM, search.claim_of(trial))
            if not search.is_contested(trial, self._trials_of(study)):
                break
            # Both may have yielded. Without a random wait they would meet again at the next point.
            time.sleep(self._rng_for(trial, attempt).uniform(0, attempt * _BACKOFF_SECONDS))
            trials = self._trials_of(study)
        return params

    def sample_independent(
        self,
        study: optuna.Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Optuna calls this for a parameter that is new: a random value."""
        with self._lock:
            self._trials_of(study)
        rng = self._rng_for(trial, zlib.crc32(param_name.encode(errors="replace")))
        by_chance = optuna.samplers.RandomSampler(int(rng.integers(2**32)))
        return by_chance.sample_independent(study, trial, param_name, param_distribution)
