"""The way into the engines that sample. Each is imported on first use, as numba is slow to load."""

from importlib import import_module

from oas._compiling.user.importing.loading import Imports
from oas._plan.job import Job
from oas._plan.results.runs import Runs
from oas._simulation.calling.outcomes import Calling


def simulate(job: Job, first: int, count: int) -> Runs:
    """Runs `first` to `first + count - 1` of a job whose engine samples."""
    module = "_simulation.bits.engine" if job.engine == "bits" else "_analysis.levelwise.levels"
    return import_module(f"oas.{module}").simulate(job, first, count)


def simulate_with(imports: Imports, job: Job, first: int, count: int) -> Runs:
    """On strings, with these imports of a user's code."""
    return import_module("oas._simulation.bits.engine").simulate(job, first, count, imports=imports)


def simulate_by(calling: Calling, job: Job, first: int, count: int) -> Runs:
    """In rounds, whose calls are made in this way."""
    return import_module("oas._simulation.bits.engine").simulate(job, first, count, calling=calling)
