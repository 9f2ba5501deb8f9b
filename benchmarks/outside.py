"""Other libraries on strings of bits. Each is asked for a round, and then told its values."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import oas
from benchmarks.overheads import Function

Search = Callable[[Function, int, int, int, int], None]
"""It takes the function, n, the budget, a seed and the size of a round."""


def ours(rule: str | list[oas.Stage]) -> Search:
    def search(function: Function, n: int, budget: int, seed: int, at_once: int) -> None:
        optimizer = oas.Optimizer(n, rule=rule, seed=seed)
        for _ in range(budget // at_once):
            for x in optimizer.ask(at_once):
                optimizer.tell(x, function(x))

    return search


def _optuna(sampler: object, function: Function, n: int, budget: int, at_once: int) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    bits = {str(i): optuna.distributions.CategoricalDistribution((0, 1)) for i in range(n)}
    for _ in range(budget // at_once):
        for trial in [study.ask(bits) for _ in range(at_once)]:
            study.tell(trial, function(np.array([trial.params[name] for name in bits])))


def tpe(function: Function, n: int, budget: int, seed: int, at_once: int) -> None:
    from optuna.samplers import TPESampler

    sampler = TPESampler(seed=seed, multivariate=True, constant_liar=at_once > 1)
    _optuna(sampler, function, n, budget, at_once)


def optunas_gp(function: Function, n: int, budget: int, seed: int, at_once: int) -> None:
    from optuna.samplers import GPSampler

    _optuna(GPSampler(seed=seed, deterministic_objective=True), function, n, budget, at_once)


def ngopt(function: Function, n: int, budget: int, seed: int, at_once: int) -> None:
    import nevergrad

    np.random.seed(seed)
    bits = nevergrad.p.TransitionChoice([0, 1], repetitions=n, ordered=False)
    bits.random_state.seed(seed)
    optimizer = nevergrad.optimizers.NGOpt(bits, budget=budget, num_workers=at_once)
    for _ in range(budget // at_once):
        for candidate in [optimizer.ask() for _ in range(at_once)]:
            optimizer.tell(candidate, -function(np.array(candidate.value, np.int64)))


def smac3(function: Function, n: int, budget: int, seed: int, at_once: int) -> None:
    """Its facade with a random forest, which it advises for categories."""
    from ConfigSpace import ConfigurationSpace
    from smac import HyperparameterOptimizationFacade, Scenario
    from smac.runhistory.dataclasses import TrialValue

    names = [f"x{i:04}" for i in range(n)]
    bits = ConfigurationSpace({name: ["0", "1"] for name in names}, seed=seed)
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            bits, deterministic=True, n_trials=budget, seed=seed, output_directory=Path(folder)
        )
        facade = HyperparameterOptimizationFacade(
            scenario, lambda config, seed: 0, logging_level=False
        )
        for _ in range(budget // at_once):
            for trial in [facade.ask() for _ in range(at_once)]:
                value = function(np.array([int(trial.config[name]) for name in names]))
                facade.tell(trial, TrialValue(-value), save=False)
