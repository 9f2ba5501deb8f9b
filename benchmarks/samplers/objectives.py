"""Objectives for Optuna, to be minimised. None had a part in the design of the sampler."""

import math
import warnings
from collections.abc import Callable
from functools import cache

import numpy as np
from optuna import Trial

from benchmarks.standard import merit_factor, pest_control

Objective = Callable[[Trial], float]


def _flags(trial: Trial, count: int) -> np.ndarray:
    """Half of them are inverted, so that no optimum has all flags equal."""
    flags = [trial.suggest_categorical(f"flag {i}", (False, True)) for i in range(count)]
    return np.array(flags) ^ (np.random.default_rng(count).random(count) < 0.5)


def compiler_flags(trial: Trial) -> float:
    """Each flag has an effect, and some pairs have one more."""
    rng = np.random.default_rng(1)
    on = _flags(trial, 30)
    pairs = np.triu(rng.normal(size=(30, 30)) * (rng.random((30, 30)) < 0.1), 1)
    return float(rng.normal(size=30) @ on + on @ pairs @ on)


def labs(trial: Trial) -> float:
    return -merit_factor(_flags(trial, 24))


def pests(trial: Trial) -> float:
    values = np.random.default_rng(2).permuted(np.tile(np.arange(5), (15, 1)), axis=1)
    chosen = [trial.suggest_categorical(f"station {i}", range(5)) for i in range(15)]
    return pest_control(values[np.arange(15), chosen])


def gear_train(trial: Trial) -> float:
    """Sandgren (1990): four numbers of teeth, for a ratio of 1/6.931."""
    a, b, c, d = (trial.suggest_int(name, 12, 60) for name in "abcd")
    return math.log10((1 / 6.931 - a * b / (c * d)) ** 2)


def pressure_vessel(trial: Trial) -> float:
    """Sandgren (1990): two thicknesses in sixteenths of an inch, a radius and a length."""
    shell, head = (trial.suggest_float(name, 0.0625, 2, step=0.0625) for name in ("shell", "head"))
    radius = trial.suggest_float("radius", 10, 100)
    length = trial.suggest_float("length", 10, 200)
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
    volume = math.pi * radius**2 * (length + 4 / 3 * radius)
    excesses = [0.0193 * radius / shell - 1, 0.00954 * radius / head - 1, 1 - volume / 1_296_000]
    return math.log(cost) + 5 * sum(max(0, excess) for excess in excesses)


def mixed_ackley(trial: Trial) -> float:
    """After Wan et al. (2021): 20 flags and 3 reals."""
    reals = [
        trial.suggest_float(f"x{i}", -1, 1) - shift for i, shift in enumerate((0.3, -0.5, 0.1))
    ]
    z = np.append(_flags(trial, 20), reals)
    waves = np.exp(np.cos(2 * np.pi * z).mean())
    return float(20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(z**2))) - waves)


def tree(trial: Trial) -> float:
    """After Jenatton et al. (2017): three decisions lead to a leaf, which has a real of its own."""
    path = ""
    for _ in range(3):
        path += trial.suggest_categorical(f"turn {path}", "lr")
    leaf = int(path.replace("l", "0").replace("r", "1"), 2)
    shared = trial.suggest_float(f"shared {path[0]}", 0, 1)
    own = trial.suggest_float(f"leaf {path}", -1, 1)
    return (own - 0.1 * leaf + 0.4) ** 2 + abs(shared - 0.3) + 0.1 * ((3 * leaf + 2) % 8)


def layers(trial: Trial) -> float:
    """A made-up network, whose number of layers says which parameters there are."""
    depth = trial.suggest_int("depth", 1, 5)
    loss = 0.15 * abs(depth - 4)
    for layer in range(depth):
        width = trial.suggest_int(f"width {layer}", 4, 512, log=True)
        kind = trial.suggest_categorical(f"kind {layer}", range(4))
        loss += (math.log2(width) - 8 + layer) ** 2 / 40 + 0.05 * ((kind + layer) % 4)
    rate = trial.suggest_float("rate", 1e-5, 1, log=True)
    return loss + (math.log10(rate) + 2 + depth / 4) ** 2 / 5


