"""Who performs the tasks: this thread, a pool of threads or of processes, or a Dask cluster."""

import os
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager

from oas._experiments.config.schema import Executor
from oas._experiments.sweep.cluster import DaskWorkers, dask_workers
from oas._experiments.sweep.tasks import Done, Task, Wanted, perform
from oas._simulation.calling.outcomes import Caller, Function
from oas._simulation.calling.processes import die_with
from oas._simulation.calling.workers import calling_in_workers

_WORTH_THREADS_SECONDS = 0.05
_WORTH_PROCESSES_SECONDS = 1.0


def _in_parallel(
    tasks: Sequence[Task], wanted: Wanted, jobs: int, **backend: object
) -> Iterator[Done]:
    import joblib

    with joblib.parallel_config(**backend):
        parallel = joblib.Parallel(
            jobs, return_as="generator_unordered", batch_size=1, max_nbytes=None
        )
        yield from parallel(joblib.delayed(perform)(task) for task in tasks if wanted(task))


def local_cores() -> int:
    import joblib

    return joblib.cpu_count()


class LocalWorkers:
    """Compiled engines release the GIL, so threads do. A Python function needs processes."""

    def __init__(self, jobs: int) -> None:
        self.count = jobs

    def calling(self, function: Function, timeout: float | None) -> AbstractContextManager[Caller]:
        return calling_in_workers(function, self.count, timeout)

    def perform(self, tasks: Sequence[Task], wanted: Wanted) -> Iterator[Done]:
        compiled = [task for task in tasks if not task.holds_the_gil]
        rest = yield from self._here(compiled, wanted, _WORTH_THREADS_SECONDS)
        if rest:
            yield from _in_parallel(rest, wanted, self.count, backend="threading")
        interpreted = [task for task in tasks if task.holds_the_gil]
        rest = yield from self._here(interpreted, wanted, _WORTH_PROCESSES_SECONDS)
        if rest:
            yield from self._in_processes(rest, wanted)

    def _here(
        self, tasks: list[Task], wanted: Wanted, seconds: float
    ) -> Generator[Done, None, list[Task]]:
        """Perform tasks while that looks quicker than starting workers. Return the others."""
        if self.count > 1 and sum(task.seconds for task in tasks) > seconds:
            return tasks
        spent = 0.0
        for index, task in enumerate(tasks):
            if self.count > 1 and spent > _WORTH_PROCESSES_SECONDS:
                return tasks[index:]
            if wanted(task):
                began = time.monotonic()
                done = perform(task)
                spent += time.monotonic() - began
                yield done
        return []

    def _in_processes(self, tasks: list[Task], wanted: Wanted) -> Iterator[Done]:
        from concurrent.futures.process import BrokenProcessPool

        backend = {"backend": "loky", "initializer": die_with, "initargs": (os.getpid(),)}
        left = {(task.owner, task.first): task for task in tasks}
        try:
            for done in _in_parallel(tasks, wanted, self.count, **backend):
                del left[done.owner, done.first]
                yield done
        except BrokenProcessPool:
            # A dead worker takes the pool with it. Going by configuration finds the culprit.
            owners = dict.fromkeys(owner for owner, _ in left)
            if len(owners) == 1:
                yield Done(*next(iter(left)), "a worker process died: a crash, or out of memory")
                return
            for owner in owners:
                yield from self._in_processes(
                    [t for t in left.values() if t.owner == owner], wanted
                )


Workers = LocalWorkers | DaskWorkers


@contextmanager
def workers(executor: Executor, jobs: int | None) -> Iterator[Workers]:
    count = jobs if jobs and jobs > 0 else local_cores()
    if executor.name == "local":
        yield LocalWorkers(count)
    else:
        with dask_workers(executor.address, count) as cluster:
            yield cluster
