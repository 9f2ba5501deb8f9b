"""`noisy=True`: the choice is good, and the report is honest."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import oas
from oas import OasError, Optimizer
from oas._problems.spaces.strings import Strings
from oas._simulation.archive.estimates import estimate_of
from oas._simulation.archive.noisy import NoisyArchive
from oas._simulation.archive.rows import REPORT, Row

SIGMA = 3


def noisy_ones(x, rng):
    return x.sum() + SIGMA * rng.normal()


def errors_of(results):
    return np.array([(r.fitness - r.x.sum(), r.fitness_sem) for r in results]).T


@pytest.mark.slow
def test_it_finds_a_truly_good_point_and_tells_its_worth():
    """Without `noisy`, frugal reports about 49 for a string that is worth 41."""
    results = [oas.optimize(noisy_ones, 50, budget=500, noisy=True, seed=s) for s in range(4)]
    assert np.mean([result.x.sum() for result in results]) > 47
    for result in results:
        assert abs(result.fitness - result.x.sum()) < 4 * SIGMA / 30**0.5
        assert (result.evaluations, result.best_fitness) == (500, result.fitness)


@pytest.mark.slow
@pytest.mark.parametrize(("budget", "runs"), [(3, 400), (40, 400)])
def test_the_fitness_is_unbiased_and_its_interval_covers(budget, runs):
    """The bounds are 3.5 standard errors wide. The best of 40 values would be 6 too high."""
    errors, sems = errors_of(
        oas.optimize(noisy_ones, 8, budget=budget, noisy=True, seed=seed, rule="rls")
        for seed in range(runs)
    )
    assert abs(errors.mean()) < 3.5 * errors.std() / runs**0.5
    assert np.mean(abs(errors) < 1.96 * sems) == pytest.approx(0.95, abs=0.038)


def test_an_optimizer_reports_fresh_values_as_it_goes():
    errors = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        optimizer = Optimizer(8, noisy=True, seed=seed, rule="rls")
        assert optimizer.best_fitness is optimizer.fitness_sem is None
        for _ in range(10):
            for x in optimizer.ask(4):
                optimizer.tell(x, noisy_ones(x, rng))
        errors.append((optimizer.best_fitness - optimizer.best_x.sum(), optimizer.fitness_sem))
    errors, sems = np.array(errors).T
    assert abs(errors.mean()) < 3.5 * errors.std() / 150**0.5
    assert np.mean(abs(errors) < 1.96 * sems) > 0.89


def test_the_history_tells_what_each_call_was_for():
    result = oas.optimize(noisy_ones, 12, budget=100, noisy=True)
    history = result.history
    assert history.purpose.tolist()[-10:] == ["report"] * 10
    assert history.fitness[-10:].mean() == pytest.approx(result.fitness)
    assert history.x[history.purpose == "search"].is_unique
    assert 10 <= (history.purpose == "choice").sum() <= 20


@pytest.mark.parametrize("parallel", [None, 4])
def test_a_journal_goes_on_as_the_unbroken_run(tmp_path, parallel):
    def breaking(x, rng):
        calls.append(x)
        if len(calls) == 57:
            raise KeyboardInterrupt
        return noisy_ones(x, rng)

    calls = []
    with ThreadPoolExecutor(1) as threads:
        options = {"budget": 90, "noisy": True, "parallel": parallel}
        options["executor"] = threads if parallel else None
        whole = oas.optimize(noisy_ones, 12, **options)
        with pytest.raises(KeyboardInterrupt) as raised:
            oas.optimize(breaking, 12, journal=tmp_path / "calls.csv", **options)
        resumed = oas.optimize(breaking, 12, journal=tmp_path / "calls.csv", **options)
    assert np.isnan(raised.value.result.fitness)
    assert resumed.history.equals(whole.history)
    assert len(calls) <= 90 + (parallel or 1)


def test_workers_do_not_draw_the_same_noise_from_their_copies_of_a_generator():
    own = np.random.default_rng(1)
    result = oas.optimize(lambda x: own.normal(), 12, budget=40, noisy=True, parallel=2)
    assert result.history.fitness.is_unique


def test_a_reopened_optimizer_asks_for_the_same(tmp_path):
    def drive(optimizer, rounds):
        for _ in range(rounds):
            for x in optimizer.ask(3):
                optimizer.tell(x, noisy_ones(x, np.random.default_rng(optimizer.evaluations)))

    known = [([0] * 10, 1.0), ([0] * 10, -2.0)]
    whole = Optimizer(10, noisy=True, known=known)
    drive(whole, 20)
    for rounds in (9, 11):
        with Optimizer(10, noisy=True, known=known, journal=tmp_path / "calls.csv") as optimizer:
            drive(optimizer, rounds)
    assert optimizer.history.equals(whole.history)
    assert optimizer.best_fitness == whole.best_fitness
    with pytest.raises(OasError, match="noisy=True, not None"):
        Optimizer(10, journal=tmp_path / "calls.csv")


def test_a_tiny_space_spends_its_budget_on_repeats():
    result = oas.optimize(noisy_ones, 1, budget=300, noisy=True)
    assert (result.evaluations, result.x.tolist()) == (300, [1])
    assert len(Optimizer(1, noisy=True).ask(5)) == 2


@pytest.mark.parametrize("penalty", [-np.inf, -1e6])
def test_it_bears_a_penalty_a_constant_and_failures(penalty):
    def f(x, rng):
        if rng.random() < 0.1:
            return None
        return penalty if x[0] else 1e12 + x.sum() + rng.normal()

    with pytest.warns(UserWarning, match="returned None"):
        result = oas.optimize(f, 16, budget=200, noisy=True, failures="skip")
    assert result.x[0] == 0
    assert result.x.sum() >= 13
    assert abs(result.fitness - 1e12 - result.x.sum()) < 4 * result.fitness_sem


def test_an_early_end_is_measured_too():
    result = oas.optimize(noisy_ones, 5, patience=40, noisy=True, maximize=False)
    assert result.stopped_by == "patience"
    assert result.fitness_sem > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 2}, "budget: must be at least 3"),
        ({"budget": 50, "optimum": 5}, "optimum: a noisy value cannot tell"),
        ({"budget": 50, "rule": [oas.Stage("ea", reevaluate=True)]}, "reevaluate: this run looks"),
    ],
)
def test_what_makes_no_sense_is_refused(options, message):
    with pytest.raises(OasError, match=message):
        oas.optimize(noisy_ones, 5, noisy=True, **options)


@pytest.mark.slow
def test_the_pipeline_reports_fresh_values_whatever_its_workers(cli):
    Path("mine.py").write_text("def f(x, rng):\n    return 10 * rng.normal()\n")
    job = ["problem=python", "problem.function=mine.py:f", "problem.noisy=true", "algorithm=rls"]
    for jobs in (1, 2):
        printed = cli(*job, "n=9", "budget=40", "runs=60", f"jobs={jobs}", f"output=on_{jobs}")
        assert "lucky" not in printed
    [one], [two] = (oas.load(f"on_{jobs}").best_fitness_mean for jobs in (1, 2))
    assert one == two
    assert abs(one) < 3.5 * 10 / (4 * 60) ** 0.5


@pytest.mark.parametrize("part", [slice(None), slice(None, None, 2), slice(-5, None)])
def test_going_on_from_known_draws_new_noise(part):
    first = oas.optimize(noisy_ones, 4, budget=40, noisy=True)
    second = oas.optimize(noisy_ones, 4, budget=40, noisy=True, known=first.history[part])
    new = second.history.fitness[-40:]
    assert new.is_unique and not new.isin(first.history.fitness).any()


@pytest.mark.parametrize("lost", range(4))
def test_a_call_that_a_kill_has_lost_is_made_again_and_no_other(tmp_path, lost):
    """The last round measures one point four times, and any three of them may have finished."""
    journal = tmp_path / "calls.csv"
    with ThreadPoolExecutor(1) as threads:
        keys = {"budget": 40, "noisy": True, "parallel": 4, "executor": threads, "journal": journal}
        whole = oas.optimize(noisy_ones, 6, **keys)
        lines = journal.read_text().splitlines(keepends=True)
        del lines[-1 - lost]
        journal.write_text("".join(lines))
        assert oas.optimize(noisy_ones, 6, **keys).history.equals(whole.history)


MIXED = {"s": oas.Integer(0, 2), "k": oas.Integer(0, 200), "j": oas.Integer(0, 200)}


def worth(point):
    return 3 * point["s"] - abs(point["k"] - 70) - abs(point["j"] - 120)


def reported(function, runs, **keys):
    keys = {"budget": 80, "noisy": True, "failures": "skip", **keys}
    return [oas.optimize(function, MIXED, seed=seed, **keys) for seed in range(runs)]


@pytest.mark.filterwarnings("ignore:.*The run goes on")
@pytest.mark.parametrize("rate", [0.1, 0.3])
def test_calls_that_fail_by_chance_cost_no_more_than_those_calls(rate):
    """The best is 6. Without failures the mean is 4.6, and a run's deviation is about 2."""

    def flaky(point, rng):
        return None if rng.random() < rate else worth(point) + rng.normal()

    assert np.mean([worth(result.x) for result in reported(flaky, 8)]) > 1


