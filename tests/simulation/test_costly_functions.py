"""Remembering, and losing nothing."""

import io
import os
import signal
import sys
import time
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas import OasError

WEIGHTS = np.random.default_rng(1).normal(size=(14, 14))


def rugged(x):
    return float(x @ WEIGHTS @ x)


def seen_by(**keys):
    seen = []
    result = oas.optimize(lambda x: seen.append(tuple(x)) or rugged(x), 14, **keys)
    return seen, result


@given(st.sampled_from(["kfail", "ga", "anytime", "bandit", "schedule"]), st.integers(0, 99))
def test_remember_makes_the_same_run_without_its_repeats(rule, seed):
    everything, _ = seen_by(rule=rule, seed=seed, budget=600)
    different = list(dict.fromkeys(everything))
    seen, result = seen_by(rule=rule, seed=seed, budget=len(different) + 10, remember=True)
    assert seen[: len(different)] == different
    assert len(set(seen)) == len(seen) == result.evaluations <= len(different) + 10


def test_a_run_that_finds_nothing_new_is_exhausted():
    result = oas.optimize(np.sum, 6, rule="rls", initial="111111", budget=99, remember=True)
    assert (result.stopped_by, result.evaluations, result.fitness) == ("exhausted", 7, 6)


def test_each_run_has_its_own_memory_also_when_compiled():
    keys = {"budget": 60, "runs": 3, "remember": True}
    plain = oas.simulate("ea", 30, problem=lambda x: x.sum(), **keys)
    assert oas.simulate("ea", 30, problem=numba.njit(lambda x: x.sum()), **keys).equals(plain)
    assert (plain.evaluations == 60).all() and (plain.evaluations_ea == 59).all()


def test_a_full_memory_forgets_the_oldest(monkeypatch):
    monkeypatch.setattr("oas._simulation.bits.users.lookup._ROOM", 5 * 201)
    seen, _ = seen_by(rule="rls", budget=200, remember=True)
    assert all(string not in seen[max(0, i - 5) : i] for i, string in enumerate(seen))
    assert len(set(seen)) < len(seen) == 200


def test_noise_cannot_be_remembered():
    with pytest.raises(OasError, match="remember: the function takes `rng`"):
        oas.optimize(lambda x, rng: 0, 5, budget=9, remember=True)


def test_the_command_remembers(cli):
    Path("f.py").write_text("def ones(x):\n    return x.sum()\n")
    keys = "problem=python", "problem.function=f.py:ones", "problem.optimum=20", "algorithm=ea"
    cli(*keys, "problem.remember=false,true", "n=20", "budget=9999", "runs=20", "jobs=1", "-m")
    forgetting, remembering = oas.load().evaluations_mean
    assert remembering < 0.63 * forgetting  # 36% of the offspring are copies alone.


@pytest.mark.parametrize("kind", [ValueError, KeyboardInterrupt])
@pytest.mark.parametrize("rule", ["ga", "anytime"])
def test_an_exception_carries_the_result_so_far(kind, rule):
    values = []

    def failing(x):
        if len(values) == 150:
            raise kind
        values.append(rugged(x))
        return values[-1]

    with pytest.raises((OasError, KeyboardInterrupt)) as caught:
        oas.optimize(failing, 14, rule=rule, budget=999, maximize=False)
    result = caught.value.result
    assert (result.stopped_by, result.evaluations) == ("interrupt", 151)
    assert result.best_fitness == min(values) == rugged(result.best_x)
    assert result.fitness == rugged(result.x)
    again = oas.optimize(rugged, 14, initial=result.best_x, budget=1, maximize=False)
    assert again.fitness == min(values)


def test_a_compiled_function_that_fails_leaves_a_true_result():
    @numba.njit
    def fails_near_the_top(x):
        if x.sum() > 35:
            raise ValueError("too many")
        return x.sum()

    with pytest.raises(OasError, match="too many") as caught:
        oas.optimize(fails_near_the_top, 40, rule="rls", budget=9999)
    result = caught.value.result
    assert result.best_fitness == result.best_x.sum() == result.x.sum() == 35


@pytest.mark.posix
def test_a_real_ctrl_c_and_a_failure_at_the_start():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.

    def interrupted(x):
        if x.sum() == 38:
            os.kill(os.getpid(), signal.SIGINT)
        return x.sum()

    with pytest.raises(KeyboardInterrupt) as caught:
        oas.optimize(interrupted, 40, rule="rls", budget=10**6)
    assert caught.value.result.best_x.sum() == caught.value.result.best_fitness >= 37
    with pytest.raises(OasError) as caught:
        oas.optimize(lambda x: 1 / 0, 5, budget=9)
    assert caught.value.result is None


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_shows_the_bar(is_terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr("oas._input.terminal.bars.DELAY_SECONDS", 0)

    def slow(x):
        if "best" not in screen.getvalue():
            time.sleep(0.1 if is_terminal else 0.005)
        return 7.5

    oas.optimize(slow, 9, budget=100, maximize=False)
    assert ("best 7.5" in screen.getvalue()) == is_terminal


def test_a_warm_start_beyond_the_target_costs_one_more_call():
    seen = []
    keys = {"optimum": 18, "initial": "1" * 20, "budget": 5}
    result = oas.optimize(lambda x: seen.append(x) or x.sum(), 20, **keys)
    assert (result.stopped_by, result.evaluations, len(seen)) == ("optimum", 1, 2)


def test_a_refused_argument_has_a_result_too():
    """Or the handler of the manual would hide the message behind an AttributeError."""
    with pytest.raises(OasError, match="budget: required") as caught:
        oas.optimize(np.sum, 5)
    assert caught.value.result is None


def test_remember_takes_a_flag_from_an_array():
    seen, _ = seen_by(rule="rls", budget=50, remember=np.True_)
    assert len(set(seen)) == len(seen)


def test_a_search_is_not_asked_again_once_all_strings_are_known():
    asked = []

    class Sampler:
        def __init__(self, n, rng):
            self.rng = rng

        def ask(self):
            asked.append(1)
            return self.rng.integers(2, size=(40, 3))

        def tell(self, strings, fitness):
            pass

    rule = [oas.Stage("python", search=Sampler)]
    result = oas.optimize(sum, 3, rule=rule, budget=99, remember=True, initial="000")
    assert (result.stopped_by, result.evaluations, result.fitness) == ("exhausted", 8, 3)
    assert len(asked) == 2


@pytest.mark.parametrize("own", ["the solver's log", None])
@pytest.mark.parametrize("keys", [{}, {"parallel": 1}])
def test_an_exceptions_own_result_is_left_alone(own, keys):
    def failing(x):
        if x.sum() > 12:
            error = RuntimeError()
            error.result = own
            raise error
        return x.sum()

    with pytest.raises(OasError) as caught:
        oas.optimize(failing, 14, rule="rls", budget=999, **keys)
    assert (caught.value.__cause__.result, caught.value.result.fitness) == (own, 12)
