"""A costly run that is killed goes on from its journal."""

import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import oas
from oas import OasError

N = 24
PAIRS = np.random.default_rng(0).normal(size=(N, N)) * 1e-7


class Costly:
    def __init__(self):
        self.calls = []

    def __call__(self, x):
        self.calls.append("".join(map(str, x)))
        return float(x @ PAIRS @ x)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "calls.csv"


def test_a_journal_has_a_row_for_each_call_and_changes_no_result(path):
    f = Costly()
    options = {"budget": 500, "rule": "anytime", "maximize": False}
    result = oas.optimize(f, N, journal=path, **options)
    rows = pd.read_csv(path, dtype={"x": str})
    assert rows.x.tolist() == f.calls
    assert len(set(f.calls)) == len(f.calls) - 1
    assert rows.fitness.min() == pytest.approx(result.best_fitness, rel=1e-14)
    assert repr(result) == repr(oas.optimize(f, N, **options))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    kept=st.integers(0, 9000), remember=st.booleans(), rule=st.sampled_from(["anytime", "kfail"])
)
def test_a_run_cut_off_at_any_byte_ends_as_an_unbroken_one(path, kept, remember, rule):
    options = {"rule": rule, "remember": remember, "journal": path}
    path.unlink(missing_ok=True)
    unbroken = oas.optimize(Costly(), N, budget=400, **options)
    whole = path.read_bytes()
    path.unlink()
    oas.optimize(Costly(), N, budget=200, **options)
    left = path.read_bytes()[:kept]
    path.write_bytes(left)
    f = Costly()
    assert repr(oas.optimize(f, N, budget=400, **options)) == repr(unbroken)
    assert path.read_bytes() == whole
    rows_left = max(0, left.count(b"\n") - 1)
    assert len(f.calls) == whole.count(b"\n") - 1 - rows_left + (1 if rows_left else 0)


KILLED = """
import os, sys, oas
calls = []
def f(x):
    calls.append(x)
    if len(calls) == 20:
        os.kill(os.getpid(), 9)
    return x.sum()
oas.optimize(f, 50, budget=99, journal=sys.argv[1])
"""


def test_a_kill_loses_only_the_call_under_way_and_frees_the_file(path):
    assert subprocess.run([sys.executable, "-c", KILLED, path]).returncode == -9
    assert len(pd.read_csv(path)) == 19
    assert oas.optimize(sum, 50, budget=99, journal=path).evaluations > 90


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,fitness\n0101,2\n", "line 2 has 4 bits, and n is 3"),
        ("x,fitness\n011,7\n01", r"has 7.0 for a string that the function then gave 2.0"),
        ("x,fitness\n011,7\n011,2\n", "A noisy function"),
        ("x,fitness\n011,2\n0_1,1\n", "line 3 is not zeros and ones"),
        ("x,fitness\n011,nan\n", "line 2 is not zeros and ones"),
        ("my thesis", "is no journal"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_alone(path, content, message):
    path.write_text(content)
    with pytest.raises(OasError, match=f"journal: .*calls.csv.*{message}"):
        oas.optimize(sum, 3, budget=9, journal=path)
    assert path.read_text() == content


@pytest.mark.parametrize(("offset", "scale"), [(1e12, 1), (-1e14, 1), (1, 1e-12), (0, 1e-300)])
def test_a_changed_function_is_refused_at_any_scale(path, offset, scale):
    oas.optimize(lambda x: offset + scale * x.sum(), 20, budget=200, journal=path)
    with pytest.raises(OasError, match="a changed one needs a new file"):
        oas.optimize(lambda x: offset - scale * x.sum(), 20, budget=200, journal=path)


@pytest.mark.parametrize(("offset", "error"), [(0, 1e-11), (1e14, 2.0**-52)])
def test_another_rounding_is_no_change(path, offset, error):
    first = oas.optimize(lambda x: offset + x.sum(), 20, budget=200, journal=path)
    again = oas.optimize(lambda x: (offset + x.sum()) * (1 + error), 20, budget=200, journal=path)
    assert repr(again) == repr(first)


def test_noise_and_a_second_user_are_refused(path):
    rng = np.random.default_rng(0)
    with pytest.raises(OasError, match="takes `rng`"):
        oas.optimize(lambda x, rng: 0, 9, budget=99, journal=path)
    with pytest.raises(OasError, match="A noisy function"):
        oas.optimize(lambda x: rng.random(), 9, budget=99, journal=path)
    path.unlink()
    with pytest.raises(OasError, match="in use"):
        oas.optimize(
            lambda x: oas.optimize(sum, 9, budget=9, journal=path), 9, budget=9, journal=path
        )
    with pytest.raises(OasError, match=r"journal: .*No such file"):
        oas.optimize(sum, 9, budget=9, journal=path.parent / "no" / "folder.csv")


@pytest.mark.parametrize("f", [numba.njit(lambda x: x.sum()), oas.quadratic([[1]])])
def test_compiled_functions_are_recorded_too(path, f):
    oas.optimize(f, 1, budget=9, rule="rls", initial="0", journal=path)
    assert path.read_text() == "x,fitness\n0,0.0\n1,1.0\n0,0.0\n"


def test_a_journal_of_format_1_still_opens(path):
    shutil.copy(Path(__file__).with_name("journal_format_1.csv"), path)
    calls = []
    result = oas.optimize(lambda x: calls.append(x) or x.sum() / 3, 8, budget=30, journal=path)
    assert (len(calls), result.fitness) == (1, 8 / 3)
