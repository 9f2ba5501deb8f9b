import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas import OasError
from oas._input.formula import evaluate, on_levels, sizes, whole


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2*ln(n)", 14),
        ("n/ln(n)^2", 21),
        ("floor(log2(n))", 10),
        ("ceil(sqrt(n))", 32),
        ("min(n, 3*e)", 8),
        ("max(2, -n)", 2),
        ("2^3^2", 512),
        ("5/2", 3),
        ("1/n", 1),
        ("logp(logp(2))*7", 7),
        ("2^256 - 1", 2**256 - 1),
        ("1e30", 10**30),
    ],
)
def test_values(formula, value):
    assert whole("key", formula, {"n": lambda: 1024}, 1) == value


@pytest.mark.parametrize(
    ("n", "expected"),
    [("2**10", [1024]), (1e6, [10**6]), ("2^3..2^5", [8, 16, 32]), ([5, "3..7"], [5, 3, 6])],
)
def test_sizes(n, expected):
    assert sizes(n) == expected


@given(st.integers(1, 400))
def test_logarithms_of_powers_of_two_are_whole(exponent):
    for rounding in ("floor", "ceil"):
        assert whole("key", f"{rounding}(log2(2^{exponent}))", {}, 0) == exponent


@given(
    st.text()
    | st.lists(st.sampled_from([*"n()+-*/^,.09 e", "ln", "min", "λ", "__import__"])).map("".join)
)
def test_any_text_gives_a_number_or_a_named_error(text):
    try:
        assert evaluate("key", text, {"n": lambda: 8}).is_finite()
    except OasError as error:
        assert str(error).startswith("key: ")


@pytest.mark.parametrize(
    "text",
    ["open('x','w')", "n.real", "[1][0]", "(lambda: 1)()", "ln", "n(2)", "True", "1j", "(" * 300],
)
def test_nothing_unlisted_is_reached(text):
    with pytest.raises(OasError, match="is not a number or a formula"):
        evaluate("key", text, {"n": lambda: 8})


@given(st.integers(1, 20) | st.integers(1, 2**400))
def test_the_defaults_hold_for_every_n(n):
    for rule in ("distance", "hh", "back", "ladder", "ga_one_fifth", "kfail"):
        plan = oas.plan(rule, n)
    assert plan[1].lam == max(1, round(math.log(n)))
    assert plan[0].failures == max(1, round(plan[1].lam * math.log(n)))


def test_a_circle_of_formulas_is_named():
    with pytest.raises(OasError, match="depends on its own value"):
        oas.plan("kfail", 100, lambda_ga="k")


def test_a_single_level_stays_an_array():
    values = on_levels("lambda", "sqrt(n/d) + 1_0 + 1e1", {"n": 16, "d": np.array([4])})
    assert values.tolist() == [22.0]
