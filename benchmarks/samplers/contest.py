"""Each sampler's best value after 100 trials, and its own time."""

import importlib.util
import time
import warnings
from collections.abc import Iterator

import numpy as np
import optuna
from scipy.stats import mannwhitneyu
from threadpoolctl import threadpool_limits

import oas
from benchmarks.measure import Ratio
from benchmarks.overheads import in_parallel
from benchmarks.samplers.objectives import OBJECTIVES

_TRIALS = 100
_SEEDS = 15
_SAMPLERS = ("oas", "TPE", "CMA-ES", "GP")
_NEEDS = {"CMA-ES": "cmaes", "GP": "torch"}
_CONDITIONAL = ("tree", "layers", "diabetes")
"""CMA-ES takes no conditions, and on `tree` it stops with an error."""
_LONG_STUDY = 1000
_MOST_SECONDS_PER_TRIAL = 0.02


def _sampler(name: str, seed: int) -> optuna.samplers.BaseSampler:
    samplers = optuna.samplers
    if name == "TPE":  # With both, it models dependent and conditional parameters together.
        return samplers.TPESampler(seed=seed, multivariate=True, group=True)
    if name == "GP":
        return samplers.GPSampler(seed=seed, deterministic_objective=True)
    if name == "CMA-ES":
        return samplers.CmaEsSampler(seed=seed, with_margin=True)
    return oas.optuna.Sampler(seed=seed)


def _study(sampler: str, objective: str, seed: int, trials: int) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore")
        study = optuna.create_study(sampler=_sampler(sampler, seed))
        study.optimize(OBJECTIVES[objective], trials)
    return study


def _best(sampler: str, objective: str, seed: int) -> tuple[float, float]:
    """With the seconds."""
    began = time.process_time()
    return _study(sampler, objective, seed, _TRIALS).best_value, time.process_time() - began


def _takes_part(sampler: str, objective: str) -> bool:
    if sampler == "CMA-ES" and objective in _CONDITIONAL:
        return False
    return sampler not in _NEEDS or importlib.util.find_spec(_NEEDS[sampler]) is not None


def _summary(runs: np.ndarray) -> str:
    bests, seconds = runs.T
    error = bests.std(ddof=1) / len(bests) ** 0.5
    return f"{bests.mean():.4g} ± {error:.2g} in {np.median(seconds):.1f} s"


def samplers() -> Iterator[Ratio]:
    """A ratio is the probability that a run of oas's sampler beats one of the rival."""
    for objective in OBJECTIVES:
        runs = {
            name: np.array(in_parallel(_best, [(name, objective, seed) for seed in range(_SEEDS)]))
            for name in _SAMPLERS
            if _takes_part(name, objective)
        }
        ours = runs.pop("oas")
        for rival, theirs in runs.items():
            test = mannwhitneyu(theirs[:, 0], ours[:, 0])
            detail = f"{_summary(ours)}, against {_summary(theirs)}; p = {test.pvalue:.2g}"
            wins = test.statistic / (len(ours) * len(theirs))
            yield Ratio(f"{objective}: P(oas beats {rival})", wins, detail)


def sampler_time() -> Iterator[Ratio]:
    """With Optuna's own work, and that of an objective that takes next to none."""
    for objective in ("compiler_flags", "mixed_ackley", "layers", "tree", "rastrigin"):
        _study("oas", objective, 1, _TRIALS)  # It may have to compile.
        trials = _study("oas", objective, 0, _LONG_STUDY).trials
        seconds = np.array([trial.duration.total_seconds() for trial in trials])
        detail = (
            f"{1000 * seconds.mean():.1f} ms; {1000 * seconds[-100:].mean():.1f} in the last 100"
        )
        ratio = max(seconds.mean(), seconds[-100:].mean()) / _MOST_SECONDS_PER_TRIAL
        yield Ratio(f"a trial of {objective} ÷ 20 ms", ratio, detail, 1)
