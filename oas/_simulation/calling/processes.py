"""Ending a process together with all that it has started, such as a user's simulator."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

_SECONDS_PER_LOOK = 0.1
_GUARD = "read line; kill -KILL 0"
"""A shell that kills its process group as soon as its input is closed."""


def die_with(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end when it does, even by SIGKILL."""
    import psutil

    def watch() -> None:
        # Not by os.getppid(), which stays the same on Windows.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_SECONDS_PER_LOOK)
        kill_descendants(os.getpid())
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    if sys.platform != "win32":
        _take_descendants_along()


def _take_descendants_along() -> None:
    """A process that crashes cannot clean up. So a guard waits for the end of a pipe from it."""
    os.setsid()
    reading, writing = os.pipe()
    quiet = subprocess.DEVNULL
    subprocess.Popen(["/bin/sh", "-c", _GUARD], stdin=reading, stdout=quiet, stderr=quiet)
    os.close(reading)
    held = [writing]

    def let_go_in_a_fork() -> None:
        if held:
            os.close(held.pop())

    os.register_at_fork(after_in_child=let_go_in_a_fork)


def kill_descendants(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for child in psutil.Process(pid).children():
            with suppress(psutil.Error):
                # This helper of multiprocessing ends by itself, and first frees shared memory.
                if "resource_tracker" not in " ".join(child.cmdline()):
                    kill_with_descendants(child.pid)


def kill_with_descendants(pid: int) -> None:
    """The process must be a child that has not been waited for, so that its id is still its own."""
    import psutil

    family = []
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        family = [process, *process.children(recursive=True)]
    if sys.platform != "win32":
        with suppress(OSError):  # If it leads a group, that has the orphans too.
            os.killpg(pid, signal.SIGKILL)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
