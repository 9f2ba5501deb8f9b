"""The way into the engines. Each is imported on first use, as numba is slow to load."""

from collections.abc import Callable
from importlib import import_module

from oas._plan.job import Job
from oas._results.expectation import Expectation
from oas._results.runs import Runs

WHEN_COMPILING: list[Callable[[], object]] = []
"""Each is called once, when numba first finds something missing from its cache."""


def simulate(job: Job, first: int, count: int) -> Runs:
    """Runs `first` to `first + count - 1` of a job whose engine samples."""
    module = "bits.engine" if job.engine == "bits" else "onemax.levels"
    return import_module(f"oas._engines.{module}").simulate(job, first, count)


def solve(job: Job) -> Expectation:
    return import_module(f"oas._engines.onemax.{job.engine}").solve(job)
