"""Real variables. `test_kinds.py` has the checks that all kinds share."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas._problems.spaces.product import space_of


@pytest.mark.parametrize("seed", range(3))
def test_a_smooth_function_is_solved_to_three_digits_in_100_calls(seed):
    centre = np.random.default_rng(seed).uniform(0.1, 0.9, 3)
    space = oas.Real(0, 1, size=3)
    best = oas.optimize(lambda x: -np.cosh(x - centre).sum(), space, budget=100, seed=seed)
    assert best.best_x == pytest.approx(centre, abs=1e-3)


def test_among_others_and_on_a_logarithmic_scale():
    space = {"rate": oas.Real(1e-9, 1, log=True), "kind": oas.Choice("abc"), "k": oas.Integer(1, 9)}

    def loss(point):
        return math.log(point["rate"] / 3e-7) ** 2 + (point["kind"] != "b") + abs(point["k"] - 4)

    best = oas.optimize(loss, space, budget=100, maximize=False).best_x
    assert best == {"rate": pytest.approx(3e-7, rel=0.1), "kind": "b", "k": 4}


def test_thirty_reals_still_get_the_model():
    result = oas.optimize(lambda x: -(x**2).sum(), oas.Real(-1, 2, size=30), budget=30)
    assert (
        not result.switches
        and result.history.fitness[20:].min() > result.history.fitness[:8].mean()
    )


@given(st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=2))
def test_any_value_comes_back_as_it_was_given(values):
    space = space_of("n", {"one": oas.Real(-1e300, 1e300), "two": oas.Real(-1e300, 1e300, size=2)})
    code = space.code({"one": values[0], "two": values})
    for again in (code, space.parsed(space.cells(code)), space.from_entries(space.entries(code))):
        point = space.point(again)
        assert (point["one"], point["two"].tolist()) == (values[0], values)


def test_told_values_stay_off_the_grid_in_a_journal(tmp_path):
    options = {"n": {"x": oas.Real(0, 5000)}, "journal": tmp_path / "journal.csv"}
    with oas.Optimizer(**options, known=[({"x": 1.234}, 1)]) as optimizer:
        optimizer.tell({"x": math.pi}, 2)
        asked = optimizer.ask(3)
    with oas.Optimizer(**options) as optimizer:
        assert (optimizer.best_x, optimizer.pending) == ({"x": math.pi}, asked)
        with pytest.raises(oas.OasError, match=r"has -1\.0, which is not from 0\.0 to 5000\.0"):
            optimizer.tell({"x": -1}, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 0), "low must be below high"),
        ((1, 1), "low must be below high"),
        ((0, math.inf), "high: must be finite"),
        ((math.nan, 1), "low: must be a number"),
        (("0", 1), "low: must be a number"),
        ((0, 1, True), "with log=True, low must be above 0"),
    ],
)
def test_bad_ends_are_named(arguments, message):
    with pytest.raises(oas.OasError, match=f"Real: {message}"):
        oas.Real(*arguments)
