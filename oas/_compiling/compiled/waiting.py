"""Waiting for the compiler: whoever is at a terminal is told, and no time limit counts it."""

import gc
import sys
import threading
import time

from numba.core import event

from oas._compiling.compiled.ahead import start_what_waits
from oas._input.terminal.bars import Bar, terminal

_NOTICE = "oas is compiling what this needs. That takes some seconds, and happens once."


class _Announcer(event.Listener):
    """numba runs no pass for what it finds in its cache."""

    has_told = False

    def on_start(self, event: event.Event) -> None:
        if not str(event.data.get("module")).startswith("oas."):
            return
        start_what_waits()
        if not self.has_told and terminal():
            self.has_told = True
            Bar.write(_NOTICE, sys.stderr)

    def on_end(self, event: event.Event) -> None:
        pass


class _Stopwatch(event.Listener):
    """It runs while any thread holds numba's lock, or waits for it.

    Meanwhile the garbage collector rests: compiling makes millions of objects, and looking through
    them takes a tenth of its time.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._began = 0.0
        self._total = 0.0
        self._was_collecting = False

    def on_start(self, event: event.Event) -> None:
        with self._lock:
            if self._depth == 0:
                self._began = time.monotonic()
                self._was_collecting = gc.isenabled()
                gc.disable()
            self._depth += 1

    def on_end(self, event: event.Event) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._total += time.monotonic() - self._began
                if self._was_collecting:
                    gc.enable()

    def time_without_it(self) -> float:
        with self._lock:
            return (self._began if self._depth else time.monotonic()) - self._total


_STOPWATCH = _Stopwatch()


def listen_to_numba() -> None:
    event.register("numba:run_pass", _Announcer())
    event.register("numba:compiler_lock", _STOPWATCH)


def search_time() -> float:
    """A clock like `time.monotonic`, which stands still while numba compiles."""
    return _STOPWATCH.time_without_it()
