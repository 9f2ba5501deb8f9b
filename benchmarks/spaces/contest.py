"""oas on spaces against each problem's best rival, and what a move costs."""

import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import oas
from benchmarks.measure import Ratio, best_times, process
from benchmarks.overheads import curve_of, geometric_mean, in_parallel, overheads
from benchmarks.spaces import judge
from benchmarks.spaces.case import Case
from benchmarks.spaces.rivals import RIVALS

_BUDGETS = (300, 3000)
_OURS = ("frugal2", "frugal")
_SEEDS = {
    **{(name, 3000): 9 for name in (*_OURS, "climber", "annealer", "binary", "gray")},
    ("annealer", 300): 9,  # It cools over its budget.
    # These are slow, and the last two too slow for the larger budget.
    ("pymoo", 3000): 5,
    ("ngopt", 300): 5,
    ("tpe", 300): 3,
}
"""By search and budget."""


def _curve(problem: Callable[[], Case], name: str, budget: int, seed: int) -> np.ndarray:
    warnings.simplefilter("ignore")
    case = problem()
    if name in RIVALS:
        search = partial(RIVALS[name], case=case, budget=budget, seed=seed)
    else:
        options = {"budget": budget, "seed": seed, "remember": True, "feasible": case.feasible}
        search = partial(oas.optimize, n=case.space, rule=name, **options)
    return curve_of(search, case.function, budget)


def _on(problem: Callable[[], Case]) -> dict[int, dict[str, float]]:
    runs = [(problem, *entry, seed) for entry, seeds in _SEEDS.items() for seed in range(seeds)]
    curves = iter(in_parallel(_curve, runs))
    by_entry = {
        entry: np.array([next(curves) for _ in range(seeds)]) for entry, seeds in _SEEDS.items()
    }
    found = {}
    for budget in _BUDGETS:
        by_name = {name: own for (name, most), own in by_entry.items() if most >= budget}
        found[budget] = overheads(by_name, list(RIVALS), budget)
    return found


def spaces() -> Iterator[Ratio]:
    """An overhead is over each problem's best rival."""
    found = []
    for problem in judge.PROBLEMS:
        found.append(_on(problem))
        for budget, own in found[-1].items():
            best = min(filter(own.__contains__, RIVALS), key=own.__getitem__)
            detail = f"the best rival is {best}; frugal has {own['frugal']:.2f}"
            yield Ratio(f"{problem.__name__}, {budget:,}: frugal2", own["frugal2"], detail)
    for budget in _BUDGETS:
        for name in found[0][budget]:
            mean = geometric_mean([own[budget][name] for own in found])
            target = 1.3 if name in _OURS else None
            yield Ratio(f"all twelve, {budget:,}: {name}", mean, "the geometric mean", target)


_LARGE = """
import oas
oas.optimize(lambda x: (x[1:] > x[:-1]).sum(), oas.Permutation(1000), budget=50_000)
"""


def _evaluations(space: object) -> int:
    """Of a function that takes next to no time, and gives each point another value."""
    weights = np.random.default_rng(1).normal(size=100)

    def function(x: np.ndarray) -> float:
        return float(x @ weights[: len(x)] % 7)

    return oas.optimize(function, space, rule="frugal", budget=100_000).evaluations


def moves() -> Iterator[Ratio]:
    kinds = [
        oas.Choice(5, 100),
        oas.Integer(0, 1000, 100),
        oas.Subset(100, 20),
        oas.Permutation(100),
    ]
    for space in kinds:
        [each] = best_times(partial(_evaluations, space), rounds=1)
        yield Ratio(f"frugal on {space} ÷ 20 µs", each / 20e-6, f"{each * 1e6:.1f} µs", 1)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "large.py").write_text(_LARGE)
        _, peak = process(Path(folder), "large")
    yield Ratio("frugal2 on Permutation(1000) ÷ 512 MiB", peak / 512, f"{peak:.0f} MiB in all", 1)
