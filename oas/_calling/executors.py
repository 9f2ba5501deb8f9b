"""Calls on a user's `concurrent.futures.Executor`, which oas neither starts nor shuts down."""

import pickle
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import cached_property

from oas._calling.outcomes import KILLED, Call, Caller, Function, Outcome, attempt_within
from oas._calling.workers import pickled_function
from oas._errors import OasError, describe
from oas._input.numbers import shortened


class _Travelling:
    """Threads share the function. It goes to a process by cloudpickle, which takes lambdas."""

    def __init__(self, function: Function, timeout: float | None) -> None:
        self._function = function
        self._timeout = timeout

    def __call__(self, call: Call) -> Outcome:
        return attempt_within(self._timeout, self._function, call)

    @cached_property
    def _pickled(self) -> bytes:
        return pickled_function(self._function)

    def __reduce__(self) -> tuple[object, ...]:
        return _arrived, (self._pickled, self._timeout)


def _arrived(pickled: bytes, timeout: float | None) -> _Travelling:
    return _Travelling(pickle.loads(pickled), timeout)


def checked_executor(given: object) -> Executor:
    """A Dask client stands for its executor."""
    executor = given.get_executor(pure=False) if hasattr(given, "get_executor") else given
    if not isinstance(executor, Executor):
        raise OasError(f"executor: must be a concurrent.futures.Executor, not {shortened(given)}")
    return executor


@contextmanager
def calling_on(executor: Executor, function: Function, timeout: float | None) -> Iterator[Caller]:
    travelling = _Travelling(function, timeout)
    under_way: set[Future[Outcome]] = set()

    def caller(call: Call) -> Future[Outcome]:
        try:
            future = executor.submit(travelling, call)
        except Exception as error:
            raise _broken(error) from None
        under_way.add(future)
        future.add_done_callback(under_way.discard)
        return future

    try:
        yield caller
    finally:
        for future in list(under_way):
            future.cancel()


def outcome_of(future: Future[Outcome]) -> Outcome:
    """Of any caller's future that is done."""
    try:
        return future.result()
    except Exception as error:
        if type(error).__name__ == "KilledWorker":  # Dask goes on with other workers.
            return KILLED
        raise _broken(error) from None


def _broken(error: Exception) -> OasError:
    if isinstance(error, OasError):
        return error
    return OasError(f"executor: has failed: {describe(error)[:300]}")
