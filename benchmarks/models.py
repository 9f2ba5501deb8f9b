"""What the model costs."""

import time
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

import oas
from benchmarks.measure import Ratio, best_times, call_on_each
from benchmarks.memories import break_even, peak, spin_glass


class _Cost(NamedTuple):
    """Of one run on the spin glass."""

    own_seconds: float
    functions_seconds: float
    points_of_the_model: int


def _seconds_per_call(n: int) -> float:
    """A rule that remembers calls the spin glass from Python, which is not free."""
    strings = list(np.random.default_rng(1).integers(2, size=(1000, n)))
    [seconds] = best_times(partial(call_on_each, spin_glass(n), strings))
    return seconds


def _cost(rule: str, n: int, budget: int) -> _Cost:
    began = time.perf_counter()
    [run] = oas.simulate(rule, n, problem=spin_glass(n), budget=budget, runs=1).to_dict("records")
    seconds = time.perf_counter() - began
    functions_seconds = run["evaluations"] * _seconds_per_call(n)
    return _Cost(seconds - functions_seconds, functions_seconds, run.get("evaluations_model", 0))


def models() -> Iterator[Ratio]:
    _cost("frugal2", 128, 2000)  # It may have to compile.
    for n in (128, 1000):
        aim = 1 if n == 128 else None
        cost = _cost("model", n, 1000)
        each = cost.own_seconds / cost.points_of_the_model
        yield Ratio(f"a point of model, n = {n} ÷ 5 ms", each / 5e-3, f"{each * 1e3:.1f} ms", aim)

        cost = _cost("frugal2", n, 50_000)
        detail = (
            f"{cost.own_seconds:.1f} s, with {cost.points_of_the_model:,} points of the model; "
            f"the function adds {cost.functions_seconds:.1f} s"
        )
        case = f"frugal2's own time in 50,000 evaluations, n = {n} ÷ 10 s"
        yield Ratio(case, cost.own_seconds / 10, detail, aim)
    for rule, n, budget in [("model", 1000, 700), ("model", 10**5, 60), ("frugal2", 400, 50_000)]:
        whole = peak(rule, n, budget)
        yield Ratio(f"{rule}, n = {n} ÷ 512 MiB", whole / 512, f"{whole:.0f} MiB in all", 1)
    for family, n, k in [("weighted_cut", 128, 8), ("nk", 128, 3), ("sat", 128, 6)]:
        yield break_even("frugal2", family, n, k, runs=10)
