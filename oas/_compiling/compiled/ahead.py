"""Compiling on a second core what will be needed next.

numba compiles one function at a time in a process. So another process does it, and leaves the
result in the cache. It starts only when the cache has been found to lack something, and ends with
the work that it helps. Nothing depends on it: what it has not finished in time is compiled here.
"""

import multiprocessing
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

Task = Callable[[], object]
"""It compiles something, and can be pickled."""

_HELPER = """
import gc, pickle, sys
gc.disable()
sys.path[:] = pickle.load(sys.stdin.buffer)
for task in pickle.load(sys.stdin.buffer):
    task()
"""
_waiting: dict[ExitStack, Sequence[Task]] = {}


@contextmanager
def compiling_ahead(tasks: Sequence[Task]) -> Iterator[None]:
    """In the order in which they should be done."""
    with ExitStack() as helping:
        _waiting[helping] = tasks
        helping.callback(_waiting.pop, helping, None)
        yield


def start_what_waits() -> None:
    """For the first of the threads that have asked. They mostly want the same."""
    for helping, tasks in list(_waiting.items())[:1]:
        _waiting.clear()
        if tasks and _has_a_spare_core():
            with suppress(OSError, pickle.PicklingError, AttributeError, TypeError):
                helper = _started(tasks)
                helping.callback(helper.wait)
                helping.callback(helper.kill)


def _has_a_spare_core() -> bool:
    """A worker has none. And in a frozen program, `sys.executable` is that program."""
    import joblib

    is_a_worker = multiprocessing.current_process().name != "MainProcess"
    return not is_a_worker and not getattr(sys, "frozen", False) and joblib.cpu_count() > 1


def _started(tasks: Sequence[Task]) -> subprocess.Popen[bytes]:
    with tempfile.TemporaryFile() as orders:
        pickle.dump(sys.path, orders)
        pickle.dump(tasks, orders)
        orders.seek(0)
        silent = subprocess.DEVNULL
        command = [sys.executable, "-c", _HELPER]
        return subprocess.Popen(command, stdin=orders, stdout=silent, stderr=silent)
