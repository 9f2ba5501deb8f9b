"""A costly run that is killed goes on from its journal."""

import os
import random
import re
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
from oas._errors import OasWarning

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
    rows = pd.read_csv(path, dtype={"x": str}, converters={"fitness": float})
    assert rows.x.tolist() == f.calls
    assert len(set(f.calls)) == len(f.calls) - 1
    assert rows.fitness.min() == result.best_fitness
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
    resumed = oas.optimize(f, N, budget=400, **options)
    assert repr(resumed) == repr(unbroken)
    assert path.read_bytes() == whole
    rows_left = max(0, left.count(b"\n") - 1)
    half_written = bool(re.search(rb"\n[01]+,-?\d[\d.]*(e-\d+)?\Z", left))  # It is a check.
    assert len(f.calls) == whole.count(b"\n") - 1 - rows_left - half_written + resumed.checks
    assert min(rows_left, 1) <= resumed.checks - half_written <= min(rows_left, 5)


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
    assert subprocess.run([sys.executable, "-c", KILLED, path]).returncode in (
        -9,
        9,
    )  # On Windows, 9.
    assert len(pd.read_csv(path)) == 19
    assert oas.optimize(sum, 50, budget=99, journal=path).evaluations > 90


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,fitness\n0101,2\n", "line 2 has 4 bits, and n is 3"),
        ("x,fitness\n011,7\n01", r"has 7.0 for a string that the function then gave 2.0"),
        ("x,fitness\n011,7\n011,2\n", "A noisy function"),
        ("x,fitness\n011,2\n0_1,1\n", "line 3 is not zeros and ones"),
        ("x,fitness\n011,nan\n", "line 2: its fitness 'nan' is no number"),
        ("x;fitness\n011;2,0\n", "saved with ';' in place of commas.* give it as `known`"),
        ("fitness,x\n2,011\n", "has the columns fitness,x.* give it as `known`"),
        ('x,fitness\n011,"2,0"\n', "decimal comma.* give it as `known`"),
        ("x,fitness\n11,2\n", "line 2 has 2 bits.* drops leading zeros"),
        ("x,fitness\n1.01E+02,2\n", "turned the string into a number"),
        ("my thesis", "is no journal"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_left_alone(path, content, message):
    path.write_text(content)
    with pytest.raises(OasError, match=f"journal: .*calls.csv.*{message}"):
        oas.optimize(sum, 3, budget=9, journal=path)
    assert path.read_text() == content


@pytest.mark.parametrize(
    "content",
    [
        'Monday\n\n"X","Fitness"\r\n"011","2"\r\n,\r\n\r\n"111","3"\r\n',
        "\ufeffx,fitness\r011,2\r111,3\r",
        "x,fitness\n011,2\n111,3",
    ],
)
def test_a_journal_that_an_editor_has_saved_keeps_its_rows(path, content):
    path.write_bytes(content.encode())
    for _ in range(2):
        with pytest.warns(OasWarning) as warnings:
            oas.optimize(sum, 3, budget=1, initial="000", journal=path)
        assert any("initial='111'" in str(warning.message) for warning in warnings)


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
    assert (len(calls), result.checks, result.fitness) == (3, 3, 8 / 3)


@pytest.mark.parametrize("budget", range(150, 160))
def test_a_changed_function_is_refused_whatever_its_last_row(path, budget):
    weights = np.random.default_rng(0).random(N)

    def scaled_by(scale):
        return lambda x: -1000 if x.sum() > 15 else scale * weights @ x

    oas.optimize(scaled_by(10), N, budget=budget, rule="frugal", journal=path)
    with pytest.raises(OasError, match=r"line \d+ has .* a changed one needs a new file"):
        oas.optimize(scaled_by(1), N, budget=300, rule="frugal", journal=path)


def test_what_is_reported_is_confirmed_although_the_checked_rows_agree(path):
    short = oas.optimize(sum, 40, budget=9, rule="rls", journal=path)
    oas.optimize(sum, 40, budget=300, rule="rls", journal=path)

    def changed(x):
        return x.sum() - 0.5 * np.array_equal(x, short.best_x)

    with pytest.raises(OasError, match="a changed one needs a new file") as caught:
        oas.optimize(changed, 40, budget=9, rule="rls", journal=path)
    so_far = caught.value.result
    assert (so_far.best_fitness, so_far.fitness) == (changed(so_far.best_x), changed(so_far.x))


def test_a_run_that_ends_at_its_start_keeps_its_rows_and_tells_of_its_checks(path):
    keys = {"budget": 1, "optimum": 15, "initial": [1] * 20, "rule": "frugal", "journal": path}
    with pytest.warns(OasWarning, match="budget: is 1, and checks have made the calls 2"):
        assert oas.optimize(sum, 20, **keys).checks == 1
    assert path.read_text().splitlines()[:2] == ["x,fitness", "1" * 20 + ",20.0"]
    assert len(pd.read_csv(path)) == 2


def by_a_copy(path):
    shutil.copy(path, f"{path}.new")
    Path(f"{path}.new").replace(path)


def by_an_older_text(path):
    path.write_bytes(path.read_bytes()[:100])


@pytest.mark.parametrize("at", [20, 200])
@pytest.mark.parametrize("meddle", [by_a_copy, by_an_older_text, Path.unlink])
@pytest.mark.posix
def test_a_file_that_is_replaced_during_the_run_ends_up_whole(path, meddle, at):
    f = Costly()

    def meddling(x):
        if len(f.calls) == at - 1:
            meddle(path)
        return f(x)

    with pytest.warns(OasWarning, match="changed by another program"):
        oas.optimize(meddling, N, budget=200, rule="anytime", remember=True, journal=path)
    assert pd.read_csv(path, dtype=str).x.tolist() == f.calls


def test_the_rows_are_rescued_if_the_file_is_no_journal_any_more(path):
    f = Costly()

    def meddling(x):
        if len(f.calls) == 19:
            path.write_text("x;fitness\n")
        return f(x)

    with pytest.raises(OasError, match=r"calls\.rescued1\.csv has all rows"):
        oas.optimize(meddling, N, budget=200, remember=True, journal=path)
    assert pd.read_csv(path.with_name("calls.rescued1.csv"), dtype=str).x.tolist() == f.calls
    assert path.read_text() == "x;fitness\n"


FULL_DISK = """
import resource, signal, sys, oas
oas.optimize(sum, 50, budget=9, remember=True)
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
try:
    oas.optimize(sum, 50, budget=99, journal=sys.argv[1])
except oas.OasError as error:
    print(error, error.result.evaluations)
"""


@pytest.mark.posix
def test_a_full_disk_gets_a_message_and_the_run_goes_on_later(path):
    printed = subprocess.check_output([sys.executable, "-c", FULL_DISK, path], text=True)
    assert "calls.csv: cannot be written" in printed
    resumed = oas.optimize(sum, 50, budget=99, journal=path)
    assert repr(resumed) == repr(oas.optimize(sum, 50, budget=99))


def test_a_row_that_went_wrong_is_named_and_can_be_deleted(path):
    unbroken = oas.optimize(sum, 50, budget=30, journal=path)
    *lines, last = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines) + last[:50] + ",-1\n")
    with pytest.raises(OasError, match=rf"line {len(lines) + 1} has -1.0 .* delete"):
        oas.optimize(sum, 50, budget=30, journal=path)
    with pytest.raises(OasError, match=r"line \d+ could not be checked, .*ZeroDivision.*again"):
        oas.optimize(lambda x: 1 / 0, 50, budget=30, journal=path)
    path.write_text("".join(lines))
    assert repr(oas.optimize(sum, 50, budget=30, journal=path)) == repr(unbroken)


