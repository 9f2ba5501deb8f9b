"""The search for the best policy."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import oas
from oas import OasError, Stage, policy, tune
from tests.commands import artifact


def best_mean(stage, n, setting, problem="onemax"):
    table = oas.best_policy(stage, n, setting, problem=problem)
    return oas.exact([replace(stage, policy=table)], n, problem=problem).mean


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "n", "setting", "problem", "published"),
    [
        # Chen, Buzdalov, Doerr and Dang (2023), and Buskulic and Doerr (2021).
        (Stage("ga", practical=True), 100, "lambda", "onemax", 526.676979277),
        (Stage("ga", practical=True), 500, "lambda", "onemax", 2916.93939352),
        (Stage("rls"), 100, "strength", "onemax", 432.357150932),
        (Stage("rls"), 500, "strength", "onemax", 2974.04770087),
        (Stage("ea"), 100, "strength", "onemax", 1004.72172667),
        (Stage("rls"), 100, "strength", "leadingones", 3881.93576541),
    ],
)
def test_known_optima_are_found(stage, n, setting, problem, published):
    assert best_mean(stage, n, setting, problem) - 1 == pytest.approx(published, rel=1e-9)


def test_the_practical_ea_beats_the_published_policy_by_a_second_method():
    n = 100
    table = oas.best_policy(Stage("ea", practical=True), n, "strength")
    remaining = np.zeros(n + 1)
    for d, rate in zip(table.d, table.strength / n, strict=True):
        good, bad = np.arange(d + 1), np.arange(n - d + 1)
        chances = np.outer(binom.pmf(good, d, rate), binom.pmf(bad, n - d, rate))
        chances[0, 0] = 0
        gains = np.subtract.outer(good, bad)
        wins = chances[gains > 0] / chances.sum()
        remaining[d] = (1 + wins @ remaining[d - gains[gains > 0]]) / wins.sum()
    assert table.remaining.to_numpy() == pytest.approx(remaining[1:], rel=1e-9)
    assert 432.357 < binom.pmf(np.arange(n + 1), n, 0.5) @ remaining < 435.710


@pytest.mark.parametrize(("n", "lam"), [(1, 1), (2, 1), (17, 1), (64, 1), (45, 6)])
def test_whole_strengths_match_an_exhaustive_search(n, lam):
    portfolio = [Stage("rls", lam, strength=k) for k in range(1, n + 1)]
    everything = oas.exact("best", n, portfolio=portfolio).mean
    assert best_mean(Stage("rls", lam), n, "strength") == pytest.approx(everything, rel=1e-9)


def test_the_ea_on_leadingones_follows_the_proven_formula():
    table = oas.best_policy("ea", 50, "strength", problem="leadingones")
    assert table.strength.to_numpy() == pytest.approx(50 / (table.fitness + 1), rel=1e-5)


@pytest.mark.parametrize("keys", [{}, {"strength": 1}, {"strength": "min(n, 2*lambda)"}])
def test_remaining_is_what_the_table_scores_and_no_whole_lambda_beats_it(keys):
    table = oas.best_policy(Stage("ga", **keys), 40, "lambda")
    scored = oas.exact([Stage("ga", policy=table, **keys)], 40, start=20).mean
    assert scored - 1 == pytest.approx(table.remaining[19], rel=1e-9)
    portfolio = [Stage("ga", lam, **keys) for lam in range(1, 41)]
    assert scored <= oas.exact("best", 40, portfolio=portfolio, start=20).mean * (1 + 1e-12)


def test_only_unlikely_levels_are_coarse():
    table = oas.best_policy("rls", 200, "strength")
    assert 0 < binom.sf(table.d[table.coarse].min() - 1, 200, 0.5) < 1e-13


@pytest.mark.parametrize(
    ("stage", "setting", "problem", "message"),
    [
        ("ga", "lambda", "leadingones", "exact values on onemax only"),
        ("scan", "strength", "onemax", "setting: "),
        ("rls", "strength", "linear", "problem: "),
        (Stage("rls", accept="always"), "strength", "onemax", "worse offspring"),
    ],
)
def test_refusals(stage, setting, problem, message):
    with pytest.raises(OasError, match=message):
        oas.best_policy(stage, 20, setting, problem=problem)


def test_the_command_logs_a_table_that_goes_back_in(cli, output):
    keys = "algorithm=ga", "algorithm.practical=true", "n=100"
    printed = cli(*keys, command=policy)
    assert "527.6769793 evaluations" in printed
    assert "λ=" not in printed
    [run] = oas.load().run_id
    table = artifact(output, run, "best_policy.csv")
    assert table.with_suffix(".png").exists()
    assert pd.read_csv(table)["lambda"][0] == 10.5
    cli(*keys, f"algorithm.policy={table}", "engine=exact")
    assert oas.load().evaluations_mean.tolist() == pytest.approx([527.676979277] * 2, rel=1e-9)


def test_the_tuners_bound_for_a_lone_ga_is_its_best_policy(cli):
    cli("algorithm=ga", "algorithm.practical=true", "n=100", command=tune)
    assert oas.load().evaluations_mean.min() == pytest.approx(527.676979277, rel=1e-9)
