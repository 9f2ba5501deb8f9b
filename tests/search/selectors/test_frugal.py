"""The screen, the pool, and `frugal`, which has both."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas import Stage

N = 60
RNG = np.random.default_rng(5)
SPARSE = np.triu(RNG.integers(-9, 10, (N, N)) * (RNG.random((N, N)) < 0.1))


def glass(x):
    return float(x @ SPARSE @ x)


@given(st.lists(st.floats(-1e6, 1e6).map(round), min_size=1, max_size=40), st.booleans())
def test_a_linear_function_takes_at_most_n_plus_one(weights, maximize):
    weights = np.array(weights)
    optimum = weights[(weights > 0) == maximize].sum()
    options = {"rule": "frugal", "optimum": optimum, "maximize": maximize, "budget": 999}
    result = oas.optimize(lambda x: weights @ x, len(weights), **options)
    assert result.finished and result.evaluations <= len(weights) + 1


@pytest.mark.parametrize("name", ["anneal", "kick", "restart", "mix"])
def test_a_screen_saves_evaluations_on_a_sparse_quadratic_function(name):
    problem = oas.quadratic(SPARSE)
    best = oas.optimize(problem, N, rule="anytime", budget=10**6).fitness
    options = {"problem": problem, "optimum": best, "budget": 10**6, "runs": 300}
    plain, screened = (oas.simulate([Stage(name, screen=s)], N, **options) for s in (False, True))
    assert "skipped" not in plain
    assert screened.skipped.mean() > 0.2 * screened.evaluations.mean()
    assert screened.evaluations.mean() < 0.93 * plain.evaluations.mean()


def calls_of(function, **options):
    calls = []
    options = {"rule": "frugal", "budget": 3000, **options}
    result = oas.optimize(lambda x: calls.append(x.tobytes()) or function(x), N, **options)
    assert result.evaluations == len(calls)
    return calls, result


def test_neither_the_scale_the_direction_nor_the_budget_changes_a_run():
    usual, _ = calls_of(glass)
    for factor in (2.0**-900, 2.0**900):
        assert calls_of(lambda x, factor=factor: factor * glass(x))[0] == usual
    assert calls_of(lambda x: -glass(x), maximize=False)[0] == usual
    assert calls_of(glass, budget=700)[0] == usual[:700]


def test_flat_and_partly_infinite_functions_use_their_budget():
    def walled(x):
        return -math.inf if x[:4].any() else glass(x)

    assert len(calls_of(lambda x: 0)[0]) > 2950
    assert len(calls_of(lambda x: -math.inf)[0]) > 2950
    _, result = calls_of(walled, initial=[0] * N)
    assert result.fitness == walled(result.x) > 0.9 * calls_of(walled, budget=30_000)[1].fitness


@pytest.mark.filterwarnings("ignore:The function draws random")
def test_noise_keeps_the_screen_unsure():
    def skipped_share(spread):
        def noisy(x, rng):
            return glass(x) + spread * rng.normal()

        runs = oas.simulate([Stage("kick", screen=True)], N, problem=noisy, budget=20_000, runs=3)
        return runs.skipped.sum() / runs.evaluations.sum()

    assert skipped_share(0) > 2
    assert skipped_share(10) < skipped_share(0) / 2


def test_it_remembers_and_goes_on_from_a_journal(tmp_path):
    options = {"rule": "frugal", "remember": True}
    unbroken = oas.optimize(glass, N, budget=1500, **options)
    for budget in (400, 1500):
        resumed = oas.optimize(glass, N, budget=budget, journal=tmp_path / "j.csv", **options)
    assert repr(resumed) == repr(unbroken)


@pytest.mark.parametrize("pool", [False, True])
def test_mix_takes_up_what_another_algorithm_has_offered(pool):
    """`restart` reaches local optima. With `pool`, mix evaluates one of those again."""
    plan = [Stage("restart", pool=pool, evaluations=2000), Stage("mix")]
    calls, _ = calls_of(glass, rule=plan, budget=2400)
    before = set(calls[:1700])
    assert any(call in before for call in calls[2001:]) == pool


def test_beyond_their_bound_the_pool_and_the_screen_are_left_out():
    assert "mix" in [stage.algorithm for stage in oas.plan("frugal", 4096)]
    runs = oas.simulate("frugal", 4097, problem="leadingones", budget=50_000, runs=1)
    assert "evaluations_mix" not in runs and runs.skipped[0] == 0


def test_the_skipped_flips_are_a_metric(cli):
    cli(
        "algorithm=frugal",
        "problem=planted_sat",
        "n=40",
        "budget=2000",
        "runs=5",
        "problem.clauses=170",
    )
    assert oas.load().skipped_mean[0] > 10