@pytest.mark.filterwarnings("ignore:.*The run goes on")
def test_points_that_always_fail_are_soon_tried_only_once():
    def fragile(x, rng):
        return None if x[:4].sum() % 2 else noisy_ones(x, rng)

    history = oas.optimize(fragile, 30, budget=200, noisy=True, failures="skip", rule="ea").history
    tries = history[history.fitness.isna()].groupby("x", sort=False).size()
    assert tries.iloc[0] > 1 and tries.iloc[-5:].tolist() == [1] * 5


@pytest.mark.parametrize("penalty", [1e6, np.finfo(float).max])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_penalty_is_never_reported_as_the_best(penalty, sign):
    def scattered(point, rng):
        is_allowed = (point["k"] + point["j"]) % 3
        return sign * (worth(point) + rng.normal() if is_allowed else -penalty)

    for result in reported(scattered, 8, budget=50, maximize=sign > 0):
        assert abs(result.fitness) < 1000


def test_an_optimizers_best_point_follows_all_values_from_the_start():
    rng = np.random.default_rng(0)
    points = rng.integers(2, size=(100, 12))
    points[0] = 0
    known = [(x, x.sum() + rng.normal() / 2) for x in points]
    assert Optimizer(12, noisy=True, known=known).best_x.sum() >= points.sum(axis=1).max() - 1

    watched, left_alone = (Optimizer(12, noisy=True, initial=[0] * 12) for _ in range(2))
    for calls in range(1, 40):
        x = watched.ask()
        assert np.array_equal(x, left_alone.ask())
        value = x.sum() + rng.normal() / 2
        watched.tell(x, value)
        left_alone.tell(x, value)
        assert watched.best_x.sum() >= (4 if calls > 3 else 0)


