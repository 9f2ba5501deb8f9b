"""`oas.Optimizer`: a run that the user drives."""

import math
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import oas
from oas import OasError, Optimizer, Stage

N = 20
PAIRS = np.random.default_rng(0).normal(size=(N, N))


def f(x):
    return float(x @ PAIRS @ x)


def text(x):
    return "".join(map(str, x))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "calls.csv"


class Counting:
    """A search that cannot be copied, and that learns from every value."""

    def __init__(self, n, rng):
        self.rng, self.chances, self.lock = rng, np.full(n, 0.5), threading.Lock()
        self.strings = np.zeros((5, n), int)

    def ask(self):
        self.strings[:] = self.rng.random(self.strings.shape) < self.chances
        return self.strings

    def tell(self, strings, values):
        assert [abs(f(x)) for x in strings] == np.abs(values).tolist()
        self.chances += 0.05 * (strings[values.argmax()] - self.chances)


def two_bits(x, rng):
    return rng.choice(len(x), 2, replace=False)


def by_chance(step):
    return int(step.rng.integers(2)), 3


RULES = {
    "frugal": {"rule": "frugal"},
    "kfail": {"rule": "kfail", "maximize": False, "seed": 3},
    "bandit": {"rule": "bandit", "portfolio": ["rls", "fast_ea"], "initial": [0] * N},
    "selector": {"rule": by_chance, "portfolio": ["ea", "anneal"]},
    "operator": {"rule": [Stage("python", 3, mutate=two_bits, failures=9), Stage("fast_ea")]},
    "search": {"rule": [Stage("python", search=Counting)]},
}


def evaluated_by_optimize(budget, **keys):
    calls = []
    oas.optimize(lambda x: calls.append(text(x)) or f(x), N, budget=budget, remember=True, **keys)
    return calls


@pytest.mark.parametrize("name", RULES)
def test_one_at_a_time_it_asks_for_what_optimize_evaluates(name):
    expected = evaluated_by_optimize(300, **RULES[name])
    with Optimizer(N, **RULES[name]) as optimizer:
        for _ in expected:
            x = optimizer.ask()
            optimizer.tell(x, f(x))
    assert optimizer.history.x.tolist() == expected
    assert optimizer.best_fitness == f(optimizer.best_x)
    assert optimizer.evaluations == len(expected)


@pytest.mark.parametrize("name", sorted(set(RULES) - {"operator"}))
def test_in_any_order_the_true_run_is_still_that_of_one_caller(name):
    expected = set(evaluated_by_optimize(150, **RULES[name]))
    rng = np.random.default_rng(1)
    optimizer = Optimizer(N, **RULES[name])
    asked = []
    while expected - set(asked):
        points = optimizer.ask(int(rng.integers(1, 9)))
        asked += map(text, points)
        for x in rng.permutation(optimizer.pending)[: len(points) + 1 if len(asked) > 12 else 0]:
            optimizer.tell(x, f(x))
        assert len(asked) < 2500
    assert len(set(asked)) == len(asked)


STEPS = st.lists(st.tuples(st.sampled_from("aattfxc"), st.integers(1, 6)), max_size=25)


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(steps=STEPS, name=st.sampled_from(sorted(RULES)))
def test_it_can_be_closed_between_any_two_calls(path, steps, name):
    """Steps ask, tell, fail, tell a point of their own, or close."""
    path.unlink(missing_ok=True)
    keys = RULES[name]
    unbroken, broken = Optimizer(N, **keys), Optimizer(N, journal=path, **keys)
    for index, (step, size) in enumerate([*steps, ("c", 1), ("a", 6)]):
        if step == "c":
            broken.close()
            broken = Optimizer(N, journal=path, **keys)
        elif step == "a":
            assert np.array_equal(broken.ask(size), unbroken.ask(size))
        elif step == "x" or unbroken.pending:
            own = np.random.default_rng(index).integers(2, size=N)
            x = own if step == "x" else unbroken.pending[size % len(unbroken.pending)]
            for optimizer in (broken, unbroken):
                optimizer.tell(x, None if step == "f" and name != "search" else f(x))
        assert np.array_equal(broken.pending, unbroken.pending)
    broken.close()
    assert broken.history.equals(unbroken.history)


KILLED = """
import os, sys, oas
optimizer = oas.Optimizer(30, journal=sys.argv[1])
first, *_ = optimizer.ask(3)
optimizer.tell(first, 1.5)
os.kill(os.getpid(), 9)
"""


def test_a_kill_loses_nothing(path):
    assert subprocess.run([sys.executable, "-c", KILLED, path]).returncode in (
        -9,
        9,
    )  # On Windows, 9.
    with Optimizer(30, journal=path) as optimizer:
        assert (len(optimizer.pending), optimizer.best_fitness) == (2, 1.5)


