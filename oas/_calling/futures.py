"""Calls that are made at once, each as a future."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, as_completed

from oas._calling.outcomes import KILLED, Call, Outcome, Receiver
from oas._errors import OasError, describe

Submit = Callable[[Call], Future[Outcome]]


def call_at_once(submit: Submit, calls: Sequence[Call], receive: Receiver) -> None:
    """After Ctrl-C, the calls that have finished are still received."""
    under_way: dict[Future[Outcome], Call] = {}
    try:
        for call in calls:
            under_way[submit(call)] = call
        for future in as_completed(list(under_way)):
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


def _outcome_of(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":  # Dask goes on with other workers.
            return KILLED
        raise broken_executor(error) from None


def broken_executor(error: Exception) -> OasError:
    if isinstance(error, OasError):
        return error
    return OasError(f"executor: has failed: {describe(error)[:300]}")
