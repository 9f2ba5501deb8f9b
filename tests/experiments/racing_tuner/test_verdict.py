"""How often a verdict or an interval is wrong, where the truth is known."""

import numpy as np
import pytest
from scipy import stats

from oas._experiments.racing_tuner import verdict
from oas._experiments.racing_tuner.verdict import Comparison, Side
from oas._experiments.store.record import Stored
from oas._plan.results.ert_interval import Sample, ert_interval

SIDE = Side("", None)


def sample_of(rng, mean, stuck, budget, runs=100):
    times = rng.geometric(1 / mean, runs)
    finished = (times <= budget) & (rng.random(runs) >= stuck)
    return Sample(np.where(finished, times, budget), finished, budget)


def true_ert(mean, stuck, budget):
    in_time = 1 - (1 - 1 / mean) ** budget
    return ((1 - stuck) * mean * in_time + stuck * budget) / ((1 - stuck) * in_time)


@pytest.mark.parametrize(
    ("stuck", "budget", "runs"), [(0.003, 10**5, 100), (0.03, 10**5, 100), (0, 30, 100), (0, 30, 5)]
)
def test_the_interval_holds_the_true_ert(stuck, budget, runs):
    """95%, less two standard errors."""
    rng = np.random.default_rng(0)
    truth = true_ert(100, stuck, budget)
    intervals = [ert_interval(sample_of(rng, 100, stuck, budget, runs)) for _ in range(200)]
    assert np.mean([low <= truth <= high for low, high in intervals]) >= 0.92


@pytest.mark.parametrize("finished", [1, 30, 99, 100])
def test_for_a_success_rate_alone_it_is_clopper_and_pearsons(finished):
    rate = stats.binomtest(finished, 100).proportion_ci()
    low, high = ert_interval(Sample(np.ones(100), np.arange(100) < finished, 1))
    assert (1 / high, 1 / low) == pytest.approx((rate.low, rate.high), abs=0.007)


@pytest.mark.parametrize(
    ("own", "other", "least", "most"),
    [
        ((100, 0.003, 10**5), (200, 0, 10**5), 0, 0.01),  # Twice the ERT, and mostly faster.
        ((100, 0, 30), (100, 0, 30), 0, 0.05),
        ((100, 0, 600), (200, 0, 600), 0.9, 1),
    ],
)
def test_how_often_a_side_is_called_better(own, other, least, most):
    rng = np.random.default_rng(0)
    pairs = [(sample_of(rng, *own), sample_of(rng, *other)) for _ in range(150)]
    assert least <= np.mean([verdict._by_ert(SIDE, SIDE, *p).is_better for p in pairs]) <= most


def exactly(name, mean, **metrics):
    return Side(name, Stored("", name, {}, {"evaluations_mean": mean, **metrics}, {}))


@pytest.mark.parametrize(
    ("mean", "text"),
    [
        (993.7, "Switching makes a difference of less than 1%: rule takes 0.9937 times"),
        (1000.02, "Switching makes a difference of less than 1%: rule takes 1.00002 times"),
        (900, "Switching helps: rule takes 0.9 times"),
        (np.inf, "Switching does harm: rule may never finish"),
    ],
)
def test_the_words_fit_the_ratio(mean, text):
    rule = exactly("rule", mean)
    found = verdict.compared(None, rule, exactly("ea", 1000), True, 1)
    assert verdict.on_switching(found, rule).startswith(text)


def test_a_rule_helps_only_if_it_beats_every_single():
    wins, loses = Comparison(True, False, "a"), Comparison(False, True, "b")
    assert verdict.least_favourable([wins, loses]) is loses