def test_points_that_are_never_told_do_not_hold_it_up():
    optimizer = Optimizer(60, rule="frugal")
    rng = np.random.default_rng(0)
    for _ in range(100):
        for x in optimizer.ask(6):
            if rng.random() < 0.9:
                optimizer.tell(x, x.sum())
    assert optimizer.best_fitness >= 59
    ahead = optimizer._search.asker.ahead
    assert len(ahead.met) - ahead._marked.met < 200


def test_it_moves_to_a_better_point_that_it_never_asked_for():
    optimizer = Optimizer(60, rule="rls")
    optimizer.tell(optimizer.ask(), 30)
    optimizer.tell([1] * 58 + [0, 0], 58)
    assert all(x.sum() in (57, 59) for x in optimizer.ask(10))


def test_fewer_come_only_when_it_is_exhausted():
    optimizer = Optimizer(3, rule="rls")
    assert len({text(x) for x in optimizer.ask(20)}) == 8
    assert (optimizer.ask(), optimizer.ask(2), optimizer.best_x) == (None, [], None)
    assert len(Optimizer(1).ask(3)) == 2


def test_a_failure_is_never_the_best_and_never_asked_again():
    optimizer = Optimizer(8, maximize=False)
    for failure in [None, math.nan, np.float32("nan"), pd.NA] * 5:
        optimizer.tell(optimizer.ask(), failure)
    assert optimizer.best_x is None
    optimizer.tell(optimizer.ask(), math.inf)
    assert optimizer.best_fitness == math.inf
    history = optimizer.history
    assert (history.x.nunique(), history.fitness.isna().sum(), history.error.count()) == (
        21,
        20,
        20,
    )


@pytest.mark.parametrize(
    ("point", "value", "message"),
    [
        ([0, 1], 1, "the point has 2 bits, and n is 3"),
        ([0, 1, 2], 1, "zeros and ones"),
        (None, 1, "zeros and ones"),
        ([0, 1, 0], "good", "the value is 'good', which is not a number"),
        ([1, 1, 1], 4, "gives 4.0 to the point 111, which has 3.0 already"),
        ([1, 1, 1], None, "gives a failure to the point 111"),
    ],
)
def test_a_wrong_answer_changes_nothing(path, point, value, message):
    with Optimizer(3, journal=path) as optimizer:
        optimizer.tell("111", 3)
        before = path.read_bytes()
        optimizer.tell([True] * 3, 3.0)
        with pytest.raises(OasError, match=f"tell: .*{message}"):
            optimizer.tell(point, value)
        assert (path.read_bytes(), optimizer.evaluations) == (before, 1)
        assert optimizer.ask() is not None
    with pytest.raises(OasError, match="is closed"):
        optimizer.ask()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"n": 9}, "has 8 bits, and n is 9"),
        ({"seed": 1}, "with seed=2026, not 1"),
        ({"maximize": False}, "with maximize=True, not False"),
        ({"rule": "ea"}, "with rule='kfail', not 'ea'"),
        ({"portfolio": ["rls", "ga"]}, "with other stages"),
        ({"initial": "0" * 8}, "with another `initial`"),
    ],
)
def test_a_journal_of_another_run_is_refused_and_left_alone(path, keys, message):
    with Optimizer(8, rule="kfail", journal=path) as optimizer:
        pending = optimizer.ask(3)
        with pytest.raises(OasError, match="in use"):
            Optimizer(8, journal=path)
    before = path.read_bytes()
    with pytest.raises(OasError, match=message):
        Optimizer(**({"n": 8} | keys), journal=path)
    assert path.read_bytes() == before
    with Optimizer(8, journal=path) as optimizer:  # It keeps its journal's rule.
        assert np.array_equal(optimizer.pending, pending)


def test_it_goes_on_from_a_journal_of_format_1_and_optimize_from_its_own(path):
    expected = evaluated_by_optimize(120, rule="frugal")
    oas.optimize(f, N, budget=100, rule="frugal", remember=True, journal=path)
    with Optimizer(N, rule="frugal", journal=path) as optimizer:
        for _ in range(10):
            x = optimizer.ask()
            optimizer.tell(x, f(x))
        optimizer.ask(4)
    assert optimizer.history.x.tolist() == expected[:110]
    assert evaluated_by_optimize(120, rule="frugal", journal=path)[3:13] == expected[110:]


def test_a_journal_of_format_2_still_opens(path):
    shutil.copy(Path(__file__).with_name("journal_format_2.csv"), path)
    with Optimizer(8, journal=path) as optimizer:
        assert (optimizer.evaluations, len(optimizer.pending)) == (7, 2)
        assert optimizer.history.error.count() == 1


