"""Declared state: what Python and compiled code see of it, and what is refused."""

from typing import Annotated

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import strategies as st
from numba.core.errors import NumbaError

from oas._compiling.compiled.contents import Regions, contents_of, regions_to_wipe, restore, wipe
from oas._compiling.compiled.fields import DeclarationError
from oas._compiling.compiled.memory import Address, Doubles, Positions
from oas._compiling.compiled.native import for_python, native
from oas._compiling.compiled.state import Constants, Rows, State, array, given, shared


class Counter(State):
    calls: int


class Scale(Constants):
    is_on: bool
    factor: float


class Sums(State):
    n: int = given()
    weights: Doubles = given("n")
    scales: Annotated[np.ndarray, Scale] = given()
    has_run: bool
    sums: Doubles = array("n + 1")
    scratch: Positions = array("2 * n", is_wiped=False)
    counter: Counter = shared()


def add_up(state):
    state.has_run = True
    state.counter.calls += 1
    for i in range(state.n):
        scale = state.scales[i]
        state.sums[i + 1] = state.sums[i] + state.weights[i] * (scale.factor if scale.is_on else 1)
        state.scratch[i] = i
    return state.sums[state.n]


def sums_of(weights, sharing=None):
    n = len(weights)
    scales = Rows(Scale, n)
    scales.fill(slice(None), {"is_on": np.arange(n) % 2, "factor": 10})
    return Sums({"n": n}, sharing, weights=np.array(weights, float), scales=scales)


def run(function, state):
    return for_python(native(function, type(state)))(state.address)


@for_all(st.lists(st.integers(-99, 99), max_size=6))
def test_both_sides_see_the_same_and_a_copy_holds_it_all(weights):
    state = sums_of(weights)
    expected = np.cumsum([0, *(w * 10 if i % 2 else w for i, w in enumerate(weights))])
    assert run(add_up, state) == expected[-1]
    other = sums_of(weights)
    other.sums[:] = 7
    restore(other, contents_of(state))
    assert (other.sums.tolist(), other.has_run, other.counter.calls) == (expected.tolist(), True, 1)


def test_a_shared_state_is_one():
    sharing = {}
    first, second = sums_of([1], sharing), sums_of([2], sharing)
    run(add_up, first)
    assert (second.counter.calls, sums_of([3]).counter.calls) == (1, 0)


def wipe_them(regions):
    wipe(regions)
    return 0.0


def test_a_wipe_spares_what_is_given_or_declared_so():
    state = sums_of([1, 2])
    run(add_up, state)
    regions = regions_to_wipe(state)
    for_python(native(wipe_them, Regions))(regions.address)
    assert not (state.sums.any() or state.has_run or state.counter.calls)
    assert (state.n, state.weights.tolist(), state.scratch[1]) == (2, [1, 2], 1)


@pytest.mark.parametrize(
    ("annotation", "default", "message"),
    [
        (Doubles, None, "needs a length"),
        (np.ndarray, array("n"), "must be an int"),
        (int, array("n"), "is no array"),
        (int, 3, "starts at 0"),
        (int, shared(), "is no State"),
        (None, array("n"), "needs a type"),
        (Doubles, array("m"), "its length: 'm' is not a number or a formula"),
        (Doubles, array("n - 9"), "its length"),
        (Doubles, given(), "must be given"),
    ],
)
def test_a_wrong_declaration_is_refused_by_name(annotation, default, message):
    body = {"__annotations__": {"field": annotation} if annotation else {}}
    if default is not None:
        body["field"] = default
    with pytest.raises(DeclarationError, match=f"Wrong.field: {message}"):
        type(State)("Wrong", (State,), body)({"n": 3})


class Taking(Constants):
    count: int
    values: Doubles = given("count")
    function: Address


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"values": np.zeros(2, np.int64)}, "values: must be an array of float64, not int64"),
        ({"values": np.zeros(3)}, "values: must have count = 2 entries, not 3"),
        ({"count": 2.5}, "count: must be of the type int64"),
        ({"function": 12345}, "function: must be given something that has an address"),
        ({"valeus": 1}, "valeus: is not declared"),
    ],
)
def test_a_wrong_value_is_refused_by_name(wrong, message):
    with pytest.raises(DeclarationError, match=f"Taking.{message}"):
        Taking(**{"count": 2, "values": np.zeros(2), **wrong})


def misspells(state):
    return state.sumz[0]


def writes_a_given_number(state):
    state.n = 1
    return 0.0


def writes_a_given_array(state):
    state.weights[0] = 1
    return 0.0


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (misspells, "sumz"),
        (writes_a_given_number, "n cannot be assigned"),
        (writes_a_given_array, "given array of float64 cannot be written"),
    ],
)
def test_the_compiler_refuses_a_misuse(function, message):
    with pytest.raises(NumbaError, match=message):
        native(function, Sums)
