"""portfolios_reference.jsonl holds exact means from an independent recurrence."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import oas
from oas import OasError, Stage
from oas._plan.spelling import spelled
from tests.released_jobs import configurations

LINES = Path(__file__).with_name("portfolios_reference.jsonl").read_text().splitlines()
REFERENCE = list(map(json.loads, LINES))


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: str(row["mean"]))
def test_exact_matches_the_reference(row):
    plan = oas.plan(row["switch"] or "kfail", row["n"], k=row["k"], portfolio=row["portfolio"])
    exact = oas.exact(plan, row["n"], problem=row["problem"])
    assert exact.mean == pytest.approx(row["mean"], rel=1e-8)
    runs = oas.simulate(plan, row["n"], problem=row["problem"], runs=2000)
    assert abs(runs.evaluations.mean() - row["mean"]) < 4 * runs.evaluations.sem()
    assert math.isnan(exact.std) == any(entry.get("practical", 0) for entry in row["portfolio"])
    assert math.isnan(exact.std) or runs.evaluations.std() == pytest.approx(exact.std, rel=0.1)


@pytest.mark.parametrize(
    ("stage", "published", "digits"),
    [
        (Stage("ea"), 16894.6892964, 6),
        (Stage("rls"), 6792.3236800, 6),
        (Stage("ea", strength=1.1106254326500608), 16806.0298618, 6),
        (Stage("ea", practical=True), 10682.5893392, 6),
        (
            Stage("ga", "sqrt(n/d)", strength="sqrt(n/d)", bias="sqrt(d/n)", practical=True),
            6586.67,
            2,
        ),
    ],
)
def test_published_means(stage, published, digits):
    assert oas.exact([stage], 1000).mean - 1 == pytest.approx(published, abs=10**-digits)


@pytest.mark.parametrize(
    "stage",
    [
        Stage("rls"),
        Stage("ea", strength=2.5),
        Stage("ea", practical=True),
        Stage("fast_ea", practical=True),
        Stage("rls", strength="floor(n/(n-d+1))"),
    ],
)
def test_leadingones_matches_the_sum_over_levels(stage):
    """Each level is met with chance 1/2 (Böttcher, Doerr and Neumann, 2010)."""
    n, ones = 60, np.arange(60)
    if stage.algorithm == "rls":
        flips = n // (ones + 1) if stage.strength else 0 * ones + 1
        pairs = zip(ones, flips, strict=True)
        chances = np.array([math.comb(n - f - 1, k - 1) / math.comb(n, k) for f, k in pairs])
    else:
        strengths = np.arange(1, 31) if stage.algorithm == "fast_ea" else [stage.strength or 1]
        rates = np.array(strengths)[:, None] / n
        weights = rates**-1.5 / (rates**-1.5).sum()
        chances = (weights * rates * (1 - rates) ** ones).sum(axis=0)
        chances /= 1 - (weights * (1 - rates) ** n).sum() * bool(stage.practical)
    exact = oas.exact([stage], n, problem="leadingones")
    assert exact.mean == pytest.approx(1 + (1 / chances).sum() / 2, rel=1e-11)


def test_leadingones_at_its_largest_size():
    assert oas.exact("rls", 2**20, problem="leadingones").mean == pytest.approx(1 + 2**39)


@pytest.mark.parametrize(
    "plan",
    [
        [Stage("rls", failures=300), Stage("ga", 24)],
        [Stage("rls", 3, strength=3, failures=20), Stage("ea", strength=2, practical=True)],
        [Stage("ga", 6, practical=True)],
        [Stage("ga", 5, strength=8, bias=0.2, lambda_crossover=9)],
        [Stage("rls", strength=40, failures=5), Stage("ea", 4, strength=5)],
    ],
)
def test_limit_is_close_to_exact_and_reaches_any_size(plan):
    limit = oas.exact(plan, 2**16, engine="limit").mean
    assert limit == pytest.approx(oas.exact(plan, 2**16).mean, rel=2e-4)
    assert oas.exact(plan, 2**200, engine="limit").mean / 2**200 > limit / 2**16


def test_a_success_that_is_very_rare_keeps_its_digits():
    n, rate = 200, 90 / 200
    exact = oas.exact([Stage("ea", strength=90)], n, start=1)
    assert exact.mean == pytest.approx(1 / (rate * (1 - rate) ** (n - 1)), rel=1e-10)
    runs = oas.simulate([Stage("ea", strength=90)], n, start=1, runs=3)
    assert not runs.finished.any()
    with pytest.raises(OasError, match="mean is beyond"):
        oas.exact([Stage("ea", strength=900)], 2000)


@pytest.mark.parametrize("engine", ["levels", "bits", "exact", "limit"])
def test_a_plan_that_can_get_stuck_needs_a_budget(engine):
    with pytest.raises(OasError, match=r"budget: required, as rls\(1\) strength=2 .* is infinite"):
        configurations("algorithm=rls", "algorithm.strength=2", "n=50", f"engine={engine}")


def test_it_is_stuck_only_on_levels_that_it_meets():
    pairs = [Stage("rls", strength=2)]
    assert oas.exact(pairs, 10, start=4).mean == pytest.approx(1 + 45 / 6 + 45)
    assert oas.simulate(pairs, 10, target=1, engine="levels").finished.all()
    for engine in ("levels", "bits"):
        runs = oas.simulate(pairs, 10, start=3, budget=5000, engine=engine)
        assert set(zip(runs.evaluations, runs.best_fitness, strict=True)) == {(5000, 9)}
    for problem in ("linear", "leadingones"):
        with pytest.raises(OasError, match="budget: required"):
            oas.simulate(pairs, 10, problem=problem)


def test_settings_are_swept_logged_and_at_their_defaults_change_nothing(cli):
    cli("algorithm=ea", "algorithm.strength=1,2.5", "n=50", "-m")
    assert sorted(oas.load().strength) == [1, 2.5]
    assert "1 reused" in cli("algorithm=ea", "n=50")
    spelled = "algorithm=ga lambdas.ga=7 algorithm.strength=7 algorithm.bias=1/lambda"
    assert (
        configurations(*spelled.split())[0].identity == configurations("algorithm=ga")[0].identity
    )


def test_a_formula_sees_its_own_lambda_and_the_other_variables():
    entries = "algorithm.portfolio=[rls,{algorithm:ga,lambda:8,bias:2/lambda,strength:k/d}]"
    [found] = configurations(entries, "switch.k=5", "algorithm.practical=true")
    assert spelled(found.job.plan)[1] == Stage("ga", 8, bias=0.25, strength="5/d", practical=True)
