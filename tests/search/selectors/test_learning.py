"""The bandit, and users' selectors."""

import numpy as np
import pytest

import oas
from oas import OasError, Stage
from tests.analysis.laws import LEVEL
from tests.simulation.test_against_pseudocode import least_p, sampled

WEIGHTS = np.random.default_rng(0).integers(1, 9, 80)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (0.7, -1e4), (-3, 11)])
def test_the_bandit_ignores_scale_and_shift(scale, shift):
    def choices(a, b):
        options = {"budget": 3000, "maximize": a > 0, "portfolio": ["rls", "ea", "ga"]}
        result = oas.optimize(lambda x: a * (WEIGHTS @ x) + b, 80, rule="bandit", **options)
        return [(switch.evaluations, switch.stage) for switch in result.switches]

    assert choices(scale, shift) == choices(1, 0) != []


def test_the_bandit_weighs_progress_by_evaluations():
    """The EA succeeds more often per iteration, and far less often per evaluation."""
    options = {"portfolio": [Stage("ea", 40), "rls"], "target": 50, "runs": 50}
    bandit, blind = (oas.simulate(rule, 2000, **options).mean() for rule in ("bandit", "random"))
    assert bandit.evaluations_rls > 2 * bandit.evaluations_ea
    assert bandit.evaluations < 0.5 * blind.evaluations


class OneByOne:
    failures = 0

    def __call__(self, step):
        if step.algorithm == 0:
            self.failures = 0 if step.improved else self.failures + 1
        return "ga" if self.failures >= 6 else "ea"


def many_at_once(step):
    gave_up = step.algorithm == 1 or (step.algorithm == 0 and not step.improved)
    return (1, 10**9) if gave_up else (0, 6)


@pytest.mark.parametrize("selector", [OneByOne, OneByOne(), many_at_once])
def test_kfail_written_by_a_user_has_the_same_distribution(selector):
    portfolio = ["ea", Stage("ga", 3)]
    runs = oas.simulate(selector, 12, portfolio=portfolio, runs=4000)
    ours = runs.evaluations, runs.switch_distance.fillna(-1), runs.switches, 12 - runs.best_fitness
    assert (
        least_p(ours, sampled(oas.plan("kfail", 12, k=6, portfolio=portfolio), 12, "levels"))
        > LEVEL
    )
    assert (
        least_p(ours, sampled(oas.plan("kfail", 12, k=7, portfolio=portfolio), 12, "levels"))
        < LEVEL
    )


def test_the_steps_add_up_to_the_run():
    steps = []
    selector = lambda step: steps.append(step) or (int(step.rng.integers(2)), 5)  # noqa: E731
    result = oas.optimize(sum, 30, rule=selector, budget=300, maximize=False)
    assert (steps[0].algorithm, steps[0].evaluations, steps[0].portfolio) == (None, 1, ("ea", "ga"))
    assert 0 <= result.evaluations - sum(step.evaluations for step in steps) <= 30
    for last, step in zip(steps, steps[1:], strict=False):  # noqa: RUF007
        assert step.fitness_before == last.fitness_after
        assert step.improved == (step.fitness_after < step.fitness_before)
        assert step.evaluations == step.iterations * (1, 6)[step.algorithm]
        assert step.iterations == 5 or step.improved


@pytest.mark.parametrize(
    ("selector", "message"),
    [
        (lambda step: 1 / 0, r"<lambda> raised ZeroDivisionError.*\(seed=2026, run 0\)"),
        (lambda step: None, "returned None, which names no algorithm"),
        (lambda step: -1, "returned -1, which names no algorithm"),
        (lambda step: "rls", "returned 'rls', which names no algorithm"),
        (lambda step: (0, 0), "iterations are a whole number from 1"),
    ],
)
def test_a_faulty_selector_is_named(selector, message):
    with pytest.raises(OasError, match=message):
        oas.simulate(selector, 30)


def test_a_selector_from_a_file_is_seeded_and_fails_alone(cli, output, monkeypatch):
    monkeypatch.setattr("oas._experiments.sweep.workers._WORTH_PROCESSES_SECONDS", 0)
    source = "def coin(step): return step.rng.integers(2)\ndef broken(step): return 7"
    (output.parent / "mine.py").write_text(source)
    arguments = ["switch=python", "n=30", "runs=20"]
    printed = cli(
        *arguments, "switch.selector=mine.py:coin,mine.py:broken", "jobs=1", "-m", status=1
    )
    assert "1 computed, 1 FAILED" in printed
    cli(*arguments, "switch.selector=mine.py:coin", "jobs=2")
    [row] = oas.load().itertuples()
    assert row.selector.startswith("coin #")
    assert row.evaluations_std > 0
