"""The identities and seeded runs that releases have given. What is pinned never changes."""

import hashlib
import json
import pickle
from functools import partial
from pathlib import Path

import pytest

import oas
from oas import Stage
from oas._experiments.sweep.records import Sweep, bare_record
from oas._plan.spelling import spelled
from tests.released_calls import CALLS
from tests.released_jobs import configurations, outcome

RELEASED = {}
for path in sorted(Path(__file__).parent.glob("released_jobs*.json")):
    RELEASED |= json.loads(path.read_text("utf-8"))


RESULTS = json.loads(Path(__file__).with_name("released_calls.json").read_text("utf-8"))


def spelling(configuration):
    """Its name, its series, and a digest of its params."""
    record = bare_record(configuration, Sweep("s"))
    params = json.dumps(sorted(record.params.items()))
    return [record.name, configuration.series, hashlib.sha256(params.encode()).hexdigest()[:8]]


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_job_keeps_its_identity_its_runs_and_its_names(line, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[1])
    now = configurations(*line.split())
    for configuration, (identity, result, *names) in zip(now, RELEASED[line], strict=True):
        expected = result if configuration.job.samples else pytest.approx(result, rel=1e-11)
        assert outcome(configuration) == expected
        # An ioh problem's identity holds the version of ioh.
        assert configuration.identity == identity or "ioh" in line
        if names:
            assert spelling(configuration) == names


@pytest.mark.parametrize("call", RESULTS)
def test_a_released_call_or_episode_keeps_its_result(call):
    assert CALLS[call]() == RESULTS[call]


@pytest.mark.parametrize("preset", ["ea", "ga", "rls"])
def test_a_presets_new_keys_leave_another_portfolio_alone(preset):
    [found] = configurations(f"algorithm={preset}", "algorithm.portfolio=[rls,ga]")
    assert spelled(found.job.plan) == (Stage("rls", failures=49), Stage("ga", 7))


def test_a_selector_under_partial_keeps_its_runs():
    def choose(step, among):
        return int(step.rng.integers(among))

    runs = oas.simulate(partial(choose, among=2), 30, runs=4)
    assert runs.evaluations.tolist() == [115, 282, 205, 179]


def test_released_pickles_load_and_go_on():
    pickled = Path(__file__).with_name("released_pickles.pkl").read_bytes()
    plans, means, result, env, steps = pickle.loads(pickled)
    assert plans == [oas.plan("kfail", 64), oas.plan("frugal", 64), oas.plan("in_turn", 64)]
    for plan, mean in zip(plans, means, strict=True):
        assert oas.simulate(plan, 64, runs=3, budget=900).evaluations.mean() == mean
    assert repr(result.switches[0]).startswith("Switch(evaluations=")
    assert result.fitness == result.x.sum() == 30
    assert "stopped_by='optimum'" in repr(result)
    assert [env.step(step % 3)[0].tolist() for step in range(len(steps))] == steps
