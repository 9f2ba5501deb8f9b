"""`oas.optimize` with parallel calls, failures and patience."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import oas
from oas import OasError, Stage
from oas._errors import OasWarning
from tests.commands import wait_until
from tests.interfaces.api.test_optimizer import PAIRS, Counting, N, f


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as executor:
        yield executor


def a_lambda():
    pairs = PAIRS
    return lambda x: time.sleep(0.002 * x[0]) or float(x @ pairs @ x)


def on(executor, **keys):
    return oas.optimize(
        a_lambda(), N, budget=101, rule="frugal", parallel=3, executor=executor, **keys
    )


def test_neither_timing_nor_the_executor_changes_a_result(threads):
    children = set(psutil.Process().children())
    by_default = on(None)
    workers = set(psutil.Process().children()) - children
    assert all("resource_tracker" in " ".join(child.cmdline()) for child in workers)
    assert (by_default.evaluations, by_default.rounds) == (101, 34)
    with ProcessPoolExecutor(1, get_context("spawn")) as processes:
        for executor in (threads, processes):
            result = on(executor)
            assert repr(result) == repr(by_default)
            assert result.history.equals(by_default.history)
    simulated = oas.simulate("frugal", N, problem=f, budget=101, parallel=3, runs=1)
    assert (simulated.best_fitness[0], simulated.rounds[0]) == (by_default.fitness, 34)


@pytest.mark.slow
def test_on_a_dask_cluster(threads):
    from distributed import Client, LocalCluster

    keys = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **keys) as cluster, Client(cluster) as client:
        for executor in (client, client.get_executor()):
            assert on(executor).history.equals(on(threads).history)


def test_the_calls_of_a_round_are_made_at_once(threads):
    barrier = threading.Barrier(3, timeout=60)
    result = oas.optimize(lambda x: barrier.wait() * 0, 30, budget=12, parallel=3, executor=threads)
    assert result.history["round"].tolist() == sorted([1, 2, 3, 4] * 3)


@pytest.mark.parametrize("rule", ["frugal", "kfail", "anytime"])
@pytest.mark.parametrize("keys", [{"parallel": 1}, {"failures": "skip"}, {"known": []}])
def test_one_at_a_time_is_the_run_that_remembers(rule, keys):
    plain = oas.optimize(f, N, budget=300, rule=rule, remember=True)
    result = oas.optimize(f, N, budget=300, rule=rule, **keys)
    # A plain run begins no iteration that it cannot finish.
    assert result.history[: plain.evaluations].equals(plain.history)
    assert result.rounds == result.evaluations == 300
    entered = [switch.algorithm for switch in plain.switches]
    assert [switch.algorithm for switch in result.switches][: len(entered)] == entered
    assert plain.switches[0].algorithm == oas.plan(rule, N)[plain.switches[0].stage].algorithm


def test_one_ask_of_a_search_is_a_round(threads):
    rule = [Stage("python", search=Counting)]
    result = oas.optimize(f, N, budget=26, rule=rule, parallel=8, executor=threads)
    assert result.history.groupby("round").size().tolist() == [1] + [5] * 5


def test_each_way_to_end(threads):
    def ended(**keys):
        return oas.optimize(sum, 30, rule="frugal", parallel=3, executor=threads, **keys)

    assert ended(budget=999, optimum=30).finished
    assert ended(seconds=0).stopped_by == "seconds"
    assert ended(callback=lambda best: best.fitness > 20).stopped_by == "callback"
    assert oas.optimize(sum, 3, budget=99, rule="frugal", parallel=1).stopped_by == "exhausted"
    with pytest.raises(OasError, match="did you mean maximize=false"):
        ended(budget=99, optimum=0)


@pytest.mark.parametrize("keys", [{"remember": True}, {"parallel": 3}, {}])
def test_patience_counts_evaluations_since_the_last_best(threads, keys):
    values = []
    executor = threads if "parallel" in keys else None
    result = oas.optimize(
        lambda x: values.append(f(x)) or f(x), N, rule="ea", patience=40, executor=executor, **keys
    )
    if keys:
        values = result.history.fitness
    assert (result.stopped_by, result.evaluations) == ("patience", len(values))
    assert len(values) - 1 - np.argmax(values) == 40


def flaky(x):
    if x[0] and x[1]:
        raise ValueError("=no luck")
    return None if x[2] and x[3] else math.nan if x[4] and x[5] else x.sum()


def test_failures_count_and_are_kept_with_their_causes(tmp_path):
    keys = {"rule": "frugal", "failures": "skip", "journal": tmp_path / "calls.csv"}
    with pytest.warns(OasWarning, match="The run goes on") as warnings:
        result = oas.optimize(flaky, 20, budget=200, **keys)
    assert (len(warnings), result.evaluations, result.fitness) == (1, 200, 17)
    history = result.history
    assert history.x.is_unique
    assert (history.fitness.isna() == history.error.notna()).all()
    assert "raised ValueError: =no luck" in set(history.error)
    calls = []
    with pytest.warns(OasWarning):
        again = oas.optimize(lambda x: calls.append(x) or flaky(x), 20, budget=200, **keys)
    assert again.history.equals(history)
    assert len(calls) == again.checks


def test_by_default_a_failure_raises_and_is_tried_again_later(threads, tmp_path):
    keys = {"budget": 99, "parallel": 3, "executor": threads, "journal": tmp_path / "calls.csv"}
    with pytest.raises(OasError, match="raised ZeroDivisionError") as caught:
        oas.optimize(lambda x: x.sum() + 0 // int(x.sum() < 19), 30, **keys)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert caught.value.result.best_fitness == 18
    assert oas.optimize(sum, 30, **keys).history.fitness.notna().all()


@pytest.mark.filterwarnings("ignore")
def test_a_function_that_only_fails_ends_early_and_can_be_mended(tmp_path):
    keys = {"failures": "skip", "journal": tmp_path / "calls.csv"}
    for budget, calls in [(10**6, 20), (3, 3)]:
        with pytest.raises(OasError, match=f"all {calls} calls have failed.*KeyError") as caught:
            oas.optimize(lambda x: {}[0], 50, budget=budget, **keys)
        assert isinstance(caught.value.__cause__, KeyError)
    assert oas.optimize(sum, 50, budget=30, rule="rls", **keys).history.error.isna().all()


@pytest.mark.filterwarnings("ignore")
def test_a_start_in_a_wide_region_of_failures_is_left():
    keys = {"budget": 400, "rule": "frugal", "failures": "skip", "initial": [0] * 200}
    assert oas.optimize(lambda x: x.sum() if x[:40].sum() > 15 else None, 200, **keys).fitness > 170


@pytest.mark.filterwarnings("ignore")
def test_a_worker_that_dies_or_hangs_in_c_is_one_failure():
    def dangerous(x):
        if x.tolist() == [1, 0, 0]:
            os._exit(1)
        if x.tolist() == [0, 1, 0]:
            sum(range(10**15))  # It keeps the GIL.
        return x.sum()

    keys = {"rule": "frugal", "parallel": 2, "failures": "skip", "timeout": 1.5, "initial": "000"}
    errors = oas.optimize(dangerous, 3, budget=8, **keys).history.set_index("x").error.dropna()
    assert dict(errors.str[:6]) == {"100": "killed", "010": "took m"}


def test_a_timeout_on_threads_frees_them(threads):
    release = threading.Event()
    keys = {"budget": 12, "parallel": 6, "executor": threads, "timeout": 0.3, "initial": [0] * 9}
    with pytest.raises(OasError, match=r"took more than the timeout of 0\.3 s"):
        oas.optimize(lambda x: x.any() and release.wait(), 9, **keys)
    release.set()


STOPPED = """
import ctypes, os, sys, oas
def f(x):
    number = "".join(map(str, x))
    open(f"{os.getpid()}.worker", "w").close()
    if len(os.listdir("done")) >= 7:
        open(f"{os.getpid()}.hangs", "w").close()
        ctypes.PyDLL(None).sleep(600)
    open(f"done/{number}", "w").close()
    return x.sum()
