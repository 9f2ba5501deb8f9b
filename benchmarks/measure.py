"""Timing functions and whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

CORES = sorted(os.sched_getaffinity(0))


class Ratio(NamedTuple):
    case: str
    value: float
    detail: str
    at_most: float | None = None
    at_least: float | None = None


def print_ratios(ratios: Iterable[Ratio]) -> None:
    print("| case | ratio | target | measured |\n|---|---|---|---|")
    for case, value, detail, at_most, at_least in ratios:
        target = ""
        if at_most:
            target = f"≤ {at_most}" if value <= at_most else f"≤ {at_most}, missed"
        if at_least:
            target = f"≥ {at_least}" if value >= at_least else f"≥ {at_least}, missed"
        shown = f"{value:.2f}" if value < 100 else f"{value:.0f}"
        if at_least == 1 and abs(value - 1) < 0.1:
            shown = f"{value:.4f}"
        print(f"| {case} | {shown} | {target} | {detail} |", flush=True)


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, CORES[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def best_times(*works: Callable[[], float | None], rounds: int = 5) -> list[float]:
    """The least time of each, taking turns; per unit, if it returns a count of units."""
    best = [float("inf")] * len(works)
    for _ in range(rounds + 1):  # One more, as the first may have to compile.
        for index, work in enumerate(works):
            began = time.perf_counter()
            units = work() or 1
            best[index] = min(best[index], (time.perf_counter() - began) / units)
    return best


def call_on_each(function: Callable[[np.ndarray], float], strings: Sequence[np.ndarray]) -> int:
    """The work of a function alone, with its count of calls for `best_times`."""
    for x in strings:
        function(x)
    return len(strings)


def process(folder: Path, *arguments: str) -> tuple[float, float]:
    """Seconds and peak MiB of a Python process."""
    began = time.perf_counter()
    environment = os.environ | {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_LOGGING_LEVEL": "ERROR"}
    child = subprocess.Popen(
        [sys.executable, "-c", _REPORT_PEAK, *arguments],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
    )
    printed, _ = child.communicate()
    if child.returncode:
        raise SystemExit(f"{arguments} failed")
    return time.perf_counter() - began, int(printed.split()[-2]) / 1024


# The peak that wait() reports would include that of this process, from before the exec.
_REPORT_PEAK = """
import atexit, runpy, sys
atexit.register(lambda: print(next(line for line in open("/proc/self/status") if "VmHWM" in line)))
sys.argv = sys.argv[1:]
runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
"""
