"""A selector's settings can be given, swept and tuned, as an algorithm's can."""

import pandas as pd
import pytest

import oas
from oas import OasError, Stage, tune

ON_A_FORMULA = "problem=planted_sat", "n=40", "budget=1500", "runs=4"


def phases(**keywords):
    return [Stage(name, **keywords) for name in ("anneal", "kick", "swap")]


def runs_of(stages):
    return oas.simulate(stages, 60, problem="leadingones", budget=3000, runs=20)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("keen", {"reward": 6, "fading": 0.9}),
        ("in_turn", {"in_turn": True}),
        ("phases", {"reward": 1}),
    ],
)
def test_a_preset_is_its_settings(name, settings):
    assert runs_of(phases(chosen_by=name)).equals(runs_of(phases(chosen_by="phases", **settings)))


def test_a_larger_reward_gives_the_useful_algorithm_more():
    def share(reward):
        keywords = {"chosen_by": "phases", "reward": reward}
        stages = [Stage("ea", strength=50, **keywords), Stage("rls", **keywords)]
        runs = oas.simulate(stages, 100, problem="leadingones", budget=10**6)
        return runs.evaluations_rls.sum() / runs.evaluations.sum()

    assert share(0) == pytest.approx(0.5, abs=0.03)
    assert share(20) > 0.7


def test_they_are_swept_and_logged(cli):
    cli("switch=keen", "switch.reward=3,6", *ON_A_FORMULA, "-m")
    cli("algorithm=frugal", "algorithm.fading=0.5", *ON_A_FORMULA)
    results = oas.load()
    assert results.reward.astype(float).fillna(0).tolist() == [3, 0, 6]
    assert results.fading.astype(float).fillna(0).tolist() == [0.9, 0, 0.5]
    assert results.name.nunique() == 3


def test_they_are_tuned(cli, output):
    portfolio = "algorithm.portfolio=[kick,swap]"
    keys = "switch=phases", "switch.fading=interval(0.1,1.0)", "trials=3"
    cli(portfolio, *keys, *ON_A_FORMULA, command=tune)
    [trials] = output.glob("reports/*/trials.csv")
    assert pd.read_csv(trials)["switch.fading"].nunique() >= 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["switch=phases", "switch.fading=2"], "switch.fading: must be a number from 0 to 1"),
        (["switch=bandit", "+switch.reward=2"], "switch.reward: the selector bandit has no such"),
        (["+switch.reward=2"], "switch.reward: kfail has no such setting"),
        (["+switch.rewards=2"], "switch.rewards: unknown key"),
        (["switch=in_turn", "+switch.weights=[1,2]"], "switch.weights: goes with a rule that"),
    ],
)
def test_a_wrong_one_is_named(arguments, message, cli):
    with pytest.raises(OasError, match=message):
        cli(*arguments, *ON_A_FORMULA)


def test_all_stages_must_agree():
    with pytest.raises(OasError, match=r"plan\.1: must have no exits"):
        runs_of([Stage("ea", chosen_by="keen", reward=2), Stage("rls", chosen_by="keen")])
