"""`problem.noise` and `reevaluate`, against a Markov chain and plain Python."""

import numpy as np
import pytest
from scipy.stats import ks_2samp, norm

import oas
from oas import OasError, Stage


def noisy(name, sigma, **keys):
    return {"name": name, "noise": sigma, **keys}


def test_rls_that_measures_again_has_the_mean_of_its_chain():
    """It walks up with the chance Φ(1/σ√2) and down with the rest. The tolerance is 4 errors."""
    n, sigma = 8, 0.8
    right = norm.cdf(1 / (sigma * 2**0.5))
    waits = [0.0]
    for ones in range(n):
        up = (n - ones) / n * right
        waits.append((1 + ones / n * (1 - right) * waits[-1]) / up)
    rule = [Stage("rls", reevaluate=True)]
    problem = noisy("onemax", sigma)
    runs = oas.simulate(rule, n, problem=problem, initial=[0] * n, budget=10**6, runs=3000)
    assert runs.finished.all()
    error = runs.evaluations.sem()
    assert runs.evaluations.mean() == pytest.approx(1 + 2 * sum(waits), abs=4 * error)


@pytest.mark.parametrize("reevaluate", [False, True])
def test_the_best_fitness_is_the_true_one_of_a_parent(reevaluate):
    def in_python(rng):
        x = rng.integers(2, size=20)
        seen = x.sum() + 2 * rng.normal()
        best = x.sum()
        for _ in range(100 // (1 + reevaluate)):
            if reevaluate:
                seen = x.sum() + 2 * rng.normal()
            y = x ^ (rng.random(20) < 1 / 20)
            value = y.sum() + 2 * rng.normal()
            if value >= seen:
                x, seen, best = y, value, max(best, y.sum())
        return best

    rule = [Stage("ea", reevaluate=reevaluate)]
    ours = oas.simulate(rule, 20, problem=noisy("onemax", 2), budget=101, runs=1500).best_fitness
    theirs = [in_python(np.random.default_rng(seed)) for seed in range(1500)]
    assert ks_2samp(ours, theirs, method="asymp").pvalue > 1e-3


@pytest.mark.parametrize("name", ["onemax", "leadingones", "planted_sat", "ham"])
@pytest.mark.parametrize("way", [{}, {"parallel": 3}, {"noisy": True}, {"rule": "frugal2"}])
def test_a_run_finishes_at_the_true_optimum_alone(name, way):
    options = {"rule": "anytime", "n": 4, "budget": 150, "runs": 6}
    optimum = oas.simulate(problem=name, **options).best_fitness.max()
    runs = oas.simulate(problem=noisy(name, 0.7), **(options | way))
    assert (runs.finished == (runs.best_fitness == optimum)).all()
    assert runs.finished.any()
    assert (runs.best_fitness % 1 == 0).all()
    assert (runs.filter(like="evaluations_").sum(axis=1) == runs.evaluations - 1).all()


def test_an_optimal_start_takes_one_evaluation():
    runs = oas.simulate("rls", 5, problem=noisy("onemax", 9), initial=[1] * 5, budget=9, runs=2)
    assert runs.evaluations.tolist() == [1, 1]
    assert runs.finished.all()


@pytest.mark.parametrize("name", ["ea", "fast_ea", "ga", "ga_one_fifth", "ga_heavy_tailed"])
def test_each_iteration_calls_a_function_on_its_parent(name):
    calls = []
    stage = Stage(name, reevaluate=True, accept="better")
    result = oas.optimize(lambda x: calls.append(x.sum()) or 0, 30, rule=[stage], budget=200)
    assert len(calls) == result.evaluations <= 200
    assert calls[1] == calls[0]


def test_the_pipeline_stores_it_apart_and_draws_it(cli):
    from oas import report

    cli("problem.noise=0,1", "algorithm.reevaluate=true", "n=12", "budget=500", "runs=5", "-m")
    found = oas.load()
    assert len(found) == 2
    assert found.best_fitness.max() == 12
    assert "noise" in cli(command=report)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["problem.noise=-1"], "problem.noise: must be a standard deviation"),
        (["problem.noise=1"], "budget: required"),
        (["problem.noise=1", "engine=exact"], "problem.noise: engine=exact knows true values"),
        (["algorithm.reevaluate=true", "engine=levels"], "engine: levels evaluates no parent"),
    ],
)
def test_what_cannot_be_is_refused(cli, arguments, message):
    with pytest.raises(OasError, match=message):
        cli(*arguments)


class CompactGA:
    def __init__(self, n, rng):
        self.rng = rng
        self.chances = np.full(n, 0.5)
        self.asked = 0

    def ask(self):
        return self.rng.random((2, len(self.chances))) < self.chances

    def tell(self, strings, fitness):
        winner, loser = strings[np.argsort(-fitness)].astype(int)
        margin = 1 / len(self.chances)
        self.chances = (self.chances + (winner - loser) / 80).clip(margin, 1 - margin)
        self.asked += 2
        if winner.all():
            self.first_wins.append(1 + self.asked)


def test_a_search_finishes_when_the_optimum_first_wins_one_of_its_iterations():
    """A lucky parent refused it, so that the mean seemed to be 9,500 in place of 1,540."""
    CompactGA.first_wins = []
    rule = [Stage("python", search=CompactGA)]
    runs = oas.simulate(rule, 30, problem=noisy("onemax", 5), budget=20_000, runs=40)
    assert runs.evaluations.tolist() == CompactGA.first_wins
    assert runs.finished.all() and (runs.best_fitness == 30).all()
    assert runs.evaluations.mean() == pytest.approx(1540, rel=0.15)
