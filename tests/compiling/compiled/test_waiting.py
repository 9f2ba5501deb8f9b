"""What is compiled when, and who waits for it."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numba
import psutil
import pytest

import oas
from oas._analysis.law import descent_kernel
from oas._analysis.law.descent import compile_descent
from oas._compiling.compiled import ahead
from oas._compiling.compiled.waiting import search_time
from oas._interfaces.api.rules import built_problem, plan_for
from oas._plan.job import Job
from oas._search.algorithm_parts.turn import compiled_turn
from oas._simulation.bits import stages
from tests.commands import finish, start, wait_until


def test_a_stage_is_compiled_when_it_is_first_entered(monkeypatch):
    names = []

    def noting(name, *rest):
        names.append(name)
        return compiled_turn(name, *rest)

    monkeypatch.setattr(stages, "compiled_turn", noting)
    oas.simulate("kfail", 100, engine="bits", budget=10, runs=3)
    assert names == ["ea"]
    oas.simulate("kfail", 100, engine="bits", runs=3)
    assert names == ["ea", "ea", "ga"]


@pytest.mark.parametrize("options", [{}, {"known": [([0] * 30, 0)]}], ids=["single", "in rounds"])
def test_compiling_does_not_count_against_seconds(monkeypatch, options):
    def slowly(*arguments):
        with numba.core.compiler_lock.global_compiler_lock:
            time.sleep(1.2)
        return compiled_turn(*arguments)

    monkeypatch.setattr(stages, "compiled_turn", slowly)
    result = oas.optimize(sum, 30, rule="kfail", optimum=30, seconds=1, **options)
    assert result.stopped_by == "optimum" and result.switches


def test_a_terminal_is_told_of_compiling_once_and_not_the_next_time(tmp_path):
    code = "import sys, oas; sys.stderr.isatty = lambda: True; oas.simulate('ea', 20, runs=1)"
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for notices in (1, 0):
        said = subprocess.run([sys.executable, "-c", code], env=empty_cache, capture_output=True)
        assert (said.returncode, said.stderr.count(b"oas is compiling")) == (0, notices)


def test_the_clock_of_a_search_goes_on_otherwise():
    began = search_time()
    time.sleep(0.05)
    assert search_time() - began > 0.04


def test_a_helper_starts_when_compiling_does_and_ends_with_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr(ahead, "_has_a_spare_core", lambda: True)
    monkeypatch.setattr(ahead, "_waiting", {})
    done = tmp_path / "done"
    before = set(psutil.Process().children())
    with ahead.compiling_ahead([partial(Path.touch, done), partial(time.sleep, 100)]):
        assert set(psutil.Process().children()) <= before
        ahead.start_what_waits()
        wait_until(done.exists)
    assert set(psutil.Process().children()) <= before


def test_a_helper_compiles_just_what_a_run_asks_for():
    oas.law("kfail", 30).ppf(0.5)
    compile_descent(Job(plan_for("kfail", None, 30), built_problem("onemax", 30)))
    assert len(descent_kernel._WITHOUT_CYCLES.signatures) == 1

    oas.optimize(sum, 30, rule="frugal2", budget=5)
    misses = compiled_turn.cache_info().misses
    job = Job(plan_for("frugal2", None, 30), built_problem("onemax", 30))
    _, of_the_first_stage, *_ = stages.turns_to_compile(job)
    of_the_first_stage()
    assert compiled_turn.cache_info().misses == misses


WITHOUT_A_PASS = """
import oas
from numba.core import event
with event.install_recorder("numba:run_pass") as passes:
    oas.optimize(lambda x: (x[1:] != x[:-1]).sum(), 50, budget=3000, rule="frugal2")
    oas.optimize(lambda x: x, oas.Real(0, 1), budget=20)
    oas.law("hh", 100).ppf(0.5)
    oas.simulate("kfail", 2**14, runs=2)
    oas.simulate("ga", 50, problem="leadingones", runs=2)
assert not passes.buffer, {each.data["qualname"] for _, each in passes.buffer}
"""


@pytest.mark.slow
def test_a_cache_that_was_filled_and_copied_needs_no_pass(tmp_path):
    filled, copied = (os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / name)} for name in "ab")
    finish(start(module="oas.compile", env=filled), seconds=900)
    (tmp_path / "a").rename(tmp_path / "b")
    subprocess.run([sys.executable, "-c", WITHOUT_A_PASS], env=copied, check=True)
