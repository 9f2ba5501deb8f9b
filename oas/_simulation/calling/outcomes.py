"""One call, and what has come of it."""

import math
import pickle
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager
from typing import NamedTuple

import cloudpickle

from oas._errors import BadAnswer, ImportFailed, describe
from oas._input.answers import as_fitness
from oas._simulation.calling.timeouts import Countdown, pause_while_compiling


class Call(NamedTuple):
    string: bytes
    draw: tuple[int, ...] = ()
    """Under noise, it tells this call from each other one with the same string."""


Function = Callable[[Call], object]
Receiver = Callable[[Call, "Outcome"], object]
Caller = Callable[[Sequence[Call], Receiver], None]
"""A caller makes the calls, and hands each to the receiver as soon as it has finished."""
Calling = Callable[[Function, float | None], AbstractContextManager[Caller]]
"""A way to open a caller, given the function and the timeout."""


class Outcome(NamedTuple):
    value: float = math.nan
    cause: str = ""
    """The cause of a failure, as words after the function's name: `raised ValueError: …`."""
    error: BaseException | None = None
    seconds: float = 0.0

    def __reduce__(self) -> tuple[object, ...]:
        """An exception that cannot travel stays behind. The cause tells of it."""
        try:
            error = pickle.loads(cloudpickle.dumps(self.error))
        except Exception:
            error = None
        return _arrived, (self.value, self.cause, cloudpickle.dumps(error), self.seconds)


def _arrived(value: float, cause: str, pickled_error: bytes, seconds: float) -> Outcome:
    try:
        error = pickle.loads(pickled_error)
    except Exception:  # Its class may be unknown here.
        error = None
    return Outcome(value, cause, error, seconds)


SECONDS_PER_WAIT = 0.2
"""Windows lets no Ctrl-C into a wait, so a long one is made of short ones."""
KILLED = Outcome(cause="killed its worker: a crash, or out of memory", seconds=math.inf)


def timed_out(timeout: float) -> Outcome:
    return Outcome(cause=f"took more than the timeout of {timeout:g} s", seconds=timeout)


def attempt(function: Function, call: Call) -> Outcome:
    began = time.monotonic()
    try:
        value = as_fitness(function(call))
    except ImportFailed:
        raise  # No point is to blame.
    except BadAnswer as error:
        return Outcome(cause=str(error), seconds=time.monotonic() - began)
    except (Exception, SystemExit) as error:
        cause = f"raised {describe(error)}"
        return Outcome(cause=cause, error=error, seconds=time.monotonic() - began)
    return Outcome(value, "", None, time.monotonic() - began)


def attempt_within(timeout: float | None, function: Function, call: Call) -> Outcome:
    """Where no process can be killed. A call that takes too long is left behind in a thread."""
    if timeout is None:
        return attempt(function, call)
    future: Future[Outcome] = Future()
    countdown = Countdown(timeout)

    def in_the_thread() -> None:
        try:
            pause_while_compiling(countdown.set_running)
            countdown.set_running(True)
            outcome = attempt(function, call)
            countdown.set_running(False)
            future.set_result(outcome)
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=in_the_thread, daemon=True)
    thread.start()
    while thread.is_alive() and countdown.left > 0:
        thread.join(min(countdown.left, SECONDS_PER_WAIT))
    return future.result() if countdown.left > 0 else timed_out(timeout)


def calling_here(function: Function, timeout: float | None = None) -> Caller:
    def caller(calls: Sequence[Call], receive: Receiver) -> None:
        for call in calls:
            receive(call, attempt_within(timeout, function, call))

    return caller
