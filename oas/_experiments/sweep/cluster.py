"""Performing tasks on a Dask cluster."""

import itertools
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import TYPE_CHECKING

from oas._errors import OasError, describe
from oas._experiments.sweep.tasks import Done, Task, Wanted, perform
from oas._simulation.calling.executors import calling_on, checked_executor
from oas._simulation.calling.outcomes import Caller, Function

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 15
_LEAST_SUBMITTED = 128
"""Enough tasks for a cluster that grows meanwhile."""


class DaskWorkers:
    """joblib's Dask backend would not do: with one worker thread it computes in this process."""

    def __init__(self, client: "Client") -> None:
        self._client = client
        self._threads = sum(client.nthreads().values())
        self.count = max(2, self._threads)  # More workers may still be queueing.

    def calling(self, function: Function, timeout: float | None) -> AbstractContextManager[Caller]:
        return calling_on(checked_executor(self._client), function, timeout)

    def perform(self, tasks: Sequence[Task], wanted: Wanted) -> Iterator[Done]:
        from distributed import as_completed

        if self._threads == 0:
            print("The scheduler has no workers yet. Waiting …", file=sys.stderr, flush=True)
        futures = (self._client.submit(perform, task, pure=False) for task in tasks if wanted(task))
        try:
            under_way = as_completed(
                itertools.islice(futures, max(_LEAST_SUBMITTED, 2 * self.count)),
                loop=self._client.loop,
            )
            for future in under_way:
                yield future.result()
                under_way.update(itertools.islice(futures, 1))
        except Exception as error:
            raise OasError(
                f"executor: the Dask cluster failed ({describe(error)}); "
                "the same command goes on from the finished batches"
            ) from None


@contextmanager
def dask_workers(address: str | None, count: int) -> Iterator[DaskWorkers]:
    """The workers of the scheduler at `address`, or else `count` new ones on this machine."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise OasError(
            "executor: dask needs an extra: pip install '.[dask]' in oas's folder"
        ) from None
    with ExitStack() as stack:
        # Dask's many loggers would each tell, with tracebacks, what one message of ours says.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable(logging.ERROR)
        try:
            cluster = address or stack.enter_context(
                LocalCluster(
                    n_workers=count,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    silence_logs=logging.CRITICAL,
                )
            )
            client = stack.enter_context(Client(cluster, timeout=_CONNECT_SECONDS))
        except (OSError, ValueError) as error:
            raise OasError(
                f"executor.address: no scheduler at {address}: {describe(error)}"
            ) from None
        yield DaskWorkers(client)
