"""The asker that a job needs."""

from collections.abc import Iterator
from contextlib import contextmanager

from oas._archive.archive import Archive
from oas._engines.bits.asking.asker import Asker
from oas._engines.bits.asking.noisy import NoisyAsker
from oas._plan.job import Job
from oas._user.importing.loading import Imports


@contextmanager
def opened_asker(job: Job, index: int = 0, imports: Imports | None = None) -> Iterator[Asker]:
    problem = job.problem
    if problem.is_noisy:
        asker: Asker = NoisyAsker(job, index)
    else:
        asker = Asker(job, index, Archive(problem.space, problem.sign))
    with asker.ahead.opened(imports):
        yield asker
