"""Every engine counts iterations, and the tuner can minimise them."""

import numpy as np
import pytest

import oas
from oas import Stage, tune
from oas._experiments.store.batches import Batches
from oas._plan.results.runs import Runs
from oas._plan.results.summary import metrics
from oas._problems.fitness import onemax
from oas._simulation.compute import simulate
from tests.released_jobs import job_of


@pytest.mark.parametrize("engine", ["levels", "bits"])
def test_a_fixed_cost_tells_the_iterations(engine):
    runs = oas.simulate(oas.plan("hh", 80, lambda_ea=2, lambda_ga=5), 80, engine=engine)
    assert runs.iterations.equals(runs.evaluations_ea // 2 + runs.evaluations_ga // 10)


@pytest.mark.parametrize(
    ("stages", "problem"),
    [
        ([Stage("ga", "sqrt(n/d)", practical=True)], "onemax"),
        ([Stage("ea", 3, failures=9), Stage("ga", 6)], {"name": "jump", "gap": 2}),
    ],
)
def test_exact_iterations_are_the_mean_of_simulated_ones(stages, problem):
    """Within four standard errors."""
    exact = oas.exact(stages, 20, problem=problem).metrics["iterations_mean"]
    runs = oas.simulate(stages, 20, problem=problem, runs=5000, budget=10**6).iterations
    assert abs(runs.mean() - exact) < 4 * runs.sem()


def test_the_papers_headline_turns_round():
    def iterations(plan, **keys):
        return oas.exact(plan, 1024, **keys).metrics["iterations_mean"]

    assert iterations("kfail") == pytest.approx(2530, abs=5)
    assert iterations("kfail", engine="limit") == pytest.approx(2530, rel=0.01)
    assert iterations(oas.plan("ga", 1024, lambda_ga="best")) == pytest.approx(836, abs=1)


def test_a_batch_without_iterations_is_reused_and_gives_no_mean_of_them(tmp_path):
    job = job_of([Stage("ea")], onemax.build(20))
    runs = simulate(job, 0, 6)
    older = runs.rows[[name for name in runs.rows.dtype.names if name != "iterations"]]
    Batches(tmp_path, job).save(0, 6, Runs(np.array(older), runs.spent, runs.trace))
    joined = Runs.join([Batches(tmp_path, job).load(6)[0], simulate(job, 6, 4)])
    whole = metrics(job, simulate(job, 0, 10))
    del whole["iterations_mean"]
    assert metrics(job, joined) == whole


def test_the_tuner_minimises_either_count(cli):
    keys = "n=60", "rules=[ga,kfail]", "m=[2]", "lambda_max=12", "count=iterations"
    printed = cli(*keys, command=tune)
    found = oas.load().set_index("tuned")
    by_lambda = [oas.exact([Stage("ga", lam)], 60).metrics for lam in range(1, 13)]
    assert found.iterations_mean["ga"] == min(one["iterations_mean"] for one in by_lambda)
    assert found.iterations_mean["bound"] <= found.iterations_mean.min() * (1 + 1e-12)
    gap = found.iterations_mean["kfail"] / found.iterations_mean["bound"] - 1
    assert found.gap["kfail"] == pytest.approx(gap)
    assert "iterations" in printed.splitlines()[0]
