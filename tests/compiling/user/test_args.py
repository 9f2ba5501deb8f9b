"""`algorithm.args` and `switch.args` reach a user's code, and can be swept."""

from pathlib import Path

import pytest

import oas
from oas import OasError, Stage

CODE = """
import numba
import numpy as np

def first(x, rng, count):
    return np.flatnonzero(x == 0)[:count]

compiled = numba.njit(first)

class First:
    def __init__(self, count):
        self.count = count
    def __call__(self, x, rng):
        return first(x, rng, self.count)

class Search:
    def __init__(self, n, rng, count):
        self.x, self.count = np.zeros(n), count
    def ask(self):
        self.x[first(self.x, None, self.count)] = 1
        return self.x
    def tell(self, x, fitness):
        pass

def always(step, index):
    return index

class Always:
    def __init__(self, index):
        self.index = index
    def __call__(self, step):
        return self.index
"""
FROM_ZEROS = "n=12", "initial=000000000000", "budget=99", "runs=2", "jobs=1"


@pytest.fixture(autouse=True)
def code(output):
    Path("mine.py").write_text(CODE)


@pytest.mark.parametrize(
    "key", ["mutate=first", "mutate=compiled", "mutate=First", "search=Search"]
)
def test_an_algorithms_args(key, cli):
    code = f"algorithm.{key.replace('=', '=mine.py:')}"
    cli("algorithm=python", code, "algorithm.args.count=2,3", *FROM_ZEROS, "-m")
    results = oas.load()
    assert results.evaluations_mean.tolist() == [7, 5]
    assert results.algorithm_args_count.astype(int).tolist() == [2, 3]
    assert results.name.nunique() == 2


@pytest.mark.parametrize("name", ["always", "Always"])
def test_a_selectors_args(name, cli):
    keys = f"switch.selector=mine.py:{name}", "switch.version=1", "switch.args.index=0,1"
    cli("switch=python", *keys, *FROM_ZEROS, "budget=5000", "-m")
    assert oas.load().share_ga.tolist() == [0, 1]


def test_args_in_python():
    stage = Stage("python", mutate=lambda x, rng, bit: bit, args={"bit": 3})
    result = oas.optimize(sum, 5, rule=[stage], budget=2, initial=[0] * 5)
    assert result.x.tolist() == [0, 0, 0, 1, 0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("algorithm=python algorithm.mutate=mine.py:first algorithm.args.size=2", "do not fit"),
        ("algorithm=python algorithm.mutate=mine.py:first algorithm.args=2", "needs keywords"),
        ("algorithm=ea algorithm.args.size=2", "algorithm.args: is no setting of ea"),
        ("switch.args.size=2", "switch.args: are for your own selector"),
    ],
)
def test_wrong_args_are_named(keys, message, cli):
    with pytest.raises(OasError, match=message):
        cli(*keys.split(), *FROM_ZEROS)
