"""The time that is left for a call. While numba compiles the function, the clock stands still."""

import math
import threading
import time
from collections.abc import Callable
from functools import cache

_of_this_thread = threading.local()


class Countdown:
    """A clock that stands still until it is started. One thread may set it while another reads."""

    def __init__(self, seconds: float) -> None:
        self._most_left = seconds
        self._deadline = math.inf

    @property
    def left(self) -> float:
        return min(self._most_left, self._deadline - time.monotonic())

    def set_running(self, is_running: bool) -> None:
        self._most_left = self.left
        if is_running:
            self._deadline = time.monotonic() + self._most_left
        else:
            self._deadline = math.inf


def pause_while_compiling(set_running: Callable[[bool], object]) -> None:
    """From now on, for whatever this thread compiles."""
    _listen_to_numba()
    _of_this_thread.set_running = set_running
    _of_this_thread.depth = 0


def _note_compiler(change: int) -> None:
    """Compilations nest, and only the outermost counts."""
    if not hasattr(_of_this_thread, "set_running"):
        return
    was_running = _of_this_thread.depth == 0
    _of_this_thread.depth += change
    is_running = _of_this_thread.depth == 0
    if is_running != was_running:
        _of_this_thread.set_running(is_running)


@cache
def _listen_to_numba() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, event: object) -> None:
            _note_compiler(+1)

        def on_end(self, event: object) -> None:
            _note_compiler(-1)

    event.register("numba:compiler_lock", Listener())
