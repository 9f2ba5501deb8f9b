"""The selectors that are data, against the pseudocode and in all three engines."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oas
from oas import OasError, Stage
from oas._analysis.levelwise.best import choices_for
from oas._problems.fitness import onemax
from tests.analysis.laws import LEVEL
from tests.released_jobs import configurations, job_of
from tests.simulation.test_against_pseudocode import least_p, literal, sampled

THREE = [Stage("rls", strength=3), Stage("ea"), Stage("ga", 2)]
PLANS = {
    "stagnation": oas.plan("stagnation", 10, k=[2, 4], portfolio=THREE),
    "random": oas.plan("random", 10, portfolio=THREE),
    "gradient": oas.plan("gradient", 10, k=3, portfolio=THREE),
    "best": oas.plan("best", 10, portfolio=THREE),
    "fitness": (Stage("ga", 2, fitness=6.5), Stage("rls", fitness=9), Stage("ea")),
    "evaluations": (
        Stage("ea", evaluations=7),
        Stage("ga", 2, evaluations=6, successes=2),
        Stage("rls"),
    ),
}


@pytest.mark.parametrize("rule", PLANS)
def test_a_rule_follows_its_pseudocode(rule):
    plan = PLANS[rule]
    best = choices_for(job_of(plan, onemax.build(10))).item if rule == "best" else None
    theirs = literal(plan, 10, best_at=best)
    for engine in ["levels"] * (rule != "evaluations") + ["bits"]:
        assert least_p(sampled(plan, 10, engine), theirs) > LEVEL


members = st.sampled_from([*THREE, Stage("rls", 2), Stage("ea", strength=2, practical=True)])


@settings(max_examples=30)
@given(
    rule=st.sampled_from(["stagnation", "random", "gradient", "best", "back"]),
    portfolio=st.lists(members, min_size=1, max_size=3),
    n=st.integers(4, 30),
    k=st.integers(1, 6),
)
def test_exact_agrees_with_the_runs_and_nothing_beats_best(rule, portfolio, n, k):
    """Within 4.5 standard errors, and 12% for the standard deviation."""
    portfolio = [*portfolio, Stage("ea")]
    plan = oas.plan(rule, n, portfolio=portfolio, k=None if rule in ("random", "best") else k)
    exact, runs = oas.exact(plan, n), oas.simulate(plan, n, runs=6000, engine="levels")
    assert abs(runs.evaluations.mean() - exact.mean) <= 4.5 * runs.evaluations.sem()
    assert runs.evaluations.std() == pytest.approx(exact.std, rel=0.12)
    columns = {"switches_mean": runs.switches, "switch_rate": 1.0 * (runs.switches > 0)}
    columns |= {"switch_distance_mean": runs.switch_distance} if runs.switches.sum() > 99 else {}
    for metric, column in columns.items():
        assert abs(column.mean() - exact.metrics[metric]) <= 4.5 * column.sem() + 0.002
    assert oas.exact("best", n, portfolio=portfolio).mean <= exact.mean * (1 + 1e-12)


def test_best_is_the_best_of_all_choices_per_level():
    n, rls = 7, [Stage("rls", strength=strength) for strength in (1, 2, 3)]
    means = []
    for policy in itertools.product((1, 2, 3), repeat=n - 2):
        stages = [Stage("rls", strength=s, fitness=f + 1) for f, s in enumerate(policy)]
        means.append(oas.exact([*stages, Stage("rls")], n, problem="leadingones").mean)
    assert oas.exact("best", n, problem="leadingones", portfolio=rls).mean == pytest.approx(
        min(means)
    )


def test_peers_are_stuck_only_if_all_are():
    even = [Stage("rls", strength=2), Stage("rls", strength=4)]
    for rule in ("random", "best", "bandit"):
        with pytest.raises(OasError, match=r"budget: required, as rls.* and rls"):
            oas.simulate(rule, 9, portfolio=even)
        assert oas.simulate(rule, 9, portfolio=["rls", *even]).finished.all()


def test_a_fitness_exit_respects_minimising():
    stages = [Stage("rls", fitness=4), Stage("ea")]
    result = oas.optimize(sum, 30, rule=stages, maximize=False, budget=999)
    assert [switch.fitness for switch in result.switches] == [4]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("switch=best problem=linear", "switch: best needs exact values, and there are none"),
        ("switch=bandit engine=exact", "engine: exact cannot follow bandit; use engine=bits"),
        ("switch=schedule engine=levels", "engine: levels cannot follow an exit by `evaluations`"),
        ("switch=random engine=limit", "engine: limit follows only exits"),
        ("switch=stagnation switch.k=[1,2]", "switch.k: needs a list of 1 for 2 algorithms"),
        ("switch=gradient +switch.distance=[1,2]", "algorithm.portfolio.0: must have `failures`"),
        ("switch=best +switch.k=3", "algorithm.portfolio.0: must have no exits, as best chooses"),
        ("switch=python", "switch.selector: required"),
    ],
)
def test_what_cannot_be_done_is_refused(line, message):
    with pytest.raises(OasError) as raised:
        configurations(*line.split())
    assert str(raised.value).startswith(message)


@pytest.mark.slow
def test_auto_and_its_scan_follow_their_pseudocode():
    plan = oas.plan("auto", 8)
    runs = oas.simulate(plan, 8, problem="jump", budget=200, runs=30_000)
    theirs = literal(plan, 8, jump, target=-2, budget=200)
    assert least_p((runs.evaluations, runs.switches), theirs[[0, 2]]) > LEVEL


def jump(x):
    return sum(x) + 2 if sum(x) <= 6 or all(x) else 8 - sum(x)
