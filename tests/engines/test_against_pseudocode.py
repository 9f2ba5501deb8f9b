"""Whole distributions, against 3,000 runs of the pseudocode. See `laws` for the tolerance."""

import random
from functools import cache

import numpy as np
import pytest

import oas
from oas import Stage
from oas._engines.compute import simulate
from oas._engines.limits import checked_job
from oas._problems.problem import Problem
from tests.engines import pseudocode
from tests.engines.laws import LEVEL, same_law

LADDER = (
    Stage("ea", 2, failures=2),
    Stage("ga", 2, 3, 2, successes=2),
    Stage("ga", 4, successes=1),
)
CASES = {
    "ea, n=1": (oas.plan("ea", 1), 1, {}),
    "kfail, n=1": (oas.plan("kfail", 1), 1, {}),
    "distance, n=1": (oas.plan("distance", 1), 1, {}),
    "ea, λ=1": (oas.plan("ea", 10), 10, {}),
    "ea, λ=n": (oas.plan("ea", 8, lambda_ea=8), 8, {}),
    "ga, λ=1": (oas.plan("ga", 8, lambda_ga=1), 8, {}),
    "ga, λ=n": (oas.plan("ga", 6, lambda_ga=6), 6, {}),
    "ga, worst start": (oas.plan("ga", 12, lambda_ga=4), 12, {"start": 12, "target": 2}),
    "distance": (oas.plan("distance", 12, lambda_ea=3, lambda_ga=3, distance=5), 12, {}),
    "kfail": (oas.plan("kfail", 12, lambda_ga=3, k=6), 12, {}),
    "kfail, k=1": (oas.plan("kfail", 10, lambda_ga=3, k=1), 10, {}),
    "hh": (oas.plan("hh", 12, lambda_ga=3), 12, {}),
    "hh, k=1": (oas.plan("hh", 8, lambda_ga=8, k=1), 8, {}),
    "back": (oas.plan("back", 12, lambda_ga=4, k=2, successes=2), 12, {"start": 10}),
    "ladder": (LADDER, 12, {"start": 11}),
    "budget": (oas.plan("hh", 12, lambda_ea=2, lambda_ga=3), 12, {"budget": 40}),
    "budget, λ=1": (oas.plan("kfail", 12, lambda_ga=2, k=9), 12, {"budget": 30}),
}


@cache
def literal(plan, n, f=sum, **options):
    rng = random.Random(1)
    return np.array([pseudocode.run(plan, n, rng, f, **options) for _ in range(3000)]).T


def sampled(plan, n, engine, **options):
    runs = oas.simulate(plan, n, runs=30_000, engine=engine, **options)
    return runs.evaluations, runs.switch_distance.fillna(-1), runs.switches, n - runs.best_fitness


def least_p(ours, theirs):
    return min(same_law(a, b) for a, b in zip(ours, theirs, strict=True))


@pytest.mark.parametrize("case", CASES)
def test_both_engines_follow_the_pseudocode(case):
    plan, n, options = CASES[case]
    for engine in ("levels", "bits"):
        assert least_p(sampled(plan, n, engine, **options), literal(plan, n, **options)) > LEVEL


@pytest.mark.parametrize("wrong", [{"k": 5}, {"k": 7}, {"lambda_ga": 4}, {"lambda_ea": 2}])
def test_the_comparison_catches_a_setting_that_is_off_by_one(wrong):
    plan = oas.plan("kfail", 12, **{"lambda_ga": 3, "k": 6} | wrong)
    assert least_p(sampled(plan, 12, "levels"), literal(CASES["kfail"][0], 12)) < LEVEL


@pytest.mark.parametrize("rule", ["rls", "ga_one_fifth", "ga_heavy_tailed"])
def test_baselines_follow_their_pseudocode(rule):
    plan = oas.plan(rule, 10)
    assert least_p(sampled(plan, 10, "bits"), literal(plan, 10)) > LEVEL


def plateaus(x):
    """Most steps are ties, so it matters who wins them and that an equal offspring is accepted."""
    return int(sum(x[:3]) == 3) * 3 + int(sum(x[3:]) == 3) * 3


@pytest.mark.parametrize("plan", [(Stage("ea", 3),), (Stage("ga", 3),)])
def test_ties_are_broken_as_in_the_paper(plan):
    problem = Problem("plateaus", 6, 6, make_function=lambda: lambda x: plateaus(x.tolist()))
    ours = simulate(checked_job(plan, problem, budget=10**6), 0, 8000).rows["evaluations"]
    assert same_law(ours, literal(plan, 6, plateaus)[0]) > LEVEL