try:
    oas.optimize(f, 30, budget=99, parallel=2, journal="calls.csv")
except KeyboardInterrupt as error:
    print(error.result.evaluations)
"""


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
@pytest.mark.posix
def test_after_ctrl_c_or_a_kill_each_finished_call_is_kept_and_no_worker_is_left(tmp_path, how):
    (tmp_path / "done").mkdir()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", STOPPED], cwd=tmp_path, **pipes)
    wait_until(lambda: list(tmp_path.glob("*.hangs")))
    time.sleep(0.5)
    process.send_signal(signal.Signals[how])
    out, err = process.communicate(timeout=60)
    done = {file.name for file in (tmp_path / "done").iterdir()}
    assert set(pd.read_csv(tmp_path / "calls.csv", dtype=str).x) == done
    assert (out, "Traceback" in err) == (f"{len(done)}\n" if how == "SIGINT" else "", False)
    for file in tmp_path.glob("*.worker"):
        status = Path(f"/proc/{file.stem}/status")
        assert not status.exists() or "zombie" in status.read_text()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"parallel": 0}, "parallel: must be a whole number from 1"),
        ({"parallel": 2, "executor": 4}, "executor: must be"),
        ({"executor": 4}, "executor: needs `parallel`"),
        ({"failures": "ignore"}, "failures: must be raise or skip"),
        ({"timeout": 0}, "timeout: must be above 0"),
        ({"patience": 0}, "patience: must be"),
        ({"parallel": 2, "f": lambda x, rng: 0}, "parallel: the function takes `rng`"),
        ({"parallel": 2, "f": lambda x, lock=threading.Lock(): 0}, "f: cannot be sent"),  # noqa: B008
    ],
)
def test_bad_arguments(keys, message):
    with pytest.raises(OasError, match=message):
        oas.optimize(**({"f": sum} | keys), n=5, budget=9)


@pytest.mark.parametrize("problem", ["onemax", "leadingones", "linear", {"name": "planted_sat"}])
def test_a_built_in_problem_in_rounds_of_one_has_the_run_without_its_repeats(problem):
    keys = {"problem": problem, "engine": "bits", "runs": 4, "budget": 10**4}
    plain = oas.simulate("scan", 24, **keys).query("finished")
    one, eight = (oas.simulate("scan", 24, parallel=k, **keys).loc[plain.index] for k in (1, 8))
    assert one.finished.all() and eight.finished.all()
    assert (one.evaluations <= plain.evaluations).all()
    assert (one.rounds == one.evaluations).all() and (eight.rounds < one.rounds).all()
