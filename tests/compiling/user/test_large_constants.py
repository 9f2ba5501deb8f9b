"""Beside a large constant, a true difference does not pass for rounding."""

from pathlib import Path

import numpy as np
import pytest

import oas
from oas import OasError
from oas._errors import OasWarning


def start(x, weights, offset):
    return offset[0] + (weights * x).sum()


def patch(x, fitness, flips, weights, offset):
    for i in flips:
        fitness += offset[1] * (-weights[i] if x[i] else weights[i])
    return fitness


@pytest.mark.parametrize(("offset", "scale"), [(1e12, 1), (-1e13, 1), (0, 1e-14), (0, 1)])
def test_a_patch_with_the_wrong_sign_is_refused_and_the_right_one_passes(offset, scale):
    weights = scale * (1 + np.random.default_rng(0).random(30))

    def with_sign(sign):
        return oas.Incremental(lambda n: (weights, np.array([offset, sign], float)), start, patch)

    assert oas.optimize(with_sign(1), 30, budget=5000, rule="anytime").x.all()
    with pytest.raises(OasError, match="has patches that add up to"):
        oas.optimize(with_sign(-1), 30, budget=5000, rule="ea")


UNSEEDED = """
import numpy as np, oas
def patch(x, fitness, flips, weights):
    for i in flips:
        fitness += -weights[i] if x[i] else weights[i]
    return fitness
def setup(n):
    return np.random.default_rng().random(n)
problem = oas.Incremental(setup, lambda x, weights: 1e13 + (weights * x).sum(), patch)
"""


def test_an_unseeded_setup_is_refused(cli):
    Path("f.py").write_text(UNSEEDED)
    keys = "problem=python", "problem.function=f.py:problem", "n=20", "budget=99", "runs=2"
    assert "Seed what it draws" in cli(*keys, status=1)


COUNTING = """
calls = 0
def f(x):
    global calls
    calls += 1
    return 1e13 + x.sum() + calls
"""


def test_the_referee_does_not_take_a_changing_function_for_a_noisy_one(output):
    from oas._experiments.sweep.referee import Referee
    from oas._simulation.compute import simulate
    from tests.released_jobs import configurations

    Path("f.py").write_text(COUNTING)
    [found] = configurations("problem=python", "problem.function=f.py:f", "n=20", "budget=99")
    with pytest.warns(OasWarning, match="made in one process"):
        assert not Referee().accepts(found.job, 0, simulate(found.job, 0, 2))


def test_the_screen_skips_as_many_flips():
    """Within 10%, which is over five standard errors."""
    pairs = np.random.default_rng(1).integers(-3, 4, (40, 40))
    keys = {"budget": 3000, "runs": 60}
    small = oas.simulate("frugal", 40, problem=lambda x: x @ pairs @ x, **keys)
    large = oas.simulate("frugal", 40, problem=lambda x: 10**13 + x @ pairs @ x, **keys)
    assert large.skipped.mean() == pytest.approx(small.skipped.mean(), rel=0.1)
