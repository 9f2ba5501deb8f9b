"""A run goes on, stops, is copied, and gives its result."""

import numpy as np
import pytest

from oas import OasError
from oas._interfaces.api.rules import built_problem, plan_for
from oas._plan.job import Job
from oas._search.selectors._agent import Agent
from oas._simulation.bits.driver import Setup
from oas._simulation.bits.run import Listener, Run
from oas._simulation.bits.users.noise import Noise


def run_of(rule, problem, n, setup, listener=None):
    job = Job(plan_for(rule, None, n), built_problem(problem, n), "bits", budget=5000)
    noise = Noise(job, problem) if callable(problem) else None
    return Run(job, noise, setup, listener)


def steps(run, stages):
    agent = run.driver.selector.state
    fitness = []
    for stage in stages:
        agent.action, agent.has_acted = stage, True
        run.go_on()
        fitness.append(run.driver.turn.fitness)
    return fitness


@pytest.mark.parametrize("problem", ["planted_sat", lambda x, rng: x.sum() + rng.normal()])
def test_a_copy_goes_on_as_the_run_does_and_apart_from_it(problem):
    run = run_of("frugal", problem, 60, Setup(agent=Agent()), Listener())
    run.begin(3)
    run.go_on()
    stages = np.random.default_rng(0).integers(6, size=150).tolist()
    steps(run, stages[:50])
    twin = run.copy()
    assert steps(twin, stages[50:]) == steps(run, stages[50:])
    assert twin.progress() == run.progress()


def test_a_snapshot_leaves_out_the_problem():
    run = run_of("kfail", {"name": "planted_sat", "clauses": 200_000}, 50, Setup())
    assert sum(map(len, run.snapshot().loop)) < 1000 < len(run.job.problem.data_bytes)


def test_a_stopped_run_gives_its_result_and_can_begin_again():
    seen = []

    def stopping(x):
        seen.append(x.sum())
        if len(seen) == 20:
            run.stop("seconds")
        return x.sum()

    run = run_of("ea", stopping, 80, Setup(), Listener())
    for evaluations, cause in [(20, "seconds"), (5000, "budget")]:
        run.begin(0)
        run.go_on()
        result = run.result()
        assert (result.evaluations, result.stopped_by) == (evaluations, cause)
        assert result.best_fitness == max(seen) == result.best_x.sum()


def test_a_users_selector_is_not_copied_in_part():
    with pytest.raises(OasError, match="cannot be copied"):
        run_of(lambda step: 0, "onemax", 9, Setup()).copy()
