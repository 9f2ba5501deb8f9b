"""The public `Stage` keeps all that it has offered."""

import copy
import dataclasses
import pickle
import warnings
from dataclasses import replace

import pytest
from hypothesis import given

import oas
from oas import Stage
from oas._plan.checking import checked_plan
from oas._plan.spelling import spelled
from tests.analysis.laws import sized_plans


def test_arguments_attributes_replace_and_pickle():
    stage = Stage("ga", 8, 30, None, 2, strength=3)
    assert (stage.lam, stage.failures, stage.successes, stage.cost) == (8, 30, 2, 16)
    assert (stage.strength, stage.bias, stage.factor, stage.beta) == (3, None, 1.5, 2.5)
    assert dataclasses.replace(stage, lam=4, bias=0.5) == Stage(
        "ga", 4, 30, None, 2, strength=3, bias=0.5
    )
    assert pickle.loads(pickle.dumps(stage)) == copy.deepcopy(stage) == stage
    assert Stage.__module__ == "oas._plan.stage"  # Where the pickles of releases look for it.


def test_a_slice_of_a_plan_carries_its_rule():
    three = oas.plan("random", 30, portfolio=["rls", "ea", "ga"])
    assert oas.exact(three[:2], 30).mean == oas.exact("random", 30, portfolio=["rls", "ea"]).mean


@given(sized_plans)
def test_a_plan_is_spelled_as_it_was_given(sized):
    n, stages = sized
    if len({stage.weight for stage in stages}) == 1:  # Equal weights are none.
        stages = [replace(stage, weight=None) for stage in stages]
    assert list(spelled(checked_plan(stages, n))) == stages


def test_a_ga_in_a_portfolio_without_its_lambda_gets_a_warning():
    with pytest.warns(UserWarning, match="Stage.'ga'. has λ = 1"):
        assert oas.plan("kfail", 1024, portfolio=["ea", Stage("ga", practical=True)])[1].lam == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert oas.plan("kfail", 1024, portfolio=[Stage("ea"), Stage("ga", 1)])[1].lam == 1
        assert oas.plan("kfail", 1024, portfolio=["ea", {"algorithm": "ga"}])[1].lam == 7
