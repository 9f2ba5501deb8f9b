import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas._compiled.native import native
from oas._problems import ioh, jump, leadingones, linear, onemax, planted_sat
from oas._problems.clauses import satisfied_clauses

N = 9
strings = st.lists(st.integers(0, 1), min_size=N, max_size=N)
patches = st.lists(st.integers(0, N - 1), unique=True)
literals = st.integers(-N, N).filter(bool)


def patched(problem, x, fitness, flips):
    """Through the compiled function, as the engine calls it."""
    function, before = native(problem.patched).ctypes, np.array(x, np.uint8)
    arrays = [problem.data, before.copy(), np.array([*flips, 0], np.uint32)]
    kinds = [function.argtypes[i] for i in (0, 1, 4)]
    data, bits, positions = (a.ctypes.data_as(kind) for a, kind in zip(arrays, kinds, strict=True))
    value = function(data, bits, problem.n, fitness, positions, len(flips))
    assert np.array_equal(arrays[1], before)
    return value


def from_scratch(problem, x):
    return patched(problem, [0] * len(x), problem.zero_fitness, np.flatnonzero(x))


def check(problem, f, x, flips):
    assert from_scratch(problem, x) == f(x)
    assert patched(problem, x, f(x), flips) == f([bit ^ (i in flips) for i, bit in enumerate(x)])


WEIGHTED = linear.build(N)
DEFINITIONS = {
    "onemax": (onemax.build(N), sum),
    "hidden": (
        onemax.build(N, "110100101"),
        lambda x: sum(a == int(b) for a, b in zip(x, "110100101", strict=True)),
    ),
    "leadingones": (leadingones.build(N), lambda x: [*x, 0].index(0)),
    "jump": (jump.build(N, 4), lambda x: sum(x) + 4 if sum(x) <= N - 4 or all(x) else N - sum(x)),
    "linear": (WEIGHTED, lambda x: WEIGHTED.data @ x),
}


@pytest.mark.parametrize("name", DEFINITIONS)
@given(x=strings, flips=patches)
def test_a_patch_equals_the_definition(name, x, flips):
    check(*DEFINITIONS[name], x, flips)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_the_optimum_is_the_best_value(name):
    problem, f = DEFINITIONS[name]
    assert problem.optimum == max(f(list(x)) for x in itertools.product((0, 1), repeat=N))


@given(st.lists(st.lists(literals, max_size=5), max_size=12), strings, patches)
def test_clauses_may_be_empty_or_repeat_or_contradict_a_literal(clauses, x, flips):
    flat = np.array([literal for clause in clauses for literal in (*clause, 0)], np.int64)

    def satisfied(y):
        return sum(any(y[abs(v) - 1] == (v > 0) for v in clause) for clause in clauses)

    check(satisfied_clauses("sat", N, flat, None, {}), satisfied, x, flips)


def test_the_planted_string_satisfies_all_and_its_complement_six_sevenths():
    problem = planted_sat.build(20, 7000)
    assert from_scratch(problem, [1] * 20) == problem.optimum == 7000
    assert from_scratch(problem, [0] * 20) == pytest.approx(6000, abs=4 * 29.3)


def test_leadingones_matches_the_closed_form():
    """Within 4 standard errors, which is 0.7%."""
    n, p = 100, 0.01
    evaluations = oas.simulate("ea", n, problem="leadingones", runs=10_000).evaluations
    expected = 1 + ((1 - p) ** (1 - n) - (1 - p)) / (2 * p**2)
    assert abs(evaluations.mean() - expected) < 4 * evaluations.sem()


def test_a_hidden_string_changes_nothing():
    options = {"runs": 50, "engine": "bits", "start": 20}
    hidden = oas.simulate("hh", 64, problem={"name": "onemax", "hidden": "random"}, **options)
    assert hidden.equals(oas.simulate("hh", 64, **options))


@pytest.mark.parametrize("number", range(1, 26))
@pytest.mark.parametrize("instance", [1, 2])
def test_ioh_problems_run_and_their_optimum_is_the_best_value(number, instance):
    problem = ioh.build(9, str(number), instance)
    best = max(map(problem.make_function(), map(list, itertools.product((0, 1), repeat=9))))
    assert problem.optimum in (None, best)
    by_name = {"name": "ioh", "function": problem.params["function"], "instance": instance}
    runs = oas.simulate("kfail", 9, problem=by_name, budget=300, runs=3)
    assert (runs.best_fitness <= best).all()
    assert runs.finished.equals(runs.best_fitness == problem.optimum)
