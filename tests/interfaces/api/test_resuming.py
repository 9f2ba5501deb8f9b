"""No paid call is lost when a run goes on from its journal with other settings."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import oas
from tests.interfaces.api.test_optimizer import N, f

pytestmark = pytest.mark.filterwarnings(
    "ignore:budget. is", "error::UserWarning:oas._simulation.archive"
)


@pytest.fixture
def resumed(tmp_path):
    """It gives the result, and how many calls were paid for, apart from checks."""

    def run(function, **keys):
        def counted(x):
            calls.append(x)
            return function(x)

        calls = []
        executor = threads if keys.get("parallel") else None
        result = oas.optimize(counted, N, journal=tmp_path / "calls.csv", executor=executor, **keys)
        return result, len(calls) - result.checks

    with ThreadPoolExecutor(1) as threads:
        yield run


@pytest.mark.parametrize("rule", ["frugal2", "frugal"])
@pytest.mark.parametrize(("before", "after"), [(4, 8), (8, 1), (8, None), (None, 8)])
def test_another_parallel_goes_on_from_the_rows(resumed, rule, before, after):
    first, _ = resumed(f, rule=rule, budget=60, parallel=before, remember=True)
    same, paid = resumed(f, rule=rule, budget=60, parallel=after)
    assert (paid, same.evaluations, same.best_fitness) == (0, 60, first.best_fitness)
    longer, paid = resumed(f, rule=rule, budget=90, parallel=after)
    assert (paid, longer.evaluations) == (30, 90)
    assert longer.history.x.is_unique and set(longer.history.x) > set(first.history.x)
    again, paid = resumed(f, rule=rule, budget=90, parallel=after)
    assert (paid, again.best_fitness) == (0, longer.best_fitness)


@pytest.mark.parametrize("keys", [{}, {"initial": [0] * N}])
def test_another_seed_is_another_run(resumed, keys):
    resumed(f, budget=40, parallel=2, seed=1, **keys)
    with pytest.warns(UserWarning, match="pays for new ones"):
        other, _ = resumed(f, budget=40, parallel=2, seed=2, **keys)
    with ThreadPoolExecutor(1) as threads:
        alone = oas.optimize(f, N, budget=40, parallel=2, seed=2, executor=threads, **keys)
    assert other.history.equals(alone.history)


@pytest.mark.parametrize("step", [1, 11, 44])
@pytest.mark.parametrize("parallel", [None, 4])
def test_a_noisy_budget_that_is_raised_in_steps_pays_for_each_call_once(resumed, step, parallel):
    rng = np.random.default_rng(1)
    keys = {"noisy": True, "parallel": parallel, "rule": "frugal"}
    paid_in_all = 0
    for budget in range(21, 25 if step == 1 else 110, step):
        result, paid = resumed(lambda x: x.sum() + rng.normal(), budget=budget, **keys)
        paid_in_all += paid
        assert paid_in_all == result.evaluations == len(result.history) == budget
        history = result.history
        is_the_point = history.x == "".join(map(str, result.x))
        fresh = history.fitness[is_the_point & (history.purpose == "report")]
        assert len(fresh) >= 2 and result.fitness == pytest.approx(fresh.mean())
    again, paid = resumed(sum, budget=budget, **keys)
    assert (paid, again.fitness, again.fitness_sem) == (0, result.fitness, result.fitness_sem)


def failing_from(call):
    calls = iter(range(1, call))
    return lambda x: f(x) if next(calls, None) else None


@pytest.mark.filterwarnings("ignore:.*The run goes on")
@pytest.mark.parametrize("keys", [{}, {"parallel": 8}, {"noisy": True}])
def test_an_outage_ends_the_run_and_a_rerun_ends_as_an_unbroken_one(resumed, tmp_path, keys):
    keys = {"rule": "frugal", "budget": 100, "failures": "skip", **keys}
    unbroken, _ = resumed(f, **keys)
    (tmp_path / "calls.csv").unlink()
    with pytest.raises(
        oas.OasError, match=r"the last 2\d calls .* outage.* returned None"
    ) as caught:
        resumed(failing_from(6), **keys)
    assert caught.value.result.history.fitness.count() == 5
    for expected in (95, 0):
        result, paid = resumed(f, **keys)
        assert paid == expected
        assert result.history.equals(unbroken.history)


@pytest.mark.filterwarnings("ignore:.*The run goes on")
def test_a_wide_region_of_failures_is_no_outage(resumed):
    def lonely(x):
        return None if x.any() else 1

    result, paid = resumed(lonely, rule="frugal", budget=70, failures="skip", initial=[0] * N)
    assert (result.stopped_by, paid, result.checks) == ("budget", 70, 3)


@pytest.mark.filterwarnings("ignore:.*The run goes on")
@pytest.mark.parametrize("parallel", [None, 4])
def test_failed_points_can_be_tried_again(resumed, parallel):
    keys = {"rule": "frugal", "budget": 60, "failures": "skip", "parallel": parallel}
    rng = np.random.default_rng(0)
    first, _ = resumed(lambda x: None if rng.random() < 0.3 else f(x), **keys)
    failed = first.history.fitness.isna().sum()
    assert resumed(f, **keys)[1] == 0
    for expected, retry_failed in [(failed, True), (0, True), (0, False)]:
        result, paid = resumed(f, retry_failed=retry_failed, **keys)
        assert paid == expected
        assert set(result.history.dropna(subset="fitness").x) == set(first.history.x)
    again = oas.optimize(f, N, known=first.history, budget=failed, retry_failed=True)
    assert set(again.history.dropna(subset="fitness").x) == set(first.history.x)
