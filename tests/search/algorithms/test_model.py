"""The model's mathematics against plain formulas, and what `model` and `frugal2` promise."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

import oas
from oas._problems.spaces.product import space_of
from oas._search.model.fitting import Fitter
from oas._search.model.gaussian_process import GaussianProcess
from oas._search.model.handover import looks_linear
from oas._search.model.scores import half_ranked_scores, plain_scores
from oas._search.model.training_set import TrainingSet
from oas._search.moves.walker import Walker

MIXED = {"a": oas.Integer(0, 50, 2), "b": oas.Permutation(5), "c": oas.Subset(6, (1, 4)), "d": 3}


def sample_of(count, is_noisy=False):
    space = space_of("n", MIXED)
    walker = Walker(space, count + 9)
    walker.seed(np.random.default_rng(1))
    points = walker.anywhere(count + 9)
    strings = space.strings_of(points)
    sample = TrainingSet(space, is_noisy)
    values = np.sin(points[:, 0] / 9) + points[:, 2] / 3
    return sample, list(zip(strings, values, strict=True))


@given(st.lists(st.floats(allow_nan=False), min_size=2, max_size=30, unique=True))
def test_scores_are_finite_and_keep_the_order(values):
    order = np.argsort(values)
    for scores_of in (plain_scores, half_ranked_scores):
        scores = scores_of(np.array(values))
        assert np.isfinite(scores).all()
        assert (np.diff(scores[order]) >= 0).all()
        assert scores.std() == pytest.approx(1)


def test_the_gradient_is_that_of_the_loss():
    sample, measured = sample_of(30)
    sample.add(measured)
    fitter = Fitter(sample.features, is_noisy=True)
    loss = partial(fitter._loss, rows=sample.rows, scores=plain_scores(sample.fitness))
    at = np.random.default_rng(1).normal(size=len(fitter._deviations)) / 2
    assert loss(at)[1] == pytest.approx(approx_fprime(at, lambda z: loss(z)[0], 1e-6), abs=1e-3)


def test_a_process_that_has_grown_predicts_as_the_textbook_does():
    """Pending points count for the variance alone."""
    sample, measured = sample_of(40)
    process = GaussianProcess(sample, plain_scores)
    strings = [string for string, _ in measured]
    for first, end in [(0, 33), (33, 34), (34, 40)]:
        sample.add(measured[first:end])
        process.update(strings[end : end + 4][::-1])
    weights, noise = process._kernel
    rows = sample.rows_of(strings)
    kernel = np.exp(-np.minimum((rows[:, None] - rows) ** 2, 1) @ weights)
    inverse = np.linalg.inv(kernel[:40, :40] + noise * np.eye(40))
    mean = inverse.sum(axis=0) @ process.scores / inverse.sum()
    residuals = process.scores - mean
    with_pending = np.linalg.inv(kernel[:44, :44] + noise * np.eye(44))
    left = 1 - np.diag(kernel[44:, :44] @ with_pending @ kernel[:44, 44:])

    distances = process.distances_near(rows[0], process.distances(rows[:1])[0], rows[44:])
    assert process.means(distances) == pytest.approx(mean + kernel[44:, :40] @ inverse @ residuals)
    variance = residuals @ inverse @ residuals / 40
    assert process.deviations(distances) == pytest.approx(np.sqrt(variance * left))


def test_a_full_sample_keeps_its_best_and_its_latest():
    sample, measured = sample_of(1200)
    for first in range(0, 1200, 100):
        sample.add(measured[first : first + 100])
    assert len(sample) <= sample.room < sample.seen
    assert max(measured[:1200], key=lambda one: one[1])[0] in sample.strings
    assert measured[1199][0] in sample.strings
    assert (sample.rows == sample.rows_of(sample.strings)).all()


def spin_glass(n):
    couplings = np.random.default_rng(n).normal(size=(n, n))
    return lambda x: x @ couplings @ x


def test_it_learns_from_what_a_user_has_measured():
    """Single flips would need about 30 evaluations."""
    rng = np.random.default_rng(1)
    weights = rng.normal(size=30)
    known = [(x, weights @ x) for x in rng.integers(2, size=(60, 30))]
    result = oas.optimize(lambda x: weights @ x, 30, rule="model", budget=6, known=known)
    assert result.best_fitness > 0.99 * weights[weights > 0].sum()


def test_it_learns_from_another_stage():
    weights = np.random.default_rng(1).normal(size=30)
    walk = oas.Stage("rls", strength=9, accept="always", evaluations=60)
    rule = [walk, oas.Stage("model")]
    result = oas.optimize(lambda x: weights @ x, 30, rule=rule, budget=67)
    assert result.fitness > 0.99 * weights[weights > 0].sum()


@pytest.mark.parametrize("rule", ["model", "frugal2"])
def test_one_at_a_time_an_optimizer_asks_for_what_optimize_evaluates(rule):
    f = spin_glass(14)
    optimizer = oas.Optimizer(14, rule=rule)
    for _ in range(200):
        x = optimizer.ask()
        optimizer.tell(x, f(x))
    expected = oas.optimize(f, 14, rule=rule, budget=200).history
    assert optimizer.history.x.tolist() == expected.x.tolist()


@pytest.mark.slow
def test_a_run_does_not_depend_on_the_threads_of_linear_algebra(monkeypatch):
    script = (
        "import numpy as np, oas; q = np.random.default_rng(1).integers(-9, 9, (60, 60));"
        "print(*oas.optimize(lambda x: x @ q @ x, 60, rule='model', budget=260).history.fitness)"
    )
    printed = set()
    for threads, kernels in [("1", "Nehalem"), ("4", "")]:
        monkeypatch.setenv("OPENBLAS_NUM_THREADS", threads)
        monkeypatch.setenv("OPENBLAS_CORETYPE", kernels)
        printed.add(subprocess.check_output([sys.executable, "-c", script]))
    assert len(printed) == 1


def test_neither_the_size_of_a_penalty_nor_a_constant_changes_a_run():
    weights, profits = np.random.default_rng(1).integers(1, 50, (2, 20))

    def run(penalty, constant):
        def f(x):
            return constant + (penalty if weights @ x > weights.sum() / 2 else profits @ x)

        return oas.optimize(f, 20, rule="model", budget=80, initial=[0] * 20).history.x.tolist()

    assert run(-np.inf, 0) == run(-1e6, 0) == run(-1e6, 1e12)


def test_it_finds_the_few_points_that_escape_a_flat_penalty():
    result = oas.optimize(lambda x: 1 if x.sum() <= 6 else -np.inf, 40, rule="frugal2", budget=30)
    assert result.fitness == 1


def test_frugal2_spends_its_whole_budget():
    for seed in range(12):
        result = oas.optimize(spin_glass(12), 12, rule="frugal2", budget=80, seed=seed)
        assert (result.evaluations, len(result.history)) == (80, 80)


@pytest.mark.parametrize("rule", ["model", "frugal2"])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_a_small_space_is_exhausted(rule, n):
    result = oas.optimize(spin_glass(n), n, rule=rule, budget=100)
    assert (result.evaluations, result.stopped_by) == (2**n, "exhausted")


@pytest.mark.parametrize("n", [5, 30, 100, 600])
@pytest.mark.parametrize("spread", [0, 1, 8])
def test_frugal2_takes_at_most_3n_on_a_linear_function(n, spread):
    rng = np.random.default_rng(n)
    weights = np.ceil(100 * np.exp2(spread * rng.uniform(0, 4, n))) * rng.choice([-1, 1], n)
    for seed in range(2):
        options = {"budget": 3 * n, "optimum": weights[weights > 0].sum(), "seed": seed}
        assert oas.optimize(lambda x: weights @ x, n, rule="frugal2", **options).finished


def test_frugal2_remembers_where_it_has_no_model():
    calls = []
    oas.optimize(lambda x: calls.append(x.tobytes()) or x.sum(), 401, rule="frugal2", budget=2000)
    assert len(set(calls)) == len(calls) == 2000


@pytest.mark.slow
def test_the_models_share_fades():
    runs = oas.simulate("frugal2", 60, problem=spin_glass(60), budget=20_000, runs=1)
    assert 100 < runs.evaluations_model[0] < 2000


def test_frugal2_is_the_default_but_on_a_plain_n(tmp_path):
    def first_points(**options):
        return oas.optimize(sum, budget=20, **options).history.x.tolist()

    assert first_points(n=oas.Bits(30)) == first_points(n=30, rule="frugal2")
    oas.Optimizer(9, journal=tmp_path / "calls.csv").close()
    assert "frugal2" in (tmp_path / "calls.csv").read_text()


@pytest.mark.slow
def test_it_runs_on_patches_and_in_workers_alike(cli):
    for jobs in (1, 2):
        arguments = ["problem=planted_sat", "n=30", "budget=60", "runs=4", "fresh=true"]
        cli("algorithm=frugal2", *arguments, f"jobs={jobs}", f"output=on_{jobs}")
    assert oas.load("on_1").ert.equals(oas.load("on_2").ert)


def first_handover(result):
    return next(switch.evaluations for switch in result.switches if switch.algorithm != "model")


@pytest.mark.parametrize(("n", "failures"), [(16, 50), (24, 50), (140, 70)])
def test_the_model_hands_over_when_it_has_stalled(n, failures):
    rough = spin_glass(16)
    result = oas.optimize(lambda x: rough(x[:16]), n, rule="frugal2", budget=300)
    before = result.history.fitness[: first_handover(result)]
    assert len(before) - (before.idxmax() + 1) == failures + 1  # One more was under way.


def test_pending_points_are_no_failures():
    """Else a large round would go to the descent before the model has seen a value."""
    optimizer = oas.Optimizer(200)
    points = optimizer.ask(120)
    assert len(points) == 120
    assert set(optimizer._search.asker.stages.values()) <= {-1, 0}


@given(st.integers(0, 99), st.sampled_from([1e-300, 1.0, 1e290]), st.sampled_from([0, 1e9]))
def test_linear_values_look_linear_at_any_scale_and_a_product_does_not(seed, unit, constant):
    rng = np.random.default_rng(seed)
    space = space_of("n", {"x": 12})
    points = rng.integers(2, size=(60, 12))
    linear = points @ rng.normal(size=12)

    def verdict(values):
        sample = TrainingSet(space, is_noisy=False)
        sample.add(list(zip(space.strings_of(points), unit * (constant + values), strict=True)))
        return looks_linear(sample)

    assert verdict(linear)
    assert not verdict(linear + points[:, 0] * points[:, 1])
    assert not verdict(np.where(points[:, 0], linear, -np.inf))
