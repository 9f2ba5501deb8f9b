"""Worker processes of oas's own. Each stands alone, so that one can die or be killed alone.

They are started as joblib starts its own, but belong to no pool. A pool would replace a worker
whose memory has grown, and the function would lose whatever it has loaded.
"""

import ctypes
import math
import os
import pickle
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection

import cloudpickle

from oas._errors import OasError, describe
from oas._simulation.calling.futures import call_at_once
from oas._simulation.calling.outcomes import (
    KILLED,
    Call,
    Caller,
    Function,
    Outcome,
    attempt,
    timed_out,
)
from oas._simulation.calling.processes import die_with, kill_with_descendants
from oas._simulation.calling.timeouts import Countdown, pause_while_compiling

_SIGNAL_AT_THE_PARENTS_DEATH = 1
"""An option of Linux's `prctl`."""
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_LONGEST_WAIT_SECONDS = 60.0


def pickled_function(function: Function) -> bytes:
    try:
        return cloudpickle.dumps(function)
    except Exception as error:
        raise OasError(
            f"f: cannot be sent to another process ({describe(error)}); open what it needs inside "
            "it, or give a ThreadPoolExecutor as `executor`"
        ) from None


def _serve(connection: Connection, parent: int, has_a_timeout: bool) -> None:
    """A worker's life. It sends whether a call's time is running, then its outcome or an error."""
    die_with(parent)
    if sys.platform == "linux":  # A call that hangs in C code may keep all threads from running.
        ctypes.CDLL(None).prctl(_SIGNAL_AT_THE_PARENTS_DEATH, signal.SIGKILL)
    with suppress(EOFError, ConnectionError):  # The parent has gone.
        try:
            function = _loaded(connection.recv_bytes())
            if has_a_timeout:
                pause_while_compiling(connection.send)
            while True:
                call = connection.recv()
                connection.send(True)
                outcome = attempt(function, call)
                _flush_what_was_printed()
                connection.send(outcome)
        except (OasError, KeyboardInterrupt) as error:
            connection.send(error)


def _loaded(pickled: bytes) -> Function:
    try:
        function = pickle.loads(pickled)
        getattr(function, "prepare", bool)()
    except OasError:
        raise
    except Exception as error:
        raise OasError(f"f: a worker cannot load it: {describe(error)}") from None
    return function


def _flush_what_was_printed() -> None:
    """A worker is ended by a kill, which would lose it."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


class _Worker:
    def __init__(self, timeout: float | None, environment: dict[str, str]) -> None:
        from joblib.externals.loky.backend import get_context

        context = get_context("loky")
        self._timeout = timeout
        self._connection, its_end = context.Pipe()
        arguments = its_end, os.getpid(), timeout is not None
        self._process = context.Process(target=_serve, args=arguments, env=environment)
        self._process.start()
        its_end.close()
        self.has_ended = False

    def load(self, pickled: bytes) -> None:
        with suppress(OSError):  # The first call tells that it has died.
            self._connection.send_bytes(pickled)

    def attempt(self, call: Call) -> Outcome | None:
        """None if it has died before it could begin, so that the call is not to blame."""
        countdown = Countdown(self._timeout or math.inf)
        has_begun = False
        with suppress(OSError):  # It may have left an error to read.
            self._connection.send(call)
        while True:
            message = self._next_message(min(countdown.left, _LONGEST_WAIT_SECONDS))
            if isinstance(message, Outcome):
                return message
            if isinstance(message, BaseException):
                raise message
            if isinstance(message, bool):
                has_begun = True
                countdown.set_running(message)
            elif self.has_ended:
                return KILLED if has_begun else None
            elif self._timeout and countdown.left <= 0:
                self.has_ended = True
                return timed_out(self._timeout)

    def _next_message(self, seconds: float) -> object:
        """None if it has sent nothing in that time, or has died."""
        try:
            if self._connection.poll(max(seconds, 0)):
                return self._connection.recv()
        except (EOFError, OSError):
            self.has_ended = True
        return None

    def kill(self) -> None:
        """With all that it has started."""
        kill_with_descendants(self._process.pid)
        self._process.join()


class _Workers:
    """Each of its threads starts one process when it first needs it, and waits for its calls."""

    def __init__(self, function: Function, count: int, timeout: float | None) -> None:
        self._pickled = pickled_function(function)
        self._timeout = timeout
        self._environment = _share_of_the_cores(count)
        self._by_thread: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def attempt(self, call: Call) -> Outcome:
        outcome = self._attempt_once(call)
        if outcome is None:  # It has died while it was idle.
            outcome = self._attempt_once(call)
        if outcome is None:
            raise OasError("f: a worker has died while loading it: a crash, or out of memory")
        return outcome

    def _attempt_once(self, call: Call) -> Outcome | None:
        thread = threading.get_ident()
        worker = self._by_thread.get(thread) or self._started(thread)
        outcome = worker.attempt(call)
        if worker.has_ended:
            self._kill(thread)
        return outcome

    def _started(self, thread: int) -> _Worker:
        with self._lock:
            if self._is_closed:
                raise OasError("the workers are closed")
            worker = self._by_thread[thread] = _Worker(self._timeout, self._environment)
        worker.load(self._pickled)
        return worker

    def _kill(self, thread: int) -> None:
        with self._lock:
            worker = self._by_thread.pop(thread, None)
        if worker:
            worker.kill()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            threads = list(self._by_thread)
        for thread in threads:
            self._kill(thread)


def _share_of_the_cores(workers: int) -> dict[str, str]:
    """For the threads of BLAS and the like, unless the user has set a limit."""
    import joblib

    if any(name in os.environ for name in _THREAD_LIMITS):
        return {}
    return dict.fromkeys(_THREAD_LIMITS, str(max(1, joblib.cpu_count() // workers)))


@contextmanager
def calling_in_workers(function: Function, count: int, timeout: float | None) -> Iterator[Caller]:
    workers = _Workers(function, count, timeout)
    threads = ThreadPoolExecutor(count)
    try:
        yield partial(call_at_once, lambda call: threads.submit(workers.attempt, call))
    finally:
        workers.close()
        threads.shutdown(cancel_futures=True)
