import ctypes
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oas
from oas._problems.fitness import ioh, jump, leadingones, linear, onemax
from oas._problems.fitness._sat.clauses import satisfied_clauses
from oas._simulation.bits.evaluator import BuiltIn

N = 9
strings = st.lists(st.integers(0, 1), min_size=N, max_size=N)
patches = st.lists(st.integers(0, N - 1), unique=True)
literals = st.integers(-N, N).filter(bool)


def call(hooks, name, *arguments):
    """As the engine does."""
    kinds = {np.ndarray: ctypes.c_void_p, int: ctypes.c_int64, float: ctypes.c_double}
    signature = ctypes.CFUNCTYPE(
        ctypes.c_double, ctypes.c_void_p, *(kinds[type(a)] for a in arguments)
    )
    plain = [a.ctypes.data if isinstance(a, np.ndarray) else a for a in arguments]
    return signature(getattr(hooks, name).address)(hooks.state.address, *plain)


def patched(problem, x, fitness, flips):
    bits = np.array(x, np.uint8)
    positions = np.array(flips, np.uint32)
    value = call(
        BuiltIn(problem).hooks, "patched", bits, problem.n, float(fitness), positions, len(flips)
    )
    assert bits.tolist() == x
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
    "linear": (WEIGHTED, lambda x: WEIGHTED.data["weights"] @ x),
}


@pytest.mark.parametrize("name", DEFINITIONS)
@given(x=strings, flips=patches)
def test_a_patch_equals_the_definition(name, x, flips):
    check(*DEFINITIONS[name], x, flips)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_the_optimum_is_the_best_value(name):
    problem, f = DEFINITIONS[name]
    assert problem.optimum == max(f(list(x)) for x in itertools.product((0, 1), repeat=N))


clause_lists = st.lists(st.lists(literals, max_size=7), max_size=30)


def satisfied(clauses, weights, y):
    holds = (any(y[abs(v) - 1] == (v > 0) for v in clause) for clause in clauses)
    return sum(weight for weight, is_true in zip(weights, holds, strict=False) if is_true)


@settings(max_examples=150)
@given(clause_lists, st.integers(0, 99), st.sampled_from([0, N]), st.sampled_from([3, 5, 7]))
def test_gains_follow_the_definition_through_a_run(clauses, seed, most_for_pairs, longest):
    """Clauses may be empty, long, or repeat or contradict a literal; by pairs and by trying out."""
    clauses, rng = [clause[:longest] for clause in clauses], np.random.default_rng(seed)
    weights = rng.integers(0, 2**40, len(clauses))
    flat = np.array([literal for clause in clauses for literal in (*clause, 0)], np.int64)
    problem = satisfied_clauses("sat", N, flat, None, {}, weights)
    hooks = BuiltIn(problem).hooks
    hooks.state.most_for_pairs = most_for_pairs
    x = rng.integers(2, size=N).astype(np.uint8)

    fitness = call(hooks, "started", x, N)
    for _ in range(8):
        assert fitness == satisfied(clauses, weights, x)
        flips = rng.permutation(N)[: rng.integers(N + 1)].astype(np.uint32)
        fitness = call(hooks, "patched", x, N, fitness, flips, len(flips))
        call(hooks, "accepted", x, N, flips, len(flips))
        x[flips] ^= 1


def test_the_planted_string_satisfies_all_and_its_complement_six_sevenths():
    options = {"problem": {"name": "planted_sat", "clauses": 7000}, "budget": 1, "runs": 1}
    ones, zeros = (oas.simulate("ea", 20, initial=bit * 20, **options) for bit in "10")
    assert (ones.best_fitness[0], ones.finished[0]) == (7000, True)
    assert zeros.best_fitness[0] == pytest.approx(6000, abs=4 * 29.3)


def test_one_long_clause_takes_little_memory():
    problem = satisfied_clauses("sat", 10**5, np.append(np.arange(1, 10**5 + 1), 0), None, {})
    assert sum(np.asarray(value).nbytes for value in problem.prepare().values()) < 4 * 10**6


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
