"""The (μ+λ) GA, against an independent simulation and exact values."""

import json
from pathlib import Path

import numpy as np
import pytest

import oas
from oas import OasError, Stage

LINES = Path(__file__).with_name("populations_reference.jsonl").read_text().splitlines()


@pytest.mark.parametrize("case", [json.loads(line) for line in LINES])
def test_the_reference_means_are_met(case):
    """Within 4 standard errors, which is 1.5% to 5%."""
    stage = Stage("mu_ga", **{key: case[key] for key in ("mu", "lambda", "crossover", "strength")})
    runs = oas.simulate([stage], case["n"], problem=case["problem"], runs=6000, budget=10**6)
    error = np.hypot(runs.evaluations.sem(), case["sem"])
    assert abs(runs.evaluations.mean() - case["mean"]) < 4 * error


@pytest.mark.parametrize("practical", [False, True])
def test_one_member_without_crossover_is_the_ea(practical):
    """Within 4 standard errors, which is 1.5%."""
    runs = oas.simulate([Stage("mu_ga", 2, mu=1, crossover=0, practical=practical)], 70, runs=8000)
    exact = oas.exact([Stage("ea", 2, practical=practical)], 70).mean
    assert abs(runs.evaluations.mean() - exact) < 4 * runs.evaluations.sem()


def test_it_fills_once_and_keeps_its_members_between_turns():
    costs = []

    def alternate(step):
        if step.algorithm == 0:
            costs.append(step.evaluations)
        return 1 if step.algorithm == 0 else 0

    oas.optimize(sum, 200, budget=60, rule=alternate, portfolio=[Stage("mu_ga", 3, mu=9), "rls"])
    assert costs == [8] + [3] * (len(costs) - 1)


def test_the_parent_joins_on_entering():
    """After a scan, all ones is the one good member, so copies of it are among the offspring."""
    seen = []
    plan = [Stage("scan", evaluations=300), Stage("mu_ga")]
    oas.optimize(lambda x: seen.append(x.sum()) or x.sum(), 300, budget=700, rule=plan)
    assert max(seen[-100:]) == 300


def test_a_population_beyond_the_memory_is_refused():
    with pytest.raises(OasError, match=r"algorithm\.mu: .* over 1 GiB"):
        oas.simulate([Stage("mu_ga", mu=10**5)], 10**6)
