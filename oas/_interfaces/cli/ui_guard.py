"""`mlflow ui`, which ends with its workers when its input closes: also if oas.ui is killed."""

import os
import runpy
import sys
import threading
from contextlib import suppress

import psutil


def _taken_from_standard_input() -> int:
    """On Windows, loading NumPy deadlocks while a thread reads from there (its issue 24290)."""
    pipe = os.dup(0)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def _end_with(pipe: int) -> None:
    while os.read(pipe, 1):
        pass
    workers = psutil.Process().children(recursive=True)
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for worker in workers:
            with suppress(psutil.NoSuchProcess):
                end(worker)
        workers = psutil.wait_procs(workers, timeout=3)[1]
    os._exit(0)


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=[_taken_from_standard_input()], daemon=True).start()
    sys.argv[1:1] = ["ui", "--workers", "1"]
    runpy.run_module("mlflow", run_name="__main__")
