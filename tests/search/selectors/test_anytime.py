"""The algorithms that leave local optima, and the selector that shares among them."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import oas
from oas import Stage
from tests.analysis.laws import LEVEL
from tests.commands import artifact

MATRIX = np.random.default_rng(1).integers(-9, 10, (40, 40))


def evaluated(function, n, **keys):
    seen = []
    result = oas.optimize(lambda x: seen.append(x) or function(x), n, **keys)
    return np.array(seen), result


@pytest.mark.parametrize("rule", ["anneal", "anytime"])
def test_no_scale_and_no_budget_changes_a_run(rule):
    plain, _ = evaluated(lambda x: x @ MATRIX @ x / 7, 40, rule=rule, budget=6000)
    scaled, _ = evaluated(lambda x: x @ MATRIX @ x / 7 * 2**10, 40, rule=rule, budget=4000)
    assert np.array_equal(scaled, plain[:4000])


@pytest.mark.parametrize("problem", ["onemax", "linear"])
def test_anytime_solves_a_linear_function_in_one_pass(problem):
    runs = oas.simulate("anytime", 300, problem=problem, budget=10**4)
    assert runs.finished.all()
    assert runs.evaluations.max() <= 301


def test_anneal_takes_losses_by_metropolis_at_the_temperature_of_the_lower_quartile():
    """At a constant temperature T, a bit of weight w is 0 with the chance 1 / (1 + exp(w/T))."""
    weights = np.arange(1, 9)
    rule = [Stage("anneal", sweeps=10**6, hot=0.9, cold=0.9)]
    seen, _ = evaluated(weights.__matmul__, 8, rule=rule, budget=200_000)
    # Of 8 offspring, 7 have a bit as their parent has it.
    zeros = ((1 - seen[100:].mean(axis=0)) - 1 / 8) / (6 / 8)
    assert zeros == pytest.approx(1 / (1 + np.exp(weights / (0.9 * 3))), abs=0.01)


def test_a_kick_draws_some_bits_of_the_best_string_anew():
    n, strength = 30, 6
    seen, _ = evaluated(
        np.sum, n, rule=[Stage("kick", strength=strength)], budget=40_000, initial="1" * n
    )
    distances = n - seen.sum(axis=1)
    # It comes after n failures at the optimum, each of which has one zero.
    kicks, calm = [], 0
    parent = 0
    for distance in distances[1:]:
        if calm == n:
            kicks.append(distance)
            parent, calm = distance, 0
        elif distance < parent:
            parent, calm = distance, 0
        else:
            calm += 1
    counts = np.bincount(kicks, minlength=strength + 1)
    assert (
        stats.chisquare(
            counts, stats.binom.pmf(range(strength + 1), strength, 0.5) * len(kicks)
        ).pvalue
        > LEVEL
    )


def test_restarts_finish_a_trap_as_often_as_random_strings_fall_into_the_right_basin():
    """Only the optimum itself, and a neighbour whose right bit comes first, lead to it."""
    problem = {"name": "unitation", "values": [3, 2, 1, 0, 4]}
    runs = oas.simulate("restart", 4, problem=problem, budget=10**4, runs=20_000)
    assert runs.finished.all()
    assert (runs.evaluations <= 2).mean() == pytest.approx(1 / 16 + 4 / 16 / 4, abs=0.008)
    assert not oas.simulate("scan", 4, problem=problem, budget=10**4).finished.all()


def test_a_swap_is_uniform_and_keeps_the_ones_through_accepted_moves():
    seen, _ = evaluated(lambda x: 0, 5, rule=[Stage("swap", 2)], budget=12_001, initial="11000")
    assert (seen.sum(axis=1) == 2).all()
    parents = np.vstack([seen[0], seen[1:-2:2]])  # The first of two equal offspring wins.
    moves = Counter(zip(map(tuple, parents), map(tuple, seen[2::2]), strict=True))
    assert len(moves) == 10 * 6
    assert stats.chisquare(list(moves.values())).pvalue > LEVEL
    assert oas.optimize(sum, 3, rule="swap", budget=9, initial="111").evaluations == 9


@given(st.integers(2, 12), st.integers(1, 80))
def test_a_stage_can_start_from_the_best_string(n, wandering):
    weights = 2 ** np.arange(n)
    rule = [Stage("rls", accept="always", evaluations=wandering), Stage("rls", from_best=True)]
    seen, _ = evaluated(weights.__matmul__, n, rule=rule, budget=wandering + 2)
    assert (seen[-1] != max(seen[:-1], key=weights.__matmul__)).sum() == 1


def test_phases_share_by_weight_and_reward_new_bests():
    flat = {"problem": lambda x: 0, "budget": 20_000, "runs": 1}
    plan = oas.plan("phases", 10, portfolio=["rls", "ea"], weights=[3, 1])
    [run] = oas.simulate(plan, 10, **flat).itertuples()
    assert run.evaluations_rls / run.evaluations_ea == pytest.approx(3, rel=0.02)

    useless = Stage("ea", strength=50)
    keys = {"problem": "leadingones", "portfolio": [useless, "rls"], "budget": 10**6}
    sharing, in_turn = (oas.simulate(rule, 100, **keys).mean() for rule in ("phases", "in_turn"))
    assert sharing.evaluations_ea < 0.85 * in_turn.evaluations_ea


def test_in_turn_goes_round():
    portfolio = ["anneal", "kick", "swap"]
    result = oas.optimize(
        oas.quadratic(MATRIX), 40, rule="in_turn", portfolio=portfolio, budget=9000
    )
    stages = [switch.stage for switch in result.switches]
    assert stages[:7] == list(itertools.islice(itertools.cycle([1, 2, 0]), 7))


def test_the_stored_phases_add_up_to_the_runs(cli, output):
    cli("algorithm=anytime", "problem=planted_sat", "n=60", "budget=900", "runs=30")
    folder = artifact(output, oas.load().run_id[0], "")
    runs, phases = pd.read_csv(folder / "runs.csv"), pd.read_csv(folder / "phases.csv")
    assert phases["anneal(1) from_best"].sum() == pytest.approx(runs.evaluations_anneal.mean())
    going = (
        np.clip(runs.evaluations.to_numpy()[:, None], phases.after, phases.until)
        - phases.after.to_numpy()
    )
    assert phases.iloc[:, 2:].sum(axis=1).to_numpy() == pytest.approx(going.mean(axis=0))
