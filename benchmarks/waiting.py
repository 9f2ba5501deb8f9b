"""What a user waits for, over what they waited for in a release. Each side is a whole process."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import oas
from benchmarks.measure import Ratio, best_times, on_cores

_ROOT = Path(__file__).parents[1]
_RELEASE = "1ee284c"
_FIRST_USES = {
    "the first optimize with frugal2": (
        "oas.optimize(lambda x: (x[1:] != x[:-1]).sum(), 50, budget=300, rule='frugal2')",
        0.5,
    ),
    "the first oas.law": ("oas.law('kfail', 1024).ppf([0.5, 0.95])", 0.6),
}
_STUDY = """
title: Four figures
experiments:
  rules: switch=kfail,hh engine=levels,exact n=2^8..2^12
  alone: algorithm=ea,ga engine=levels,exact n=2^8..2^12
figures:
  scaling: {of: [rules, alone], caption: CAPTION}
  by_bound: {of: [rules, alone], y: evaluations_mean/(n*ln(ln(n)))}
  fixed_target: {of: [rules, alone], kind: fixed_target, where: n == 2^12}
  switch: {of: rules, kind: switch_distance, where: n == 2^12}
"""


@contextmanager
def checkout_of(commit: str) -> Iterator[Path]:
    """Without an environment, and with nothing compiled."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def _seconds(folder: Path, *command: str, **variables: str) -> float:
    began = time.perf_counter()
    environment = os.environ | variables
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def _first_use(folder: Path, code: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return _seconds(folder, sys.executable, "-c", f"import oas; {code}", NUMBA_CACHE_DIR=cache)


def _after_a_caption(folder: Path) -> float:
    seconds = []
    for caption in ("first", "second", "third"):
        (folder / "four.yaml").write_text(_STUDY.replace("CAPTION", caption))
        seconds.append(_seconds(folder, sys.executable, "-m", "oas.pipeline", "four.yaml"))
    return min(seconds[1:])


def _ratio(case: str, then: float, now: float, floor: float) -> Ratio:
    return Ratio(f"{case} ÷ {_RELEASE}", now / then, f"{now:.1f} s, {then:.1f} s", floor)


def waiting() -> Iterator[Ratio]:
    """It measures the last commit."""
    with on_cores(2), checkout_of(_RELEASE) as released, checkout_of("HEAD") as latest:
        both = released, latest
        yield _ratio("a stored study with a new caption", *map(_after_a_caption, both), 0.4)
        for case, (code, floor) in _FIRST_USES.items():
            then, now = np.min(
                [[_first_use(each, code) for each in both] for _ in range(2)], axis=0
            )
            yield _ratio(case, then, now, floor)


def installing() -> Iterator[Ratio]:
    """With empty caches of pip and uv."""
    with on_cores(2), checkout_of(_RELEASE) as released, checkout_of("HEAD") as latest:
        then, now = (
            _seconds(each, "make", "run", PIP_NO_CACHE_DIR="1", UV_CACHE_DIR=str(each / "uv"))
            for each in (released, latest)
        )
    yield _ratio("make run in a fresh clone", then, now, 0.4)


class _CompactGA:
    def __init__(self, n: int, rng: np.random.Generator) -> None:
        self._frequencies = np.full(n, 0.5)
        self._rng = rng

    def ask(self) -> np.ndarray:
        return (self._rng.random((2, len(self._frequencies))) < self._frequencies).astype(int)

    def tell(self, strings: np.ndarray, values: np.ndarray) -> None:
        better, worse = strings if values[0] >= values[1] else strings[::-1]
        margin = 1 / len(better)
        self._frequencies = np.clip(self._frequencies + (better - worse) / 200, margin, 1 - margin)


def own_search() -> Iterator[Ratio]:
    n = 100
    runs = 10

    def in_oas() -> int:
        rule = [oas.Stage("python", search=_CompactGA)]
        return oas.simulate(rule, n, runs=runs, budget=10**6).evaluations.sum()

    def in_a_plain_loop() -> int:
        evaluations = 0
        for seed in range(runs):
            search = _CompactGA(n, np.random.default_rng(seed))
            best = 0
            while best < n:
                strings = search.ask()
                values = strings.sum(axis=1)
                search.tell(strings, values)
                best = values.max()
                evaluations += len(values)
        return evaluations

    ours, plain = best_times(in_oas, in_a_plain_loop)
    detail = f"{1e6 * ours:.1f} µs, {1e6 * plain:.1f} µs"
    yield Ratio("your own cGA ÷ the same in a plain loop", ours / plain, detail, 1.5)
