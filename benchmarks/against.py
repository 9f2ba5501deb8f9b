"""Ratios to the release of format 1, whose code comes from the git history."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from benchmarks.measure import Ratio

_RELEASE = "fcc6795"
_ROOT = Path(__file__).parents[1]
_TARGETS = {
    "planted_sat, ea, n = 2^10": 4,
    "planted_sat, ga, n = 2^10": 4,
    "planted_sat, ea, n = 2^14": 20,
    "planted_sat, ga, n = 2^14": 20,
    "a compiled function, oas.optimize": 8,
    "a compiled function, problem=python": 8,
}
_NO_SLOWER = ["dense formula, ea", "dense formula, ga", "sparse formula, ea", "sparse formula, ga"]
_NO_SLOWER += [f"bits, {rule}" for rule in ("ea", "ga", "rls", "hh", "ga_one_fifth")]
_NO_SLOWER += [f"{engine}, {rule}" for engine in ("levels", "exact") for rule in ("kfail", "hh")]
_NO_SLOWER += ["a Python function"]


def _worker(folder: Path, cache: str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-u", str(Path(__file__).with_name("released_cases.py"))]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True)


def _seconds(worker: subprocess.Popen[str], case: str) -> float:
    print(case, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _shown(seconds: float) -> str:
    if seconds > 1e-3:
        return f"{seconds:.2f} s"
    return f"{seconds * 1e6:.1f} µs" if seconds > 1e-6 else f"{seconds * 1e9:.0f} ns"


def released() -> Iterator[Ratio]:
    with ExitStack() as stack:
        old, cache = (stack.enter_context(tempfile.TemporaryDirectory()) for _ in range(2))
        archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=_ROOT)
        stack.enter_context(tarfile.open(fileobj=io.BytesIO(archive))).extractall(
            old, filter="data"
        )
        workers = [stack.enter_context(_worker(folder, cache)) for folder in (Path(old), _ROOT)]
        for case in ["first use, levels", "first use, bits", *_TARGETS, *_NO_SLOWER]:
            rounds = 1 if case.startswith("first") else 1 if "2^14" in case else 6
            times = [[_seconds(worker, case) for worker in workers] for _ in range(rounds)]
            then, now = map(min, zip(*times, strict=True))
            detail = f"{_shown(then)}, {_shown(now)}"
            yield Ratio(f"{case}: then ÷ now", then / now, detail, at_least=_TARGETS.get(case, 1))