def test_after_ctrl_c_in_ask_it_goes_on_as_before():
    def interrupted_once(x, rng):
        calls.append(x)
        if len(calls) == 12:
            signal.raise_signal(signal.SIGINT)
        return two_bits(x, rng)

    histories = []
    for calls in ([], [None] * 12):  # noqa: B007
        optimizer = Optimizer(N, rule=[Stage("python", mutate=interrupted_once)])
        while optimizer.evaluations < 40:
            try:
                points = optimizer.ask(4)
            except KeyboardInterrupt:
                continue
            for x in points:
                optimizer.tell(x, f(x))
        histories.append(optimizer.history)
    assert histories[0].equals(histories[1])


def test_a_question_that_was_edited_in_the_journal_is_kept(path):
    with Optimizer(N, rule="frugal", journal=path) as optimizer:
        first, second, third = optimizer.ask(3)
    path.write_text(path.read_text().replace(text(second), text(1 - second)))
    pending = []
    for _ in range(2):
        with pytest.warns(UserWarning, match="other points in round 1. It keeps all rows"):
            optimizer = Optimizer(N, journal=path)
        with optimizer:
            assert np.array_equal(optimizer.pending, [first, 1 - second, third, *pending])
            pending = optimizer.ask(2)


@pytest.mark.parametrize("rule", ["rls", "frugal2"])
def test_a_value_can_follow_a_failure(path, rule):
    with Optimizer(N, rule=rule, journal=path) as optimizer:
        for index in range(30):
            x = optimizer.ask()
            optimizer.tell(x, None if index % 10 == 9 else x.sum())
        *others, last = optimizer.failed
        optimizer.tell(last, 99)
        assert np.array_equal(optimizer.failed, others) and len(others) == 2
    with Optimizer(N, journal=path, known=optimizer.history[:30]) as optimizer:
        assert (optimizer.best_fitness, optimizer.evaluations) == (99, 31)
        assert np.median([(x != last).sum() for x in optimizer.ask(5)]) <= 3


def test_replicates_are_refused_with_the_way_out():
    replicates = [("01", 1.0), ("01", 1.5)]
    with pytest.raises(OasError, match="need noisy=True"):
        Optimizer(2, known=replicates)
    with pytest.raises(OasError, match="need noisy=True"):
        Optimizer(2, known=replicates[:1]).tell(*replicates[1])
    assert len(Optimizer(2, known=replicates, noisy=True).history) == 2


@pytest.mark.parametrize("keys", [{"rule": "rls"}, {"rule": "frugal2"}, {"noisy": True}])
def test_a_withdrawn_point_is_not_pending_and_does_not_hold_the_search_up(path, keys):
    withdrawn = []
    for _ in range(2):
        with Optimizer(40, journal=path, **keys) as optimizer:
            for index in range(40):
                x = optimizer.ask()
                if index % 4 == 0:
                    optimizer.withdraw(x)
                    withdrawn.append(x)
                else:
                    optimizer.tell(x, x.sum())
                assert not optimizer.pending
    assert (optimizer.evaluations, optimizer.failed) == (60, [])
    assert optimizer.best_x.sum() >= withdrawn[0].sum() + 8
    with Optimizer(40, journal=path, **keys) as optimizer:
        with pytest.raises(OasError, match=r"withdraw: the point [01]+ is not pending"):
            optimizer.withdraw(withdrawn[0])
        optimizer.tell(withdrawn[0], 99)
        assert optimizer.history.fitness.max() == 99


def test_a_portfolio_needs_no_rule():
    optimizer = Optimizer(N, portfolio=["rls", "ea"])
    for expected in evaluated_by_optimize(30, portfolio=["rls", "ea"]):
        x = optimizer.ask()
        assert text(x) == expected
        optimizer.tell(x, f(x))


@pytest.mark.parametrize("keys", [{}, {"parallel": 1}, {"noisy": True}])
def test_a_result_can_be_pickled_whatever_its_constraint(keys):
    result = oas.optimize(f, N, budget=9, feasible=lambda x: x.sum() < 12, **keys)
    assert pickle.loads(pickle.dumps(result)).history.equals(result.history)


def test_an_optimizer_says_what_to_do_in_place_of_pickling():
    with pytest.raises(TypeError, match="Give it a `journal`"):
        pickle.dumps(Optimizer(N))


def test_a_journal_of_format_3_still_opens(path):
    shutil.copy(Path(__file__).with_name("journal_format_3.csv"), path)
    with Optimizer(8, noisy=True, journal=path) as optimizer:
        assert (optimizer.evaluations, len(optimizer.pending)) == (3, 3)
        assert optimizer.history.purpose.tolist() == ["search", "search", "choice"]
