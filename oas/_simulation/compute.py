"""The way into the engines that sample. Each is imported on first use, as numba is slow to load."""

from importlib import import_module

from oas._calling.outcomes import Calling
from oas._plan.job import Job
from oas._results.runs import Runs
from oas._user.importing.loading import Imports


def simulate(job: Job, first: int, count: int) -> Runs:
    """Runs `first` to `first + count - 1` of a job whose engine samples."""
    module = "bits.engine" if job.engine == "bits" else "levelwise.levels"
    return import_module(f"oas._engines.{module}").simulate(job, first, count)


def simulate_with(imports: Imports, job: Job, first: int, count: int) -> Runs:
    """On strings, with these imports of a user's code."""
    return import_module("oas._engines.bits.engine").simulate(job, first, count, imports=imports)


def simulate_by(calling: Calling, job: Job, first: int, count: int) -> Runs:
    """In rounds, whose calls are made in this way."""
    return import_module("oas._engines.bits.engine").simulate(job, first, count, calling=calling)
