"""Calls that are made at once, each as a future."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from oas._errors import OasError, describe
from oas._simulation.calling.outcomes import KILLED, SECONDS_PER_WAIT, Call, Outcome, Receiver

Submit = Callable[[Call], Future[Outcome]]


def call_at_once(submit: Submit, calls: Sequence[Call], receive: Receiver) -> None:
    """After Ctrl-C, the calls that have finished are still received."""
    under_way: dict[Future[Outcome], Call] = {}
    suspects = []
    try:
        for call in calls:
            under_way[submit(call)] = call
        for future in _as_they_end(list(under_way)):
            if _has_lost_its_dask_worker(future) and len(calls) > 1:
                suspects.append(under_way[future])
            else:
                receive(under_way[future], _outcome_of(future))
            del under_way[future]
    except KeyboardInterrupt:
        for future, call in under_way.items():
            if future.done() and not future.cancelled() and not future.exception():
                receive(call, future.result())
        raise
    finally:
        for future in under_way:
            future.cancel()
    for call in suspects:  # Dask blames all calls on a worker that dies. Alone, each shows its own.
        call_at_once(submit, [call], receive)


def _as_they_end(futures: list[Future[Outcome]]) -> Iterator[Future[Outcome]]:
    """Like `as_completed`, which would wait in one piece."""
    while futures:
        ended, _ = wait(futures, SECONDS_PER_WAIT, FIRST_COMPLETED)
        yield from (future for future in futures if future in ended)
        futures = [future for future in futures if future not in ended]


def _has_lost_its_dask_worker(future: Future[Outcome]) -> bool:
    return not future.cancelled() and type(future.exception()).__name__ == "KilledWorker"


def _outcome_of(future: Future[Outcome]) -> Outcome:
    if _has_lost_its_dask_worker(future):
        return KILLED
    try:
        return future.result()
    except Exception as error:
        raise broken_executor(error) from None


def broken_executor(error: Exception) -> OasError:
    if isinstance(error, OasError):
        return error
    return OasError(f"executor: has failed: {describe(error)}")
