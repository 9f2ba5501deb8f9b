"""Whole distributions, against 3,000 runs of the pseudocode. See `laws` for the tolerance."""

import random
from functools import cache

import numpy as np
import pytest

import oas
from oas import Stage
from oas._problems.fitness._problem import Problem
from oas._simulation.compute import simulate
from tests.analysis.laws import LEVEL, same_law
from tests.released_jobs import job_of
from tests.simulation import pseudocode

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


ROOT = {"lam": "sqrt(n/d)", "strength": "sqrt(n/d)", "bias": "sqrt(d/n)"}
VARIANTS = {
    "rls": [Stage("rls")],
    "rls, three bits": [Stage("rls", 2, strength=3, failures=3), Stage("rls", successes=1)],
    "rls, by level": [Stage("rls", "1+d/4", strength="1+d/4")],
    "ea, strength": [Stage("ea", 2, strength=2.5)],
    "ea, all bits": [Stage("ea", strength=10, failures=2), Stage("ea", strength=0.6)],
    "ea, practical": [Stage("ea", 2, strength=0.3, practical=True)],
    "ea, by level": [Stage("ea", strength="1+d/4")],
    "ea, practical by level": [Stage("ea", strength="sqrt(d/n)", practical=True)],
    "fast_ea": [Stage("fast_ea")],
    "fast_ea, practical": [Stage("fast_ea", 2, beta=0.7, practical=True)],
    "ga, settings": [Stage("ga", 2, strength=4.5, bias=0.4, lambda_crossover=5)],
    "ga, bias 1": [Stage("ga", 3, strength=1.5, bias=1, lambda_crossover=1)],
    "ga, practical": [Stage("ga", 3, practical=True)],
    "ga, practical, λ=1": [Stage("ga", practical=True)],
    "ga, practical, settings": [
        Stage("ga", 2, strength=3, bias=0.7, lambda_crossover=6, practical=True)
    ],
    "ga, practical by level": [Stage("ga", **ROOT, practical=True)],
    "one fifth": [Stage("ga_one_fifth", 10)],
    "one fifth, practical": [Stage("ga_one_fifth", 10, practical=True)],
    "heavy-tailed": [Stage("ga_heavy_tailed", 10)],
    "heavy-tailed, practical": [Stage("ga_heavy_tailed", 10, beta=1.5, practical=True)],
    "three under back": oas.plan("back", 10, k=2, portfolio=["rls", "fast_ea", Stage("ga", 3)]),
}


def on_levels(plan):
    varies = any(
        "d" in str(value) for stage in plan for value in (stage.lam, *dict(stage.more).values())
    )
    is_practical_ga = any(stage.family == "ga" and stage.practical for stage in plan)
    return not (varies or is_practical_ga or plan[0].algorithm.startswith("ga_"))


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_variant_follows_its_pseudocode(variant):
    """Also the mean of `exact`, within 4 standard errors of `bits`, which is about 1.5%."""
    plan = tuple(VARIANTS[variant])
    for engine in ["levels"] * on_levels(plan) + ["bits"]:
        runs = sampled(plan, 10, engine)
        assert least_p(runs, literal(plan, 10)) > LEVEL
    if not plan[0].algorithm.startswith("ga_"):
        assert abs(oas.exact(plan, 10).mean - runs[0].mean()) < 4 * runs[0].sem()


def test_a_budget_stops_the_practical_ga_before_an_iteration_that_it_cannot_pay():
    plan = tuple(VARIANTS["ga, practical, settings"])
    assert least_p(sampled(plan, 10, "bits", budget=25), literal(plan, 10, budget=25)) > LEVEL


def plateaus(x):
    """Most steps are ties, so it matters who wins them and that an equal offspring is accepted."""
    return int(sum(x[:3]) == 3) * 3 + int(sum(x[3:]) == 3) * 3


@pytest.mark.parametrize(
    "plan", [(Stage("ea", 3),), (Stage("ga", 3),), (Stage("ga", 3, practical=True),)]
)
def test_ties_are_broken_as_in_the_paper(plan):
    problem = Problem("plateaus", 6, 6, make_function=lambda: lambda x: plateaus(x.tolist()))
    ours = simulate(job_of(plan, problem, budget=10**6), 0, 8000).rows["evaluations"]
    assert same_law(ours, literal(plan, 6, plateaus)[0]) > LEVEL
