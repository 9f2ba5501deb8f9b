"""Three standard problems of combinatorial optimisation, with their optima moved.

Each seed flips bits or shuffles each variable's values, as Papenmeier, Nardi and Poloczek do in
"Bounce" (NeurIPS 2023). That changes no value that can be reached.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import oas
from benchmarks.measure import Ratio
from benchmarks.overheads import in_parallel

ACKLEYS_VALUES = np.linspace(-32.768, 32.768, 11)
_SEEDS = 10
_BUDGETS = (200, 500)
_FIELDS = 100
_HARMFUL_SHARE = 0.1


class _Pesticide(NamedTuple):
    price: float
    most_discount: float
    resistance: float
    growth_of_resistance: float


_PESTICIDES = (
    _Pesticide(1.0, 0.2, 2 / 7, 1 / 7),
    _Pesticide(0.8, 0.3, 3 / 7, 2.5 / 7),
    _Pesticide(0.7, 0.3, 3 / 7, 2 / 7),
    _Pesticide(0.5, 0.0, 5 / 7, 0.5 / 7),
)


def merit_factor(bits: np.ndarray) -> float:
    """Of a low-autocorrelation binary sequence (LABS)."""
    signs = 2.0 * bits - 1
    correlations = np.correlate(signs, signs, "full")[len(signs) :]
    return len(signs) ** 2 / (2 * (correlations**2).sum())


def pest_control(choices: np.ndarray) -> float:
    """Oh, Tomczak, Gavves and Welling (NeurIPS 2019). At each station, 0 is no pesticide.

    The cost is the price of all pesticides, plus the share of harmed fields at each station.
    """

    def beta(second_shape: float) -> np.ndarray:
        """Published results begin each draw anew from the seed 0."""
        return np.random.RandomState(0).beta(1, second_shape, _FIELDS)

    stations = len(choices)
    spreading = beta(17 / 3)
    infested = beta(30)
    cost = 0.0
    for station, choice in enumerate(choices):
        cost += np.mean(infested > _HARMFUL_SHARE)
        if choice == 0:
            infested = infested + spreading * (1 - infested)
            continue
        price, most_discount, resistance, growth = _PESTICIDES[choice - 1]
        used_before = np.count_nonzero(choices[:station] == choice) / stations
        infested = infested * (1 - beta(resistance + growth * used_before))
        cost += price * (1 - most_discount * np.mean(choices == choice))
    return cost


def ackley(z: np.ndarray) -> float:
    waves = np.exp(np.cos(2 * np.pi * z).mean())
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(z**2))) - waves


class _Problem(NamedTuple):
    function: Callable[[np.ndarray], float]
    variables: int
    values: np.ndarray
    maximize: bool = False


_PROBLEMS = {
    "LABS, 50 bits": _Problem(merit_factor, 50, np.arange(2), maximize=True),
    "pest control, 25 stations": _Problem(pest_control, 25, np.arange(5)),
    "Ackley, 20 choices of 11": _Problem(ackley, 20, ACKLEYS_VALUES),
}


def _bests(name: str, rule: str, seed: int) -> list[float]:
    function, variables, values, maximize = _PROBLEMS[name]
    shuffled = np.random.default_rng(seed).permuted(np.tile(values, (variables, 1)), axis=1)
    result = oas.optimize(
        lambda x: function(shuffled[np.arange(variables), x]),
        variables if len(values) == 2 else oas.Choice(len(values), variables),
        rule=rule,
        budget=max(_BUDGETS),
        maximize=maximize,
        seed=seed,
        remember=True,
    )
    best_of = np.max if maximize else np.min
    return [best_of(result.history.fitness[:budget]) for budget in _BUDGETS]


def standard() -> Iterator[Ratio]:
    for name in _PROBLEMS:
        ours, local = (
            np.array(in_parallel(_bests, [(name, rule, seed) for seed in range(_SEEDS)]))
            for rule in ("frugal2", "frugal")
        )
        for column, budget in enumerate(_BUDGETS):
            both = ours[:, column], local[:, column]
            detail = ", ".join(f"{b.mean():.2f} ± {b.std(ddof=1) / _SEEDS**0.5:.2f}" for b in both)
            case = f"{name}, after {budget}: frugal2 ÷ frugal"
            yield Ratio(case, both[0].mean() / both[1].mean(), detail)
