"""The engines against their yardsticks, within this process."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import ioh
import numpy as np

import oas
from benchmarks import peers
from benchmarks.measure import Ratio, best_times, call_on_each
from oas._analysis.levelwise.tables import _piece


def _with_new_tables(function: Callable[..., object], *arguments: Any, **options: Any) -> None:
    _piece.cache_clear()
    function(*arguments, **options)


def _evaluations(*arguments: Any, **options: Any) -> int:
    return oas.simulate(*arguments, **options).evaluations.sum()


def onemax() -> Iterator[Ratio]:
    n = 2**20
    for rule in ("ea", "ga", "kfail", "hh"):
        draws, levels, exact = best_times(
            partial(peers.draws, n, 100),
            partial(_with_new_tables, oas.simulate, rule, n, runs=100),
            partial(_with_new_tables, oas.exact, rule, n),
        )
        yield Ratio(f"levels, {rule} ÷ draws", levels / draws, f"{levels:.2f} s, {draws:.2f} s", 2)
        yield Ratio(f"exact, {rule} ÷ draws", exact / draws, f"{exact:.2f} s, {draws:.2f} s", 3)
    sizes = (partial(_with_new_tables, oas.simulate, "kfail", n, runs=25) for n in (2**20, 2**24))
    small, large = best_times(*sizes, rounds=2)
    yield Ratio(
        "levels, n = 2^24 ÷ 2^20 (16 is linear)", large / small, f"{large:.2f} s, {small:.2f} s"
    )


def bits() -> Iterator[Ratio]:
    for rule, target in (("ea", 400), ("ga", 200)):
        # The same λ at both sizes, or an evaluation would flip more bits at the larger one.
        plan = oas.plan(rule, 2**10)
        numpy, deap, small, large = best_times(
            partial(peers.numpy_ea, 2**10),
            partial(peers.deap_ea, 2**10),
            partial(_evaluations, plan, 2**10, engine="bits", runs=400),
            partial(_evaluations, plan, 2**20, engine="bits", runs=1),
        )
        for name, slow, least in (("NumPy", numpy, target), ("DEAP", deap, None)):
            detail = f"{slow * 1e6:.1f} µs, {small * 1e9:.0f} ns"
            yield Ratio(f"{name} EA ÷ bits, {rule}", slow / small, detail, at_least=least)
        detail = f"{large * 1e9:.0f} ns, {small * 1e9:.0f} ns"
        yield Ratio(f"bits, {rule}, n = 2^20 ÷ 2^10", large / small, detail, 2)


def _ones_patch(x: np.ndarray, fitness: float, flips: np.ndarray, unused: np.ndarray) -> float:
    for i in flips:
        fitness += 1 - 2 * x[i]
    return fitness


def optimize() -> Iterator[Ratio]:
    n = 600_000
    problem = oas.Incremental(lambda n: np.zeros(1), lambda x, unused: x.sum(), _ones_patch)
    options = {"budget": 10**8, "optimum": n}
    watched, plain = best_times(
        lambda: oas.optimize(problem, n, **options).evaluations,
        partial(_evaluations, "kfail", n, problem=problem, runs=1, **options),
    )
    detail = f"{watched * 1e9:.0f} ns, {plain * 1e9:.0f} ns"
    yield Ratio("oas.optimize ÷ oas.simulate, n = 600,000", watched / plain, detail, 1.5)


def _walls(x: np.ndarray) -> float:
    return float(np.sum(x == np.roll(x, 1)))


def callbacks() -> Iterator[Ratio]:
    n, calls = 2**10, 10_000
    x = np.random.default_rng(0).integers(2, size=n)

    def optimized() -> int:
        return oas.optimize(_walls, n, budget=calls).evaluations

    cases = {"a Python function": (_walls, optimized)}
    for name in ("IsingTorus", "OneMax"):
        problem = {"name": "ioh", "function": name}
        searched = partial(_evaluations, "kfail", n, problem=problem, budget=calls, runs=1)
        cases[f"ioh's {name}"] = ioh.get_problem(name, 1, n, ioh.ProblemClass.PBO), searched
    for name, (function, searched) in cases.items():
        alone = partial(call_on_each, function, [x] * calls)
        bare, within = best_times(alone, searched, rounds=9)
        detail = f"{within * 1e6:.1f} µs, {bare * 1e6:.1f} µs"
        yield Ratio(f"{name} ÷ itself alone", within / bare, detail, 1.5)
