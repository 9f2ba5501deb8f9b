"""The model as the guesser of a search that runs ahead."""

import shutil

import numpy as np
import pytest

import oas
from oas._problems.spaces.product import space_of
from oas._search.model.gain_surrogate import GainSurrogate

N = 20
SPACE = space_of("n", {"x": N})
WEIGHTS = np.random.default_rng(1).normal(size=N)
POINTS = np.random.default_rng(2).integers(2, size=(120, N))


def forecast_from(values):
    forecast = GainSurrogate(SPACE, is_noisy=False)
    forecast.learn(list(zip(SPACE.strings_of(POINTS[: len(values)]), values, strict=True)))
    return forecast


def gains_of_single_flips(forecast):
    zeros = np.zeros(N, np.uint8)
    return [forecast.gain(zeros, child) for child in np.eye(N, dtype=np.uint8)]


@pytest.mark.parametrize(("unit", "constant"), [(1, 0), (1, 1e12), (1e-300, 0), (1e300, 0)])
def test_a_gain_is_in_the_unit_of_the_fitness(unit, constant):
    forecast = forecast_from(constant + unit * (POINTS @ WEIGHTS))
    assert np.array(gains_of_single_flips(forecast)) / unit == pytest.approx(WEIGHTS, abs=0.25)


def test_the_size_of_a_penalty_changes_no_guess():
    is_allowed = POINTS[:, :3].sum(axis=1) < 3
    guesses = [
        gains_of_single_flips(forecast_from(np.where(is_allowed, POINTS @ WEIGHTS, penalty)))
        for penalty in (-1e6, -np.inf)
    ]
    assert guesses[0] == guesses[1]
    assert np.isfinite(guesses[0]).all()


@pytest.mark.parametrize(
    "values", [[], [1.0, 2.0], [3.0] * 40, [np.nan] * 40, [-np.inf, 1.0] * 20, [-1e308, 1e308] * 20]
)
def test_it_says_where_it_cannot_tell(values):
    assert gains_of_single_flips(forecast_from(values)) == [None] * N


def test_a_search_beside_the_model_follows_its_guesses():
    """One round of single flips reaches the optimum only if each gain is foreseen."""
    weights = np.where(np.arange(N) % 2, 1.0, -1.0)
    known = [(x, weights @ x) for x in POINTS]

    def best_of_one_round(last):
        rule = [oas.Stage("scan", failures=10**6), oas.Stage(last)]
        optimizer = oas.Optimizer(N, rule=rule, known=known, initial=[0] * N)
        return max(weights @ x for x in optimizer.ask(N + 1))

    assert best_of_one_round("model") == N / 2
    assert best_of_one_round("rls") == 1


@pytest.mark.slow
@pytest.mark.parametrize("noisy", [False, True])
def test_a_reopened_optimizer_guesses_as_before(noisy, tmp_path):
    """Only the first is looked at between its rounds, which must teach the model nothing."""
    couplings = np.random.default_rng(3).normal(size=(12, 12))
    with oas.Optimizer(12, journal=tmp_path / "first.csv", noisy=noisy) as first:
        for _ in range(70):
            for x in first.ask(6)[::-1]:
                first.tell(x, x @ couplings @ x)
            assert first.best_x is not None
        assert len(set(first._search.asker.stages.values()) - {-1}) > 1
        shutil.copy(tmp_path / "first.csv", tmp_path / "second.csv")
        with oas.Optimizer(12, journal=tmp_path / "second.csv", noisy=noisy) as second:
            assert np.array_equal(first.ask(6), second.ask(6))
