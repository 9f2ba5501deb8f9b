"""`python -m benchmarks.against COMMIT [WORD]`: the times of this checkout over those of a commit.

With a word, only the cases that hold it.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks.measure import Ratio, on_cores, print_ratios
from benchmarks.waiting import checkout_of

_ROOT = Path(__file__).parents[1]
_MOST = 1.05
_FIRST_USES = 3
_FIRST_USE_CASE = "first use, oas.optimize with anytime"
_FIRST_USE = "import oas; oas.optimize(lambda x: x.sum(), 30, budget=500, rule='anytime')"
_ROUNDS = 21
_CASES = [
    "first use, levels",
    "first use, bits",
    *(f"planted_sat, {rule}, n = {n}" for n in ("2^10", "2^14") for rule in ("ea", "ga")),
    "a compiled function, oas.optimize",
    "a compiled function, problem=python",
    *(f"{kind} formula, {rule}" for kind in ("dense", "sparse") for rule in ("ea", "ga")),
    *(f"bits, {rule}" for rule in ("ea", "ga", "rls", "hh", "ga_one_fifth", "auto", "bandit")),
    *(f"leadingones, {rule}" for rule in ("ea", "rls")),
    *(f"{engine}, {rule}" for engine in ("levels", "exact") for rule in ("kfail", "hh")),
    "a Python function",
    "a Python selector",
    "bits, anytime",
    "short runs, rls",
    "a cut, anneal",
    "an environment",
]


def _worker(folder: Path, cache: str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-u", str(Path(__file__).with_name("against_cases.py"))]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True)


def _seconds(worker: subprocess.Popen[str], case: str) -> float:
    print(case, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _first_use(folder: Path) -> float:
    """The seconds of a whole process with nothing compiled."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", _FIRST_USE], cwd=folder, env=environment, check=True)
        return time.perf_counter() - began


def _ratio(case: str, times: list[list[float]]) -> Ratio:
    # A machine's speed drifts, but hardly within one round.
    ratio = median(now / then for then, now in times)
    then, now = map(median, zip(*times, strict=True))
    return Ratio(f"{case}: now ÷ then", ratio, f"{_shown(now)}, {_shown(then)}", _MOST)


def _shown(seconds: float) -> str:
    if seconds > 1e-3:
        return f"{seconds:.2f} s"
    return f"{seconds * 1e6:.1f} µs" if seconds > 1e-6 else f"{seconds * 1e9:.0f} ns"


def against(commit: str, word: str = "") -> Iterator[Ratio]:
    with ExitStack() as stack:
        folders = stack.enter_context(checkout_of(commit)), _ROOT
        cache = stack.enter_context(tempfile.TemporaryDirectory())
        if word in _FIRST_USE_CASE:
            times = [[_first_use(folder) for folder in folders] for _ in range(_FIRST_USES)]
            yield _ratio(_FIRST_USE_CASE, times)
        workers = [stack.enter_context(_worker(folder, cache)) for folder in folders]
        for case in (case for case in _CASES if word in case):
            rounds = _ROUNDS
            if case.startswith("first"):
                rounds = 1
            elif "2^14" in case:
                rounds = 3
            times = [[_seconds(worker, case) for worker in workers] for _ in range(rounds)]
            yield _ratio(case, times)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with on_cores(1):
        print_ratios(against(*sys.argv[1:]))
