"""The whole law, against published values, closed forms, `exact` and stepping through it."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

import oas
from oas import OasError, Stage
from oas._interfaces.api.rules import built_problem
from tests.analysis.stepping import stepped

pytestmark = pytest.mark.filterwarnings("error")
LINES = Path(__file__).with_name("laws_reference.jsonl").read_text().splitlines()
ROWS = [json.loads(line) for line in LINES]
_KEYS = {"lam1": "lambda_ea", "lam2": "lambda_ga", "k": "k", "D": "distance"}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['rule']}-{row['n']}")
def test_reference_values(row):
    keys = {name: row[key] for key, name in _KEYS.items() if key in row}
    law = oas.law(oas.plan(row["rule"], row["n"], **keys), row["n"])
    for part, method, tolerance in [
        ("at_most", law.cdf, {"abs": 1e-10, "rel": 0}),
        ("beyond", law.sf, {"abs": 0, "rel": 1e-9}),
        ("quantiles", law.ppf, {"abs": 0, "rel": 0}),
        ("best_fitness_mean", law.best_fitness_mean, {"abs": 1e-8, "rel": 0}),
    ]:
        for at, value in row.get(part, {}).items():
            assert method(float(at)) == pytest.approx(value, **tolerance)


def agrees_with_stepping(stages, n, horizon, problem="onemax", every=1, **keys):
    values = built_problem(problem, n).by_ones()
    start = stats.binom.pmf(np.arange(n + 1), n, 0.5)
    if keys.get("start") is not None:
        start = np.eye(n + 1)[n - keys["start"]]
    goal = n - keys["target"] if "target" in keys else None
    truth = stepped(list(stages), values, start, horizon, goal, "count" in keys)
    law = oas.law(stages, n, problem=problem, **keys)
    times = np.arange(1, horizon + 1, every)
    assert np.abs(law.cdf(times) - truth.cdf[times]).max() < 1e-9
    tail = law.sf(times)
    assert np.all(np.abs(tail - truth.sf[times]) <= 1e-6 * np.maximum(truth.sf[times], 1e-100))
    assert law.best_fitness_mean(times) == pytest.approx(truth.best_fitness[times], abs=1e-8)
    is_likely = truth.cdf[times] > 1e-9
    erts = truth.spent[times][is_likely] / truth.cdf[times][is_likely]
    assert law.ert(times[is_likely]) == pytest.approx(erts, rel=1e-6)
    for q in (0.01, 0.43, 0.99, 0.99999):
        if q < truth.cdf[-1]:
            assert law.ppf(q) == truth.cdf.searchsorted(q)
    return truth


@pytest.mark.slow
@pytest.mark.parametrize(
    "rule", ["ea", "ga", "kfail", "distance", "hh", "back", "stagnation", "random", "gradient"]
)
def test_every_rule_on_onemax_down_to_a_far_tail(rule):
    truth = agrees_with_stepping(oas.plan(rule, 8), 8, 6500, every=7)
    assert truth.sf[-1] < 1e-100


JUMP = {"name": "jump", "gap": 3}
CASES = {
    "nearly a lattice": ([Stage("ea", failures=1), Stage("ga", 20)], 40, 2000, {}),
    "a lattice": ([Stage("ea", 6, distance=9), Stage("ga", 9)], 40, 2000, {"target": 1}),
    "λ by level": ([Stage("ga", "sqrt(n/d)")], 30, 1500, {}),
    "iterations": (oas.plan("hh", 30), 30, 600, {"count": "iterations"}),
    "stuck half the time": ([Stage("rls", strength=2)], 12, 900, {}),
    "bounded": ([Stage("rls")], 1, 9, {}),
    "at the target": ([Stage("ea")], 5, 9, {"start": 0}),
    "schedule": (oas.plan("schedule", 9), 9, 400, {}),
    "jump": (oas.plan("stagnation", 12), 12, 2000, {"problem": JUMP}),
    "jump, mostly stuck": ([Stage("rls")], 12, 300, {"problem": JUMP}),
    "plateau": (oas.plan("gradient", 7), 7, 400, {"problem": {"name": "plateau", "gap": 3}}),
    "cliff": (oas.plan("mahh", 12), 12, 1500, {"problem": {"name": "cliff", "gap": 3}}),
    "patient losses": (
        [Stage("ea", 2, accept="always", failures=6), Stage("ga", 3, successes=2)],
        10,
        1500,
        {"problem": JUMP},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_special_cases(case):
    stages, n, horizon, keys = CASES[case]
    agrees_with_stepping(stages, n, horizon, **keys)


@pytest.mark.slow
@settings(max_examples=15)
@given(
    st.sampled_from(["kfail", "hh", "back", "gradient"]),
    st.lists(st.sampled_from(["ea", "rls", "fast_ea", "ga"]), min_size=2, max_size=3),
    st.integers(1, 6),
    st.one_of(st.none(), st.lists(st.integers(0, 5), min_size=8, max_size=8)),
)
def test_any_plan_on_any_function_of_the_ones(rule, portfolio, k, values):
    problem = "onemax" if values is None else {"name": "unitation", "values": values}
    plan = oas.plan(rule, 7, portfolio=portfolio, k=k, lambda_ga=3)
    agrees_with_stepping(plan, 7, 300, problem)


def test_large_sizes_need_bands_and_agree_with_a_sum_of_geometric_waits():
    """RLS on LeadingOnes passes each level with the chance 1/2, and then waits."""
    n = 150
    chances = np.zeros(95_000)
    chances[1] = 1.0
    for _ in range(n):
        chances = (chances + signal.lfilter([0, 1 / n], [1, 1 / n - 1], chances)) / 2
    law = oas.law("rls", n, problem="leadingones")
    times = np.arange(0, 76_000, 997)
    tails = np.append(chances[::-1].cumsum()[::-1][1:], 0)[times]
    assert tails[-1] < 1e-100
    assert law.sf(times) == pytest.approx(tails, rel=1e-7, abs=0)
    assert law.cdf(times) == pytest.approx(chances.cumsum()[times], abs=1e-10)


def test_the_lattice_of_a_stage_shows_at_a_size_where_no_circle_is_whole():
    """From distance 1, the EA has one try, and the GA's are geometric."""
    n, lam = 2**20, 30
    first, later = (
        1 / (oas.exact([stage], n, start=1).mean - 1) for stage in (Stage("ea"), Stage("ga", lam))
    )
    law = oas.law([Stage("ea", failures=1), Stage("ga", lam)], n, start=1)
    times = np.r_[2:130, 10**5 : 10**5 + 70, 10**7 : 10**7 + 70]
    tails = (1 - first) * (1 - 2 * lam * later) ** ((times - 2) // (2 * lam))
    assert law.sf(times) == pytest.approx(tails, rel=1e-8, abs=0)


def test_a_valley_with_a_huge_mean_is_exponential():
    law = oas.law("ea", 100, problem={"name": "jump", "gap": 15})
    assert law.mean > 1e30
    multiples = np.array([1e-6, 0.1, 1, 10, 200])
    assert law.sf(multiples * law.mean) == pytest.approx(np.exp(-multiples), rel=1e-7, abs=0)
    assert law.ppf(0.5) == pytest.approx(math.log(2) * law.mean, rel=1e-9)


@pytest.mark.parametrize(("rule", "n"), [("best", 50), ("kfail", 200)])
def test_the_chances_add_up_to_exacts_mean_and_deviation(rule, n):
    exact = oas.exact(rule, n)
    times = np.arange(round(exact.mean + 30 * exact.std))
    tails = oas.law(rule, n).sf(times)
    assert tails.sum() == pytest.approx(exact.mean, rel=1e-9)
    assert (2 * times + 1) @ tails == pytest.approx(exact.mean**2 + exact.std**2, rel=1e-9)


def test_runs_that_never_end_keep_their_mass():
    law = oas.law([Stage("rls", strength=2)], 20)
    assert (law.never, law.sf(np.inf), law.cdf(np.inf)) == pytest.approx((0.5, 0.5, 0.5))
    assert law.ppf(0.49) < math.inf == law.ppf(0.51) == law.mean


def test_a_tail_that_cannot_be_told_from_noise_is_not_returned():
    """One start in 2^60 is in a trap, which hides the tail of all others."""
    values = [50, 0, 0, 0, 0, 0, 0, 0, *range(8, 61)]
    law = oas.law("ea", 60, problem={"name": "unitation", "values": values})
    with pytest.warns(UserWarning, match="less exact than usual"):
        assert math.isnan(law.sf(20_000))
    assert 0 < law.sf(law.mean * 1e18) < 1e-15


@pytest.mark.parametrize(
    ("stages", "n", "problem"),
    [([Stage("ea")], 10, {"name": "jump", "gap": 4}), ([Stage("rls", strength=2)], 12, "onemax")],
)
def test_the_best_restart_is_the_least_ert(stages, n, problem):
    start = stats.binom.pmf(np.arange(n + 1), n, 0.5)
    truth = stepped(stages, built_problem(problem, n).by_ones(), start, 500)
    erts = truth.spent[1:] / truth.cdf[1:]
    law = oas.law(stages, n, problem=problem)
    expected = erts.argmin() + 1, erts.min(), 1 - erts.min() / law.mean
    assert law.best_restart() == pytest.approx(expected)


def test_no_restart_pays_on_onemax():
    law = oas.law("kfail", 300)
    assert law.best_restart() == (math.inf, law.mean, 0)


def test_shapes_and_ends():
    law = oas.law("ga", 30)
    assert law.cdf([[0, 50.5], [np.inf, -np.inf]]).tolist() == [[0, law.cdf(50)], [1, 0]]
    assert law.cdf([]).shape == (0,)
    assert law.ppf([0, 1]).tolist() == [1, math.inf]
    times = 1 + 6 * np.arange(20, 80)
    assert law.ppf(law.cdf(times)).tolist() == times.tolist()
    assert law.error(2000) < 1e-9 * law.sf(2000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: oas.law([Stage("ga", 4, practical=True)], 20), "fixed cost.* use engine=bits"),
        (lambda: oas.law("bandit", 20), "law cannot follow bandit; use engine=bits"),
        (lambda: oas.law("kfail", 2**23), r"engine=law goes up to 2\^22; use engine=levels"),
        (lambda: oas.law("ea", 20, count="seconds"), "count: must be"),
        (lambda: oas.law("ea", 20).ppf(1.5), "q: must be a number from 0 to 1"),
        (lambda: oas.law("ea", 20).cdf(math.nan), "t: must be a number"),
        (lambda: oas.law("ea", 20).best_fitness_mean("many"), "budget: must be numbers"),
    ],
)
def test_what_is_out_of_reach_is_named(call, message):
    with pytest.raises(OasError, match=message):
        call()


