"""The identities and seeded runs of fcc6795, 08462e9 and c060808. Their files never change."""

import hashlib
import json
from functools import partial
from pathlib import Path

import pytest

import oas
from oas import Stage
from oas._plan.stage import spelled
from oas._sweep.records import Sweep, bare_record
from tests.released_calls import CALLS
from tests.released_jobs import configurations, outcome

RELEASED = {}
for name in ("released_jobs.json", "released_jobs_0_2.json", "released_jobs_c060808.json"):
    RELEASED |= json.loads(Path(__file__).with_name(name).read_text("utf-8"))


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