def test_a_better_row_that_goes_unused_is_named(path):
    path.write_text(f"x,fitness\n{'1' * 20},20\n")
    with pytest.warns(OasWarning) as warnings:
        oas.optimize(sum, 20, budget=5, journal=path)
    assert any(f"initial='{'1' * 20}'" in str(warning.message) for warning in warnings)


class Unseeded:
    def __init__(self, n, rng):
        self.n = n

    def ask(self):
        return [random.randrange(2) for _ in range(self.n)]

    def tell(self, string, fitness):
        pass


@pytest.mark.filterwarnings("ignore:.*(has not met|checks have made)")
def test_a_run_that_meets_none_of_its_rows_is_told(path):
    keys = {"rule": [oas.Stage("python", search=Unseeded)], "budget": 50, "journal": path}
    oas.optimize(sum, 60, **keys)
    with pytest.warns(OasWarning, match="has met 1 of its 50 strings"):
        oas.optimize(sum, 60, **keys)


@pytest.mark.filterwarnings("error")
def test_replaying_takes_none_of_the_seconds(path):
    first = oas.optimize(Costly(), N, budget=20_000, rule="restart", remember=True, journal=path)
    again = oas.optimize(Costly(), N, seconds=0, rule="restart", remember=True, journal=path)
    assert again.stopped_by == "seconds"
    assert again.evaluations >= first.evaluations


FORKING = """
import os, sys, time, oas
def f(x):
    child = os.fork()
    if child == 0:
        os.close(1)
        time.sleep(60)
        os._exit(0)
    print(child, flush=True)
    os.kill(os.getpid(), 9)
oas.optimize(f, 5, budget=9, journal=sys.argv[1])
"""


@pytest.mark.posix
def test_a_forked_child_does_not_keep_the_lock(path):
    child = subprocess.run([sys.executable, "-c", FORKING, path], stdout=subprocess.PIPE).stdout
    try:
        assert oas.optimize(sum, 5, budget=9, journal=path).evaluations > 1
    finally:
        os.kill(int(child), 9)
