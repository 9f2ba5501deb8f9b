"""The quantiles of a whole law, against sampling them."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import oas
from benchmarks.measure import Ratio, best_times, process

_CHANCES = [0.05, 0.25, 0.5, 0.75, 0.95]


def _quantiles(n: int) -> None:
    oas.law("kfail", n).ppf(_CHANCES)


def _sampled(n: int) -> None:
    oas.simulate("kfail", n, runs=1000, engine="levels")


def laws() -> Iterator[Ratio]:
    [small] = best_times(partial(_quantiles, 2**10))
    yield Ratio("five quantiles of kfail, n = 2^10 ÷ 1 s", small, f"{small:.2f} s", 1)
    law, runs = best_times(partial(_quantiles, 2**20), partial(_sampled, 2**20), rounds=1)
    detail = f"{law:.1f} s and {runs:.1f} s"
    yield Ratio("the same at n = 2^20 ÷ 1,000 runs of levels", law / runs, detail, 1)
    with tempfile.TemporaryDirectory() as folder:
        seconds, peak = process(Path(folder), "oas.run", "engine=law", "n=2^20", "jobs=1")
    detail = f"{peak:.0f} MiB, and {seconds:.0f} s with its table"
    yield Ratio("the memory of engine=law, n = 2^20 ÷ 1 GiB", peak / 1024, detail, 1)
