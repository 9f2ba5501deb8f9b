"""Worker processes: their memory, their deaths, their threads and their own subprocesses."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import joblib
import numba
import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import oas
from oas import OasError
from oas._search.model.threads import on_one_thread
from oas._simulation.calling.workers import _THREAD_LIMITS
from tests.commands import start, wait_until


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_worker_keeps_what_its_function_has_loaded():
    """A pool of loky looks at the memory after the first call, and again a second later."""
    calls = []

    def growing(x):
        calls.append(np.ones(50_000_000) if len(calls) == 1 else None)
        time.sleep(0.3)
        return len(calls)

    result = oas.optimize(growing, 20, budget=7, timeout=60)
    assert result.history.fitness.tolist() == [1, 2, 3, 4, 5, 6, 7]


def test_a_worker_that_dies_while_idle_fails_no_call():
    def kill_the_worker(best):
        psutil.Process(int(best.fitness) % 10**7).kill()
        killed.append(best)

    killed = []
    result = oas.optimize(
        lambda x: x.sum() * 10**7 + os.getpid(),
        20,
        budget=6,
        timeout=60,
        rule="scan",
        initial=[0] * 20,
        callback=lambda best: None if killed else kill_the_worker(best),
    )
    assert (result.evaluations, len(killed)) == (6, 1)
    assert (result.history.fitness % 10**7).nunique() == 2


@pytest.mark.parametrize("on_threads", [False, True])
def test_compiling_takes_none_of_the_timeout(on_threads):
    def pause():
        raise NotImplementedError

    def slow_to_compile(x):
        @numba.extending.overload(pause)
        def _():
            time.sleep(1)
            return lambda: 0

        return numba.njit(lambda x: x.sum() + pause())(x)

    with ThreadPoolExecutor(1) as threads:
        keys = {"parallel": 1, "executor": threads} if on_threads else {}
        result = oas.optimize(slow_to_compile, 4, budget=1, timeout=0.9, initial="0111", **keys)
    assert result.fitness == 3


def test_workers_share_the_cores(monkeypatch):
    def blas_threads(x):
        return max(library["num_threads"] for library in threadpool_info())

    for name in _THREAD_LIMITS:
        monkeypatch.delenv(name, raising=False)
    result = oas.optimize(blas_threads, 9, budget=2, parallel=2)
    assert result.fitness == max(1, joblib.cpu_count() // 2)


SIMULATOR = """
import os, subprocess, sys
def f(x):
    simulator = subprocess.Popen(["sleep", "600"])
    open(f"{simulator.pid}.simulator", "w").close()
    if os.path.exists("crash"):
        os._exit(1)
    return simulator.wait()
if __name__ == "__main__":
    import oas
    oas.optimize(f, 9, budget=1, timeout=600)
"""


def wait_for_simulators_to_end(process, how):
    wait_until(lambda: list(Path().glob("*.simulator")))
    if how:
        process.send_signal(signal.Signals[how])
    process.wait(60)
    pids = [int(file.stem) for file in Path().glob("*.simulator")]
    try:
        wait_until(lambda: all(map(is_gone, pids)), seconds=20)
    finally:
        for pid in pids:
            if not is_gone(pid):
                os.kill(pid, signal.SIGKILL)


@pytest.mark.parametrize("how", ["SIGKILL", "SIGTERM", None])
@pytest.mark.posix
def test_a_functions_subprocess_ends_with_the_run_or_with_a_crash(tmp_path, monkeypatch, how):
    monkeypatch.chdir(tmp_path)
    if how is None:
        Path("crash").touch()
    process = subprocess.Popen([sys.executable, "-c", SIMULATOR], stderr=subprocess.DEVNULL)
    wait_for_simulators_to_end(process, how)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("keys", ["jobs=1", "jobs=2 runs=4 budget=100000", "jobs=2 parallel=2"])
@pytest.mark.posix
def test_a_functions_subprocess_ends_with_the_command(output, keys, how):
    Path("mine.py").write_text(SIMULATOR)
    job = "problem=python problem.function=mine.py:f n=9 budget=9 runs=1"
    arguments = dict(word.split("=") for word in f"{job} {keys}".split())
    wait_for_simulators_to_end(start(*map("=".join, arguments.items())), how)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_on_dask_a_point_is_not_blamed_for_sharing_a_worker_that_dies():
    import dask
    from distributed import Client, LocalCluster

    def deadly_at_the_start(x):
        time.sleep(1 if x.any() else 0.3)
        return x.sum() if x.any() else os._exit(1)

    keys = {"n_workers": 1, "threads_per_worker": 3, "dashboard_address": None}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(host="127.0.0.1", **keys) as cluster,
        Client(cluster) as client,
    ):
        keys = {"rule": "scan", "parallel": 3, "failures": "skip", "initial": "00000"}
        history = oas.optimize(deadly_at_the_start, 5, budget=3, executor=client, **keys).history
    assert history.error.notna().tolist() == [True, False, False]


def test_runs_in_threads_leave_blas_as_it_was():
    def blas_threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    one, other = on_one_thread(), on_one_thread()
    with threadpool_limits(2, "blas"):
        one.__enter__()
        other.__enter__()
        one.__exit__(None, None, None)
        assert blas_threads() == {1}
        other.__exit__(None, None, None)
        assert blas_threads() == {2}


@pytest.mark.parametrize("keys", [{}, {"parallel": 1}])
def test_a_long_cause_keeps_its_end(keys):
    def simulator(x):
        raise subprocess.CalledProcessError(3, ["simulate", "--option"] * 500)

    with pytest.raises(OasError, match=r"Command .* … .* exit status 3") as caught:
        oas.optimize(simulator, 5, budget=2, **keys)
    assert len(str(caught.value)) < 700
