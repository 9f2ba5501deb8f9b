"""What the model costs."""

import time
from collections.abc import Iterator

import oas
from benchmarks.measure import Ratio
from benchmarks.memories import break_even, peak, spin_glass


def _seconds(rule: str, n: int, budget: int) -> tuple[float, int]:
    """Of one run on a function that costs next to nothing. The model's evaluations follow."""
    began = time.perf_counter()
    [run] = oas.simulate(rule, n, problem=spin_glass(n), budget=budget, runs=1).to_dict("records")
    return time.perf_counter() - began, run.get("evaluations_model", 0)


def models() -> Iterator[Ratio]:
    _seconds("frugal2", 128, 2000)  # It may have to compile.
    for n in (128, 1000):
        seconds, points = _seconds("model", n, 1000)
        each = seconds / points
        aim = 1 if n == 128 else None
        yield Ratio(f"a point of model, n = {n} ÷ 5 ms", each / 5e-3, f"{each * 1e3:.1f} ms", aim)
        seconds, points = _seconds("frugal2", n, 50_000)
        detail = f"{seconds:.1f} s, with {points:,} points of the model"
        yield Ratio(f"frugal2, 50,000 evaluations, n = {n} ÷ 10 s", seconds / 10, detail, aim)
    for rule, n, budget in [("model", 1000, 700), ("model", 10**5, 60), ("frugal2", 400, 50_000)]:
        whole = peak(rule, n, budget)
        yield Ratio(f"{rule}, n = {n} ÷ 512 MiB", whole / 512, f"{whole:.0f} MiB in all", 1)
    for family, n, k in [("weighted_cut", 128, 8), ("nk", 128, 3), ("sat", 128, 6)]:
        yield break_even("frugal2", family, n, k, runs=10)
