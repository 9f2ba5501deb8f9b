"""Figures that would mislead come with a warning."""

from pathlib import Path

import pytest

import oas
from oas import report
from oas._errors import OasWarning

FUNCTIONS = """
import random
import numpy as np
HELD = np.random.default_rng(0)
def given(x, rng):
    return x.sum() + rng.normal(0, 5)
def held(x):
    return x.sum() + HELD.normal(0, 5)
def of_the_process(x):
    return x.sum() + random.gauss(0, 5)
def quiet(x, rng):
    return x.sum()
def flip(x, rng):
    return random.randrange(len(x))
"""
KEYS = "problem=python", "problem.optimum=50", "n=50", "budget=300", "runs=3", "jobs=1"


@pytest.mark.parametrize("name", ["given", "held", "of_the_process"])
def test_noise_is_named_on_the_terminal_and_in_the_report(name, cli, output):
    Path("f.py").write_text(FUNCTIONS)
    assert "lucky draws" in cli(*KEYS, f"problem.function=f.py:{name}")
    assert "lucky draws" in cli(command=report)
    assert "lucky draws" in (output / "reports/sweeps/all/report.html").read_text("utf-8")


def test_an_unused_generator_or_an_operators_draws_are_no_noise(cli):
    Path("f.py").write_text(FUNCTIONS)
    operator = "algorithm=python", "algorithm.mutate=f.py:flip"
    assert "Warning" not in cli(*KEYS, "problem.function=f.py:quiet", *operator)


def test_the_api_warns_of_noise():
    def noisy(x, rng):
        return x.sum() + rng.normal()

    with pytest.warns(OasWarning, match="lucky draws"):
        oas.optimize(noisy, 9, budget=30)
    with pytest.warns(OasWarning, match="lucky draws"):
        oas.simulate("ea", 9, problem=noisy, budget=30, runs=2)


def test_a_budget_below_the_first_iteration_is_named(cli):
    with pytest.warns(OasWarning, match="budget of 15 does not cover the first iteration"):
        assert oas.optimize(sum, 30, budget=15, rule="mu_ga").evaluations == 1
    assert "does not cover the first iteration" in cli("algorithm=ga", "budget=10", "runs=2")
    assert "Warning" not in cli("algorithm=ga", "budget=1,15", "runs=2", "-m")
