"""The identities and seeded runs of commit fcc6795. The file of their digests never changes."""

import json
from pathlib import Path

import pytest

from oas import Stage
from tests.released_jobs import configurations, outcome

RELEASED = json.loads(Path(__file__).with_name("released_jobs.json").read_text())


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_job_keeps_its_identity_and_its_runs(line, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[1])
    now = configurations(*line.split())
    for configuration, (identity, result) in zip(now, RELEASED[line], strict=True):
        expected = result if configuration.job.samples else pytest.approx(result, rel=1e-11)
        assert outcome(configuration) == expected
        # An ioh problem's identity holds the version of ioh.
        assert configuration.identity == identity or "ioh" in line


@pytest.mark.parametrize("preset", ["ea", "ga", "rls"])
def test_a_presets_new_keys_leave_another_portfolio_alone(preset):
    [found] = configurations(f"algorithm={preset}", "algorithm.portfolio=[rls,ga]")
    assert found.job.plan == (Stage("rls", failures=49), Stage("ga", 7))
