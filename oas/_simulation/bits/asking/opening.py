"""The asker that a job needs."""

from collections.abc import Iterator
from contextlib import contextmanager

from oas._compiling.user.importing.loading import Imports
from oas._plan.job import Job
from oas._simulation.archive.archive import Archive
from oas._simulation.bits.asking.asker import Asker
from oas._simulation.bits.asking.noisy import NoisyAsker


@contextmanager
def opened_asker(job: Job, index: int = 0, imports: Imports | None = None) -> Iterator[Asker]:
    problem = job.problem
    if problem.is_noisy:
        asker: Asker = NoisyAsker(job, index)
    else:
        asker = Asker(job, index, Archive(problem.space, problem.sign))
    with asker.ahead.opened(imports):
        yield asker