def test_restarts_after_an_endless_budget_take_the_mean():
    stuck_in_half_the_runs = oas.law([Stage("rls", strength=2)], 12)
    assert stuck_in_half_the_runs.ert([1e306, np.inf]) == pytest.approx([1e306, np.inf])
    law = oas.law("rls", 12)
    assert law.ert(np.inf) == pytest.approx(law.mean)


def test_a_distribution_that_ends_has_no_nan_past_its_end():
    rule = [Stage("ea", failures=2), Stage("rls")]
    law = oas.law(rule, 3, problem={"name": "unitation", "values": [2, 3, 3, 3]})
    assert law.cdf(np.arange(4, 20)) == pytest.approx(1.0)


@pytest.mark.parametrize(("rule", "problem"), [("kfail", "onemax"), ("rls", "jump")])
def test_random_runtimes_have_the_distribution(rule, problem):
    """Within 0.014, which the distance of Kolmogorov exceeds once in 1,000 samples."""
    law = oas.law(rule, 12, problem=problem)
    sample = law.rvs((2, 10_000), random_state=1)
    times = np.arange(400)
    assert np.abs((sample.ravel() <= times[:, None]).mean(axis=1) - law.cdf(times)).max() < 0.014
    assert np.isinf(sample).mean() == pytest.approx(law.never, abs=0.014)
    assert law.rvs(random_state=np.random.default_rng(1)) == sample[0, 0]
    assert law.rvs(0, np.random.RandomState(1)).shape == (0,)
    with pytest.raises(oas.OasError, match="size: must be a count"):
        law.rvs(-1)