def branin(trial: Trial) -> float:
    x = trial.suggest_float("x", -5, 10)
    y = trial.suggest_float("y", 0, 15)
    valley = y - 5.1 * x**2 / (4 * math.pi**2) + 5 * x / math.pi - 6
    return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(x) + 10


def styblinski_tang(trial: Trial) -> float:
    x = np.array([trial.suggest_float(f"x{i}", -5, 5) for i in range(6)])
    x *= [1, -1, -1, 1, -1, 1]
    return float((x**4 - 16 * x**2 + 5 * x).sum() / 2)


def rastrigin(trial: Trial) -> float:
    x = np.array([trial.suggest_float(f"x{i}", -5.12, 5.12) for i in range(5)])
    x -= [1.3, -2.2, 0.7, 2.9, -1.6]
    return float((10 + x**2 - 10 * np.cos(2 * np.pi * x)).sum())


@cache
def _data(name: str) -> list[np.ndarray]:
    from sklearn import datasets, model_selection

    features, target = getattr(datasets, f"load_{name}")(return_X_y=True)
    return model_selection.train_test_split(features, target, test_size=0.5, random_state=0)


def _scaler(trial: Trial) -> object:
    from sklearn import preprocessing

    names = ("StandardScaler", "MinMaxScaler", "RobustScaler", "MaxAbsScaler")
    return getattr(preprocessing, trial.suggest_categorical("scaler", names))()


def diabetes(trial: Trial) -> float:
    """The error of a regression on held-out data."""
    from sklearn import linear_model, neighbors, pipeline, svm

    scaler = _scaler(trial)
    model = trial.suggest_categorical("model", ("ridge", "neighbours", "svr"))
    if model == "ridge":
        last = linear_model.Ridge(trial.suggest_float("alpha", 1e-3, 1e3, log=True))
    elif model == "neighbours":
        weights = trial.suggest_categorical("weights", ("uniform", "distance"))
        last = neighbors.KNeighborsRegressor(trial.suggest_int("k", 1, 60), weights=weights)
    else:
        last = svm.SVR(
            C=trial.suggest_float("C", 0.1, 1e4, log=True),
            gamma=trial.suggest_float("gamma", 1e-4, 10, log=True),
            epsilon=trial.suggest_float("epsilon", 0, 80),
        )
    train, test, train_target, test_target = _data("diabetes")
    predicted = pipeline.make_pipeline(scaler, last).fit(train, train_target).predict(test)
    return float(np.sqrt(np.mean((predicted - test_target) ** 2)))


def breast_cancer(trial: Trial) -> float:
    """The log loss of a classifier on held-out data, with 12 features to take or to leave."""
    from sklearn import linear_model, metrics, pipeline

    is_taken = np.append(True, _flags(trial, 12))
    columns = np.array([1, 0, 4, 6, 7, 10, 13, 15, 20, 21, 24, 27, 28])[is_taken]
    last = linear_model.LogisticRegression(
        C=trial.suggest_float("C", 1e-3, 1e3, log=True),
        class_weight=trial.suggest_categorical("class weight", (None, "balanced")),
        solver="liblinear",
        random_state=0,
    )
    train, test, train_target, test_target = _data("breast_cancer")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fitted = pipeline.make_pipeline(_scaler(trial), last).fit(train[:, columns], train_target)
    return float(metrics.log_loss(test_target, fitted.predict_proba(test[:, columns])))


OBJECTIVES: dict[str, Objective] = {
    objective.__name__: objective
    for objective in (
        compiler_flags,
        labs,
        pests,
        gear_train,
        mixed_ackley,
        pressure_vessel,
        tree,
        layers,
        branin,
        styblinski_tang,
        rastrigin,
        breast_cancer,
        diabetes,
    )
}
