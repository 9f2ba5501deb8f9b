"""Times each case named on its input, by the public API of whichever oas is on its path."""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import gymnasium
import numba
import numpy as np

import oas


@numba.njit
def compiled_ones(x: np.ndarray) -> int:
    return x.sum()


def _evaluations(rule: str, n: int, **options: Any) -> int:
    return oas.simulate(rule, n, **options).evaluations.sum()


def _whole(function: Callable[..., object], *arguments: Any, **options: Any) -> int:
    function(*arguments, **options)
    return 1


def _steps() -> int:
    keys = {"stage": "rls", "values": {"strength": [1, 2]}, "problem": "leadingones"}
    env = gymnasium.make("oas.gym:oas/Control-v0", n=50, **keys)
    env.reset(seed=0)
    for _ in range(steps := 30_000):
        if env.step(0)[2]:
            env.reset()
    return steps


def _work(case: str) -> Callable[[], int]:
    kind, _, rest = case.partition(", ")
    rule = rest.partition(",")[0]
    if kind == "planted_sat":
        n, runs = (2**14, 4) if "2^14" in case else (2**10, 20)
        return partial(_evaluations, rule, n, problem=kind, budget=10**7, runs=runs)
    if kind.endswith("formula"):
        if kind == "dense formula":
            problem, n = {"name": "planted_sat", "clauses": 1000}, 16
            return partial(_evaluations, rule, n, problem=problem, budget=10**4, runs=100)
        problem = {"name": "maxsat", "path": "pipelines/random_3sat.cnf"}
        return partial(_evaluations, rule, 50, problem=problem, budget=10**4, runs=100)
    if rest == "oas.optimize":
        return lambda: oas.optimize(compiled_ones, 100, budget=300_000).evaluations
    if rest == "problem=python":
        problem = {"name": "python", "function": f"{__file__}:compiled_ones"}
        return partial(_evaluations, "kfail", 100, problem=problem, budget=100_000, runs=3)
    if kind == "a Python function":
        return lambda: oas.optimize(lambda x: x.sum(), 100, budget=50_000).evaluations
    if kind == "a Python selector":
        return partial(_evaluations, lambda step: 0, 100, runs=30)
    if kind == "an environment":
        return _steps
    if kind == "short runs":
        return partial(_evaluations, rule, 12, engine="bits", runs=50_000)
    if kind == "a cut":
        problem = oas.quadratic(np.random.default_rng(0).integers(-1, 2, (100, 100)))
        return partial(_evaluations, rule, 100, problem=problem, budget=10**6, runs=5)
    if kind == "first use":
        return partial(_whole, oas.simulate, "kfail", 1024, engine=rule)
    if kind == "bits":
        return partial(_evaluations, rule, 1024, engine="bits", runs=300, budget=10**5)
    if kind == "leadingones":
        return partial(_evaluations, rule, 1000, problem=kind, runs=6)
    options = {"runs": 50} if kind == "levels" else {}
    return partial(_whole, oas.simulate if options else oas.exact, rule, 2**20, **options)


if __name__ == "__main__":
    for line in sys.stdin:
        work, began = _work(line.strip()), time.perf_counter()
        units = work()
        print((time.perf_counter() - began) / units)
