"""How much it flatters the model if all variables are equal at the optimum."""

from collections.abc import Iterator

import numpy as np

import oas
from benchmarks.measure import Ratio
from benchmarks.overheads import in_parallel
from benchmarks.standard import ACKLEYS_VALUES, ackley

_VARIABLES = 20
_BUDGET = 500
_SEEDS = 20


def _run(rule: str, is_shuffled: bool, seed: int) -> tuple[float, int, bool]:
    values = np.tile(ACKLEYS_VALUES, (_VARIABLES, 1))
    if is_shuffled:
        values = np.random.default_rng(seed).permuted(values, axis=1)
    result = oas.optimize(
        lambda x: ackley(values[np.arange(_VARIABLES), x]),
        oas.Choice(len(ACKLEYS_VALUES), _VARIABLES),
        rule=rule,
        budget=_BUDGET,
        optimum=1e-9,
        maximize=False,
        remember=True,
        seed=seed,
    )
    return result.best_fitness, result.evaluations, result.finished


def shuffling() -> Iterator[Ratio]:
    for rule in ("frugal2", "frugal"):
        for is_shuffled in (False, True):
            runs = in_parallel(_run, [(rule, is_shuffled, seed) for seed in range(_SEEDS)])
            best, evaluations, finished = np.array(runs).T
            detail = (
                f"{finished.sum():.0f} of {_SEEDS} finish; median {np.median(evaluations):.0f} "
                f"evaluations; best {best.mean():.1f} ± {best.std(ddof=1) / _SEEDS**0.5:.1f}"
            )
            name = f"{rule} on Ackley, {'shuffled' if is_shuffled else 'in order'}"
            yield Ratio(f"{name} ÷ its budget", evaluations.mean() / _BUDGET, detail)
