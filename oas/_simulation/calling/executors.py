"""Calls on a user's `concurrent.futures.Executor`, which oas neither starts nor shuts down."""

import pickle
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import cached_property, partial

from oas._errors import OasError
from oas._input.numbers import shortened
from oas._simulation.calling.futures import broken_executor, call_at_once
from oas._simulation.calling.outcomes import Call, Caller, Function, Outcome, attempt_within
from oas._simulation.calling.workers import pickled_function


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

    def submit(call: Call) -> Future[Outcome]:
        try:
            return executor.submit(travelling, call)
        except Exception as error:
            raise broken_executor(error) from None

    yield partial(call_at_once, submit)
