"""Constraints."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import oas
from oas import OasError
from tests.problems.spaces.samples import rugged

WEIGHTS = np.random.default_rng(1).integers(5, 30, 60)
RARE = {
    "at most 6 of 40": (40, lambda x: x.sum() <= 6),
    "at least 97 of 100": (100, lambda x: x.sum() >= 97),
    "exactly 3 of 200": (200, lambda x: x.sum() == 3),
    "a small knapsack": (60, lambda x: x @ WEIGHTS <= 40),
    "a total": (oas.Integer(0, 50, size=10), lambda x: x.sum() == 60),
    "a chain": (oas.Permutation(30), lambda x: (np.diff(np.argsort(x)[::2]) > 0).all()),
    "across names": (
        {f"v{i}": oas.Integer(0, 99) for i in range(12)},
        lambda point: sum(point.values()) < 50,
    ),
}


@pytest.mark.parametrize("name", RARE)
def test_it_finds_a_start_and_moves_on(name):
    space, feasible = RARE[name]
    calls = []

    def function(x):
        calls.append(bool(feasible(x)))
        return len(calls) % 7

    result = oas.optimize(function, space, budget=100, feasible=feasible, rule="frugal")
    assert calls == [True] * result.evaluations
    assert result.evaluations > 80


@pytest.mark.parametrize("rule", ["rls", "scan", "ea", "ga", "frugal"])
def test_it_moves_along_the_boundary(rule):
    values = np.arange(1, 41)
    options = {"budget": 6000, "rule": rule, "feasible": lambda x: x.sum() <= 6}
    assert oas.optimize(values.dot, 40, initial=[1] * 6 + [0] * 34, **options).fitness == 225


def test_without_a_start_it_asks_for_one():
    secret = np.random.default_rng(0).integers(2, size=40)
    options = {"budget": 300, "feasible": lambda x: (x != secret).sum() < 3}
    with pytest.raises(OasError, match=r"feasible: none of the 50,000 points .* `initial`"):
        oas.optimize(sum, 40, **options)
    with pytest.raises(OasError, match="initial: is not feasible"):
        oas.optimize(sum, 40, initial=1 - secret, **options)
    assert oas.optimize(sum, 40, initial=secret, **options).fitness == secret.sum() + 2


@pytest.mark.parametrize("rule", ["frugal", "ga", "mu_ga", "restart", "mix", "swap"])
@pytest.mark.parametrize("keys", [{}, {"parallel": 1}])
def test_a_lone_feasible_point_ends_the_run(rule, keys):
    calls = []
    options = {"budget": 10**6, "rule": rule, "feasible": lambda x: x.tolist() == [3, 1, 4, 1, 5]}
    with pytest.warns(UserWarning, match="no point near the current one passes"):
        result = oas.optimize(
            lambda x: calls.append(x) or 1,
            oas.Integer(0, 999, size=5),
            initial=[3, 1, 4, 1, 5],
            **options,
            **keys,
        )
    assert result.stopped_by == "exhausted"
    assert result.evaluations == len(calls) < 10


@pytest.mark.parametrize(
    ("feasible", "message"),
    [
        (lambda x: x.sum() - 6, "feasible returned .*, and must return True or False"),
        (lambda x: None, "feasible returned None"),
        (lambda x: 1 / 0, "feasible raised ZeroDivisionError"),
        (True, "feasible: must be a function"),
    ],
)
def test_a_bad_test(feasible, message):
    with pytest.raises(OasError, match=message):
        oas.optimize(sum, 9, budget=9, feasible=feasible)


def test_ctrl_c_in_the_test_keeps_the_result():
    tests = iter(range(50))

    def feasible(x):
        if next(tests, None) is None:
            raise KeyboardInterrupt
        return True

    with pytest.raises(KeyboardInterrupt) as caught:
        oas.optimize(sum, oas.Integer(0, 9, 5), budget=999, feasible=feasible, rule="frugal")
    assert caught.value.result.best_fitness == caught.value.result.best_x.sum()


def test_rounds_and_failures_keep_to_it():
    def feasible(x):
        return x.sum() <= 3

    calls = []

    def fails_at_first(x):
        calls.append(x)
        return None if len(calls) <= 8 else x @ np.arange(30)

    options = {"budget": 200, "parallel": 8, "failures": "skip", "feasible": feasible}
    with ThreadPoolExecutor(1) as executor, pytest.warns(UserWarning, match="The run goes on"):
        oas.optimize(fails_at_first, 30, executor=executor, **options)
    assert len(calls) == 200
    assert all(map(feasible, calls))


def test_told_points_must_keep_to_it():
    options = {"feasible": lambda x: x.sum() < 2}
    with pytest.warns(UserWarning, match="known: 1 of its 2 rows are .* not feasible.* pair 0"):
        assert oas.Optimizer(3, known=[("110", 2), ("100", 1)], **options).best_fitness == 1
    with oas.Optimizer(3, **options) as optimizer, pytest.raises(OasError, match="not feasible"):
        optimizer.tell("111", 1)


def rotate(x, rng):
    return np.roll(x, rng.integers(1, len(x)))


class Shuffling:
    def __init__(self, space, rng):
        self.rng = rng

    def ask(self):
        return [self.rng.permutation(list("abcd")) for _ in range(2)]

    def tell(self, points, values):
        assert [value == -np.inf for value in values] == [point[0] == "a" for point in points]


@pytest.mark.parametrize("keys", [{"mutate": rotate}, {"search": Shuffling}])
def test_your_own_algorithm_speaks_in_points(keys):
    calls = []

    def function(x):
        calls.append("".join(x))
        return x[0] == "d"

    options = {"budget": 41, "feasible": lambda x: x[0] != "a"}
    result = oas.optimize(
        function, oas.Permutation("abcd"), rule=[oas.Stage("python", **keys)], **options
    )
    assert (result.fitness, result.evaluations) == (1, len(calls))
    assert {call[0] for call in calls} == set("bcd")


@pytest.mark.parametrize("keys", [{"remember": True}, {"parallel": 1}])
@pytest.mark.parametrize(
    ("space", "feasible", "points"),
    [
        (8, lambda x: x.sum() <= 1, 9),
        (oas.Permutation(5), lambda x: x[0] == 0, 24),
        ({"a": oas.Subset(5, 2), "b": oas.Integer(0, 3)}, lambda x: x["b"] == x["a"][0], 10),
    ],
)
def test_a_small_space_is_soon_found_exhausted(space, feasible, points, keys):
    tests = []
    options = {
        "budget": 100,
        "feasible": lambda x: tests.append(1) or feasible(x),
        "rule": "frugal",
    }
    result = oas.optimize(rugged, space, **options, **keys)
    assert (result.stopped_by, result.evaluations) == ("exhausted", points)
    assert result.fitness == result.history.fitness.max()
    assert len(tests) < 60_000
