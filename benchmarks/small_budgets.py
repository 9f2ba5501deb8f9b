"""`frugal` beside Nevergrad's NGOpt and Optuna's TPE, at 500 evaluations each."""

import warnings
from collections.abc import Callable, Iterator

import numba
import numpy as np

import oas
from benchmarks.measure import Ratio
from pipelines import applications, rugged

Function = Callable[[np.ndarray], float]
_BUDGET = 500
_SEEDS = 10


def _manuals_example() -> Function:
    """Minus the error in docs/optimising.md, here from a random start, with a graded penalty."""
    n, k = 40, 6
    data = np.random.default_rng(1)
    features = data.normal(size=(200, n)) + data.normal(size=(200, 1))
    target = features[:, :k].sum(axis=1) + data.normal(size=200)

    def fitness(x: np.ndarray) -> float:
        if x.sum() > k:
            return -1000.0 - x.sum()
        chosen = features[:, x == 1]
        weights = np.linalg.lstsq(chosen[:100], target[:100], rcond=None)[0]
        return -np.mean((chosen[100:] @ weights - target[100:]) ** 2)

    return fitness


def _whole(start: Callable[..., float], arrays: tuple[np.ndarray, ...]) -> Function:
    return lambda x: float(start(x, *arrays))


def _problems() -> Iterator[tuple[str, int, Function]]:
    yield "the example of features", 40, _manuals_example()
    problem = applications.classifier_features
    yield "classifier_features", 64, _whole(problem.start, problem.setup(64, 1))
    yield "nk", 40, _whole(numba.njit(rugged.start), rugged.setup(40, "nk", 5))


def _ngopt(function: Function, n: int, seed: int) -> float:
    """The best fitness that it has evaluated."""
    import nevergrad

    np.random.seed(seed)
    bits = nevergrad.p.TransitionChoice([0, 1], repetitions=n, ordered=False)
    bits.random_state.seed(seed)
    optimizer = nevergrad.optimizers.NGOpt(bits, budget=_BUDGET)
    best = -np.inf
    for _ in range(_BUDGET):
        candidate = optimizer.ask()
        fitness = function(np.array(candidate.value, np.int64))
        optimizer.tell(candidate, -fitness)
        best = max(best, fitness)
    return best


def _tpe(function: Function, n: int, seed: int) -> float:
    import optuna

    def objective(trial: optuna.Trial) -> float:
        return function(np.array([trial.suggest_categorical(str(i), (0, 1)) for i in range(n)]))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    study.optimize(objective, _BUDGET)
    return study.best_value


def _mean(values: np.ndarray) -> str:
    return f"{values.mean():.5g} ± {values.std(ddof=1) / len(values) ** 0.5:.3g}"


def small_budgets() -> Iterator[Ratio]:
    """The ratio is the chance that a run of frugal beats one of the peer, with ties as half."""
    warnings.simplefilter("ignore")
    for name, n, function in _problems():
        options = {"problem": function, "budget": _BUDGET, "remember": True, "runs": 100}
        ours = oas.simulate("frugal", n, **options).best_fitness.to_numpy()
        for peer, search in (("NGOpt", _ngopt), ("TPE", _tpe)):
            theirs = np.array([search(function, n, seed) for seed in range(_SEEDS)])
            ahead = (1 + np.sign(ours[:, None] - theirs).mean()) / 2
            yield Ratio(f"{name}: frugal beats {peer}", ahead, f"{_mean(ours)}, {_mean(theirs)}")