@pytest.mark.parametrize("count", [2, 4, 8, 30])
def test_the_interval_of_wins_and_losses_covers_whatever_their_probability(count):
    """Exactly, by a sum over the numbers of wins."""
    intervals = []
    for wins in range(count + 1):
        archive = NoisyArchive(Strings(1), 1)
        archive.note_told(Row(b"a", 0.0))
        archive.note_told(Row(b"b", 1.0))
        for index in range(count):
            archive.note_told(Row(b"b", float(index < wins), purpose=REPORT))
        intervals.append(estimate_of(b"b", archive))
    means, sems = np.array(intervals).T
    for chance in np.linspace(0, 1, 201):
        covers = abs(means - chance) <= 1.96 * sems
        assert stats.binom.pmf(np.arange(count + 1), count, chance) @ covers >= 0.95
    assert 1.96 * sems[-1] == pytest.approx(1 - 0.025 ** (1 / count), rel=1e-4)


def test_a_run_of_wins_has_an_interval_and_one_value_throughout_has_none():
    result = oas.optimize(lambda x, rng: rng.random() < x.mean(), 6, budget=80, noisy=True)
    assert result.fitness == 1 and 1.96 * result.fitness_sem == pytest.approx(0.369, abs=1e-3)
    assert np.isnan(oas.optimize(lambda x: 1, 6, budget=20, noisy=True).fitness_sem)
