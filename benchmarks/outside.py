"""Other libraries on bits or integers. Each is asked for a round, and then told its values."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import oas
from benchmarks.overheads import Function


class Grid(NamedTuple):
    """Arrays of n whole numbers from 0. Each library gets bits as categories."""

    n: int
    highest: int = 1

    @property
    def is_bits(self) -> bool:
        return self.highest == 1


Search = Callable[[Function, Grid, int, int, int], None]
"""It takes the function, its grid, the budget, a seed and the size of a round."""


def ours(rule: str | list[oas.Stage]) -> Search:
    def search(function: Function, grid: Grid, budget: int, seed: int, at_once: int) -> None:
        space = grid.n if grid.is_bits else oas.Integer(0, grid.highest, grid.n)
        optimizer = oas.Optimizer(space, rule=rule, seed=seed)
        for _ in range(budget // at_once):
            for x in optimizer.ask(at_once):
                optimizer.tell(x, function(x))

    return search


def _optuna(sampler: object, function: Function, grid: Grid, budget: int, at_once: int) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    if grid.is_bits:
        values = optuna.distributions.CategoricalDistribution((0, 1))
    else:
        values = optuna.distributions.IntDistribution(0, grid.highest)
    variables = {str(i): values for i in range(grid.n)}
    for _ in range(budget // at_once):
        for trial in [study.ask(variables) for _ in range(at_once)]:
            study.tell(trial, function(np.array([trial.params[name] for name in variables])))


def tpe(function: Function, grid: Grid, budget: int, seed: int, at_once: int) -> None:
    from optuna.samplers import TPESampler

    sampler = TPESampler(seed=seed, multivariate=True, constant_liar=at_once > 1)
    _optuna(sampler, function, grid, budget, at_once)


def optunas_gp(function: Function, grid: Grid, budget: int, seed: int, at_once: int) -> None:
    from optuna.samplers import GPSampler

    _optuna(GPSampler(seed=seed, deterministic_objective=True), function, grid, budget, at_once)


def ngopt(function: Function, grid: Grid, budget: int, seed: int, at_once: int) -> None:
    import nevergrad

    np.random.seed(seed)
    if grid.is_bits:
        domain = nevergrad.p.TransitionChoice([0, 1], repetitions=grid.n, ordered=False)
    else:
        domain = nevergrad.p.Array(shape=(grid.n,), lower=0, upper=grid.highest)
        domain.set_integer_casting()
    domain.random_state.seed(seed)
    optimizer = nevergrad.optimizers.NGOpt(domain, budget=budget, num_workers=at_once)
    for _ in range(budget // at_once):
        for candidate in [optimizer.ask() for _ in range(at_once)]:
            optimizer.tell(candidate, -function(np.array(candidate.value, np.int64)))


def smac3(function: Function, grid: Grid, budget: int, seed: int, at_once: int) -> None:
    """Its facade with a random forest, which it advises for categories."""
    from ConfigSpace import ConfigurationSpace
    from smac import HyperparameterOptimizationFacade, Scenario
    from smac.runhistory.dataclasses import TrialValue

    names = [f"x{i:04}" for i in range(grid.n)]
    values = ["0", "1"] if grid.is_bits else (0, grid.highest)
    space = ConfigurationSpace(dict.fromkeys(names, values), seed=seed)
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            space, deterministic=True, n_trials=budget, seed=seed, output_directory=Path(folder)
        )
        facade = HyperparameterOptimizationFacade(
            scenario, lambda config, seed: 0, logging_level=False
        )
        for _ in range(budget // at_once):
            for trial in [facade.ask() for _ in range(at_once)]:
                value = function(np.array([int(trial.config[name]) for name in names]))
                facade.tell(trial, TrialValue(-value), save=False)
