"""Whole commands, each in a new process."""

import itertools
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from benchmarks.measure import Ratio, best_times, on_cores, process

_SEEDS = itertools.count()


def _run(folder: Path, *overrides: str) -> tuple[float, float]:
    """With a new seed, so that nothing is reused."""
    return process(folder, "oas.run", f"seed={next(_SEEDS)}", *overrides)


@contextmanager
def _existing_store() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        _run(Path(folder), "n=2^14")
        yield Path(folder)


def startup() -> Iterator[Ratio]:
    with _existing_store() as folder:
        shutil.copy(Path(__file__).with_name("mlflow_only.py"), folder)

        def main_job() -> None:
            _run(folder, "switch=kfail", "n=2^10,2^14", "-m")

        def yardstick() -> None:
            process(folder, "mlflow_only")

        ours, theirs = best_times(main_job, yardstick)
    yield Ratio("the main job ÷ MLflow alone", ours / theirs, f"{ours:.1f} s, {theirs:.1f} s", 1.5)


def cores() -> Iterator[Ratio]:
    with _existing_store() as folder:

        def long_job(count: int) -> None:
            with on_cores(count):
                _run(folder, "n=2^22", "runs=2000")

        one, two = best_times(partial(long_job, 1), partial(long_job, 2), rounds=2)
    yield Ratio("one core ÷ two cores", one / two, f"{one:.0f} s, {two:.0f} s", at_least=1.8)


def scale() -> Iterator[Ratio]:
    pairs = {
        "1,000 ÷ 100 configurations": [
            ("n=64", f"switch.k=range(1,{k + 1})", "-m") for k in (1000, 100)
        ],
        "10^6 ÷ 10^5 runs": [("n=1024", f"runs={runs}") for runs in (10**6, 10**5)],
    }
    with _existing_store() as folder:
        for name, commands in pairs.items():
            (seconds, peak), (tenth, its_peak) = (_run(folder, *command) for command in commands)
            yield Ratio(f"{name}, time", seconds / tenth, f"{seconds:.0f} s, {tenth:.0f} s", 10)
            yield Ratio(f"{name}, memory", peak / its_peak, f"{peak:.0f}, {its_peak:.0f} MiB", 10)
        seconds, peak = _run(folder, "n=2^28", "runs=4")
    yield Ratio(
        "levels, n = 2^28 ÷ 1 GiB", peak / 1024, f"{peak:.0f} MiB, 4 runs in {seconds:.0f} s", 1
    )
