"""`anytime` beside Nevergrad's NGOpt, at 10^4 evaluations each."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

import oas
from benchmarks.measure import Ratio
from pipelines import rugged

_BUDGET = 10_000
_PROBLEMS = [("weighted_cut", 160, 8), ("nk", 120, 3), ("knapsack", 150, 2)]
_SEEDS = 2


def _function(family: str, n: int, k: int) -> Callable[[np.ndarray], float]:
    import numba

    arrays = rugged.setup(n, family, k)
    start = numba.njit(rugged.start)
    return lambda x: float(start(np.asarray(x, np.int64), *arrays))


def _ngopt(function: Callable[[np.ndarray], float], n: int, seed: int) -> float:
    """The best fitness that it has evaluated."""
    import nevergrad

    np.random.seed(seed)
    bits = nevergrad.p.TransitionChoice([0, 1], repetitions=n, ordered=False)
    bits.random_state.seed(seed)
    optimizer = nevergrad.optimizers.NGOpt(bits, budget=_BUDGET)
    best = -np.inf
    for _ in range(_BUDGET):
        candidate = optimizer.ask()
        fitness = function(candidate.value)
        optimizer.tell(candidate, -fitness)
        best = max(best, fitness)
    return best


def nevergrad() -> Iterator[Ratio]:
    warnings.simplefilter("ignore")
    for family, n, k in _PROBLEMS:
        function = _function(family, n, k)
        theirs = [_ngopt(function, n, seed) for seed in range(_SEEDS)]
        ours = oas.simulate("anytime", n, problem=function, budget=_BUDGET, runs=20).best_fitness
        detail = f"{ours.mean():.0f} ± {ours.sem():.0f}; {' and '.join(f'{v:.0f}' for v in theirs)}"
        ratio = ours.mean() / np.mean(theirs)
        yield Ratio(f"{family}: anytime ÷ NGOpt, best fitness", ratio, detail, at_least=1)
