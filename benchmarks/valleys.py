"""Exact values across valleys, against the time that each may take."""

from collections.abc import Iterator
from functools import partial

import oas
from benchmarks.measure import Ratio, best_times


def _exact(rule: str | list[oas.Stage], n: int, name: str, gap: int) -> None:
    oas.exact(rule, n, problem={"name": name, "gap": gap})


def valleys() -> Iterator[Ratio]:
    cases = {
        "the EA on Jump, n = 1000": (partial(_exact, "ea", 1000, "jump", 5), 2),
        "mahh on Cliff, n = 1000": (partial(_exact, "mahh", 1000, "cliff", 250), 2),
        "the GA with λ = 20 on Jump, n = 200": (
            partial(_exact, [oas.Stage("ga", 20)], 200, "jump", 4),
            10,
        ),
    }
    for name, (work, allowed) in cases.items():
        [seconds] = best_times(work, rounds=2)
        yield Ratio(f"exact, {name} ÷ {allowed} s", seconds / allowed, f"{seconds:.2f} s", 1)
