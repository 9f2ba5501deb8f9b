"""A user's own algorithm."""

import itertools
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest

import oas
from oas import OasError, Stage
from oas._compiling.user.compiling.numba_errors import not_compiled

OPERATORS = """
import random
import subprocess
import sys

import numba
import numpy as np

HELD = np.random.default_rng()
calls = 0

def plain(x, rng):
    return rng.integers(0, len(x), 1)

compiled = numba.njit(plain)

def careless(x, rng):
    global calls
    calls += 1
    return (calls + random.randrange(9) + np.random.randint(9) + HELD.integers(9)) % len(x)

def wrong(x, rng):
    return [len(x)]
"""


def one_bit(x, rng):
    return rng.integers(0, len(x), 1)


def runs_of(mutate, n=20, runs=20, **keys):
    return oas.simulate([Stage("python", mutate=mutate, **keys)], n, budget=10**5, runs=runs)


@pytest.mark.parametrize("keys", [{}, {"lam": 3}, {"lam": 8, "accept": "always"}])
def test_one_random_bit_is_rls(keys):
    """Within four standard errors, which are about 5% of the mean."""
    runs = runs_of(one_bit, 12, 1500, **keys).evaluations
    assert abs(runs.mean() - oas.exact([Stage("rls", **keys)], 12).mean) < 4 * runs.sem()


def test_compiling_it_or_writing_to_x_changes_no_run():
    def vandal(x, rng):
        x[:] = 1
        return set(one_bit(x, rng))

    expected = runs_of(one_bit)
    assert runs_of(numba.njit(one_bit)).equals(expected)
    assert runs_of(vandal).equals(expected)


def test_each_stage_has_its_own_function():
    plan = [
        Stage("python", mutate=lambda x, rng: [0, 1], evaluations=1),
        Stage("python", mutate=lambda x, rng: np.flatnonzero(x == 0)[-1]),
    ]
    result = oas.optimize(np.sum, 6, rule=plan, initial="000000", budget=4)
    assert result.x.tolist() == [1, 1, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([20], "position 20, which is not from 0 to 19"),
        ([-1], "position -1"),
        (np.array([3, 3]), "position 3 twice"),
        ([1.0], "as integers"),
        (np.arange(20) == 1, "as integers"),
        (None, "as integers"),
    ],
)
def test_wrong_answers_name_the_function_the_seed_and_the_run(answer, message):
    def mine(x, rng):
        return answer

    with pytest.raises(OasError, match=rf"operator .*mine .*{message}.* \(seed=2026, run 0\)"):
        runs_of(mine)


def test_what_numba_cannot_compile_is_named_with_its_line():
    @numba.njit
    def mine(x, rng):
        return rng.no_such_draw()

    place = r'\(File ".*test_operators.py", line \d+\)'
    cause = r"Unknown attribute 'no_such_draw' of type \w+"
    with pytest.raises(
        OasError, match=rf"mine cannot be compiled by numba {place}: {cause} \(seed"
    ):
        runs_of(mine)


def test_numbas_heading_is_dropped_but_not_a_file_that_resembles_it():
    error = numba.TypingError(
        "Failed in nopython mode pipeline (step: nopython frontend)\n"
        '\x1b[1mNo such draw\x1b[0m\n\nFile "pipelines/ops.py", line 4:\ndef mine(x, rng):'
    )
    expected = 'cannot be compiled by numba (File "pipelines/ops.py", line 4): No such draw'
    assert not_compiled(error) == expected


def test_an_endless_answer_ends():
    with pytest.raises(OasError, match="position 0 twice"):
        runs_of(lambda x, rng: itertools.cycle([0, 1]))


def test_an_exception_is_named():
    with pytest.raises(OasError, match=r"operator .*raised ZeroDivisionError.*run 0"):
        runs_of(lambda x, rng: 1 // 0)


def test_an_operator_that_does_nothing_ends(monkeypatch):
    plan = [Stage("python", mutate=lambda x, rng: [])]
    assert oas.optimize(np.sum, 9, rule=plan, budget=50).evaluations == 50
    with pytest.raises(OasError, match="budget: required"):
        oas.simulate(plan, 9)
    monkeypatch.setattr("oas._simulation.bits.users.operator._MOST_EMPTY_ANSWERS", 99)
    with pytest.raises(OasError, match="no position 99 times"):
        oas.optimize(np.sum, 9, rule=plan, callback=lambda _: None)


@pytest.fixture
def run_operator(cli):
    Path("ops.py").write_text(OPERATORS)

    def call(name, *keys, status=0):
        usual = "algorithm=python", "n=16", "budget=5000", "runs=12"
        return cli(*usual, f"algorithm.mutate=ops.py:{name}", *keys, status=status)

    return call


def test_the_command_agrees_with_python_and_names_a_fault(run_operator):
    run_operator("plain", "jobs=1")
    run_operator("compiled", "jobs=1")
    assert oas.load().evaluations_mean.tolist() == [runs_of(one_bit, 16, 12).evaluations.mean()] * 2
    assert "operator wrong" in run_operator("wrong", "jobs=1", status=1)


def test_state_and_stray_generators_do_not_depend_on_the_workers(run_operator):
    run_operator("careless", "jobs=1")
    run_operator("careless", "jobs=2")
    assert len(oas.load()) == 1  # Without a version, only equal results are stored as one.


def test_a_version_allows_reuse_until_the_file_changes(run_operator):
    keys = "plain", "algorithm.version=1", "jobs=1"
    assert "reused" not in run_operator(*keys).lower()
    assert "reused" in run_operator(*keys).lower()
    Path("ops.py").write_text(OPERATORS + "# changed")
    assert "reused" not in run_operator(*keys).lower()


def test_a_plan_with_an_operator_is_a_value_like_any_other():
    def plan():
        return oas.plan("kfail", 20, portfolio=[Stage("python", mutate=one_bit), "ea"])

    copy = pickle.loads(pickle.dumps(plan()))
    assert copy == plan()
    assert oas.simulate(copy, 20, budget=99).equals(oas.simulate(plan(), 20, budget=99))


def test_a_function_is_named_through_partial():
    def block(x, rng, size):
        return range(size)

    with pytest.raises(OasError, match=r"operator \S*block returned the position 20"):
        runs_of(partial(block, size=21))


THREADED = """
import gc, nevergrad as ng, oas
class Threaded:
    def __init__(self, n, rng):
        self.optimizer = ng.optimizers.Powell(n, budget=500)
    def ask(self):
        self.candidate = self.optimizer.ask()
        return self.candidate.value > 0
    def tell(self, string, fitness):
        self.optimizer.tell(self.candidate, -fitness)
gc.disable()
print(oas.optimize(sum, 9, rule=[oas.Stage("python", search=Threaded)], budget=30).evaluations)
"""


@pytest.mark.slow
def test_a_search_with_a_thread_lets_the_process_end():
    assert subprocess.check_output([sys.executable, "-c", THREADED], timeout=120) == b"30\n"


@pytest.mark.parametrize("kind", [bool, np.uint8, float])
def test_a_search_is_told_each_value_of_more_strings_than_are_set_at_once(kind):
    class Checking:
        def __init__(self, n, rng):
            self.n, self.rng = n, rng

        def ask(self):
            count = self.rng.choice([1, 8, 9, 30])
            return self.rng.integers(2, size=(count, self.n)).astype(kind)

        def tell(self, strings, values):
            assert values.tolist() == strings.sum(axis=1).tolist()

    rule = [oas.Stage("python", search=Checking)]
    assert oas.simulate(rule, 500, runs=2, budget=400).evaluations.min() > 370
