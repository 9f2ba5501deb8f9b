"""joblib's worker processes, each in a pool of its own, so that one can die or be killed alone."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial

import cloudpickle

from oas._calling.futures import call_at_once
from oas._calling.outcomes import KILLED, Call, Caller, Function, Outcome, attempt, timed_out
from oas._errors import OasError, describe

_SIGNAL_AT_THE_PARENTS_DEATH = 1
"""An option of Linux's `prctl`."""
_function: Function
"""In a worker."""


def die_with(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end when it does, even by SIGKILL."""
    import psutil

    def watch() -> None:
        # Not by os.getppid(), which stays the same on Windows.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _start_worker(parent: int) -> None:
    die_with(parent)
    if sys.platform == "linux":  # A call that hangs in C code may keep that thread from running.
        ctypes.CDLL(None).prctl(_SIGNAL_AT_THE_PARENTS_DEATH, signal.SIGKILL)


def _load(pickled: bytes) -> None:
    global _function
    _function = pickle.loads(pickled)
    getattr(_function, "prepare", bool)()


def _attempt(call: Call) -> Outcome:
    return attempt(_function, call)


def pickled_function(function: Function) -> bytes:
    try:
        return cloudpickle.dumps(function)
    except Exception as error:
        raise OasError(
            f"f: cannot be sent to another process ({describe(error)}); open what it needs inside "
            "it, or give a ThreadPoolExecutor as `executor`"
        ) from None


class _Workers:
    """Each of its threads starts one process when it first needs it, and waits for its calls."""

    def __init__(self, function: Function, timeout: float | None) -> None:
        self._pickled = pickled_function(function)
        self._timeout = timeout
        self._by_thread: dict[int, Executor] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def attempt(self, call: Call) -> Outcome:
        thread = threading.get_ident()
        future = self._ready(thread).submit(_attempt, call)
        if self._timeout and not wait([future], self._timeout).done:
            self._kill(thread)
            return timed_out(self._timeout)
        try:
            return future.result()
        except BrokenExecutor:
            self._kill(thread)
            return KILLED

    def _ready(self, thread: int) -> Executor:
        """Starting takes none of the timeout."""
        from joblib.externals.loky import ProcessPoolExecutor

        with self._lock:
            if self._is_closed:
                raise OasError("the workers are closed")
            if thread in self._by_thread:
                return self._by_thread[thread]
            worker = ProcessPoolExecutor(1, initializer=_start_worker, initargs=(os.getpid(),))
            self._by_thread[thread] = worker
            loading = worker.submit(_load, self._pickled)
        try:
            loading.result()
        except OasError:
            raise
        except Exception as error:
            raise OasError(f"f: a worker cannot load it: {describe(error)}") from None
        return worker

    def _kill(self, thread: int) -> None:
        """With all that it has started."""
        with self._lock:
            worker = self._by_thread.pop(thread, None)
        if worker:
            worker.shutdown(kill_workers=True)  # type: ignore[call-arg]

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            threads = list(self._by_thread)
        with ThreadPoolExecutor(len(threads) or 1) as killers:
            list(killers.map(self._kill, threads))


@contextmanager
def calling_in_workers(function: Function, count: int, timeout: float | None) -> Iterator[Caller]:
    workers = _Workers(function, timeout)
    threads = ThreadPoolExecutor(count)
    try:
        yield partial(call_at_once, lambda call: threads.submit(workers.attempt, call))
    finally:
        workers.close()
        threads.shutdown(cancel_futures=True)
