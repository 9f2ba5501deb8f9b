"""What the algorithms with a memory cost: populations, the pool and the screen."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numba
import numpy as np

import oas
from benchmarks.measure import Ratio, best_times, process
from pipelines import rugged

_BUDGET = 50_000
_IN_A_PROCESS = """
import sys
import oas
rule, n, budget = sys.argv[1], *map(int, sys.argv[2:])
oas.simulate(rule, n, problem={"name": "planted_sat", "clauses": 4 * n}, budget=budget, runs=1)
"""


@numba.njit
def traps(x: np.ndarray) -> int:
    total = 0
    for first in range(0, len(x), 5):
        ones = x[first] + x[first + 1] + x[first + 2] + x[first + 3] + x[first + 4]
        total += 5 if ones == 5 else 4 - ones
    return total


def _evaluations(rule: str, problem: object, n: int, budget: int, runs: int = 1) -> int:
    return oas.simulate(rule, n, problem=problem, budget=budget, runs=runs).evaluations.sum()


def peak(rule: str, n: int, budget: int) -> float:
    """The MiB of a whole process."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "one_run.py").write_text(_IN_A_PROCESS)
        return process(Path(folder), "one_run", rule, str(n), str(budget))[1]


def _added_memory(rule: str, n: int, budget: int) -> float:
    peak(rule, 10, 10)  # It may have to compile.
    return peak(rule, n, budget) - peak(rule, 10, 10)


def populations() -> Iterator[Ratio]:
    """RLS stands for the cost of the function alone."""
    from benchmarks.peers import deap_ga

    for n in (100, 1000):
        rules = (
            partial(_evaluations, rule, traps, n, 2000 * n) for rule in ("mu_ga", "mix", "rls")
        )
        ga, mix, rls, peer = best_times(*rules, partial(deap_ga, traps, n), rounds=2)
        has_target = n == 100
        detail = f"{peer * 1e6:.0f} µs, {ga * 1e6:.2f} µs"
        yield Ratio(f"DEAP GA ÷ mu_ga, n = {n}", peer / ga, detail, at_least=50 * has_target)
        detail = f"{mix * 1e6:.2f} µs, less {rls * 1e6:.2f} µs"
        yield Ratio(f"what mix adds, n = {n} ÷ 3 µs", (mix - rls) / 3e-6, detail, 1 * has_target)
    for rule in ("mu_ga", "mix"):
        added = _added_memory(rule, 1000, 10**6)
        yield Ratio(f"{rule}, n = 1000 ÷ 512 MiB", added / 512, f"{added:.0f} MiB")


def spin_glass(n: int) -> object:
    """A spin glass of degree 8, which costs next to nothing to evaluate from its parent."""
    from scipy import sparse

    rng = np.random.default_rng(n)
    first, second = rng.integers(n, size=(2, 4 * n))
    weights = rng.integers(-100, 101, 4 * n)
    ends = np.concatenate([first, first, second]), np.concatenate([second, first, second])
    return oas.quadratic(sparse.coo_array((np.concatenate([-2 * weights, weights, weights]), ends)))


def frugal() -> Iterator[Ratio]:
    for n in (128, 1000, 4096, 10_000):
        budget = max(_BUDGET, 100 * n)
        [each] = best_times(partial(_evaluations, "frugal", spin_glass(n), n, budget), rounds=1)
        detail = f"{each * 1e6:.2f} µs"
        yield Ratio(f"frugal, n = {n} ÷ 10 µs", each / 1e-5, detail, 1 if n == 128 else None)
        if n > 128:
            added = _added_memory("frugal", n, budget)
            yield Ratio(f"frugal, n = {n} ÷ 512 MiB", added / 512, f"{added:.0f} MiB", 1)
    for family, n, k in [("weighted_cut", 128, 8), ("nk", 128, 3), ("sat", 128, 6)]:
        yield break_even("frugal", family, n, k, runs=100)


def break_even(ours: str, family: str, n: int, k: int, runs: int) -> Ratio:
    """To anytime's median at the budget. A function that costs c more adds c to each evaluation."""
    setup = partial(rugged.setup, family=family, k=k)
    problem = oas.Incremental(setup, rugged.start, rugged.patch, rugged.accept)
    simulate = partial(oas.simulate, n=n, problem=problem, budget=_BUDGET, runs=100)
    target = simulate("anytime", seed=1).best_fitness.median()
    simulate(ours, runs=1, budget=1000)
    erts, seconds = {}, {}
    for rule, count in (("anytime", 100), (ours, runs)):
        began = time.process_time()
        made = simulate(rule, optimum=target, runs=count)
        seconds[rule] = (time.process_time() - began) / made.finished.sum()
        erts[rule] = made.evaluations.sum() / made.finished.sum()
    saved = erts["anytime"] - erts[ours]
    detail = "it saves no evaluation"
    if saved > 0:
        extra_seconds = seconds[ours] - seconds["anytime"]
        already_per_evaluation = seconds["anytime"] / erts["anytime"]
        cost = extra_seconds / saved + already_per_evaluation
        detail = f"faster by the clock from {max(0.0, cost) * 1e6:.1f} µs an evaluation"
    return Ratio(f"{family}: {ours} ÷ anytime, ERT", erts[ours] / erts["anytime"], detail)
