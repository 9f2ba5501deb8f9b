"""Runs on spaces against exact chains, within four standard errors."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom

import oas
from tests.problems.spaces.samples import SAMPLES, frozen, with_entry


def mean_runtime(steps, fitness):
    """From a uniform start. `steps` is the law of an offspring, and ties are taken."""
    chain = np.where(fitness[None] >= fitness[:, None], steps, 0.0)
    chain += np.diag(1 - chain.sum(axis=1))
    others = fitness < fitness.max()
    times = np.linalg.solve(np.eye(others.sum()) - chain[others][:, others], np.ones(others.sum()))
    return 1 + times.sum() / len(fitness)


def one_move(sample):
    steps = np.zeros((len(sample.points),) * 2)
    for row, point in zip(steps, sample.points, strict=True):
        for other in sample.neighbours(point):
            row[sample.points.index(other)] += 1
    return steps / steps.sum(axis=1, keepdims=True)


def closeness(steps):
    """Minus the moves to the first point, so that a single move can always gain."""
    reached = np.arange(len(steps)) == 0
    fitness = np.zeros(len(steps))
    while not reached.all():
        fitness -= ~reached
        reached |= steps @ reached > 0
    return fitness


def assert_agrees(rule, sample, steps, fitness):
    values = dict(zip(sample.points, fitness, strict=True))
    options = {"problem": lambda x: values[frozen(x)], "optimum": 0, "budget": 10**5}
    runs = oas.simulate(rule, sample.space, runs=3000, **options).evaluations
    assert runs.sem() < 0.025 * runs.mean()
    assert abs(runs.mean() - mean_runtime(steps, fitness)) < 4 * runs.sem()


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"subset of any size"}))
def test_rls(name):
    steps = one_move(SAMPLES[name])
    assert_agrees("rls", SAMPLES[name], steps, closeness(steps))


def several_moves(sample, moves, count_of_all):
    """Bin(M, 1/M) different ones, each drawn among those that are then possible."""
    steps = np.zeros((len(sample.points),) * 2)
    chances = binom.pmf(np.arange(7), count_of_all, 1 / count_of_all)
    for row, parent in zip(steps, sample.points, strict=True):
        drafts = {(parent, frozenset()): 1.0}
        for chance in chances / chances.sum():
            following = {}
            for (point, made), share in drafts.items():
                row[sample.points.index(point)] += chance * share
                results = {move: make(parent, point) for move, make in enumerate(moves)}
                possible = [
                    (result, made | {move})
                    for move, result in results.items()
                    if move not in made and result in sample.points
                ]
                for draft in possible or [(point, made)]:
                    following[draft] = following.get(draft, 0) + share / max(1, len(possible))
            drafts = following
    return steps


def shift(index, amount):
    values = ["a", None, 2.5]
    return lambda _, x: with_entry(x, index, values[(values.index(x[index]) + amount) % 3])


def step(index, amount):
    return lambda _, x: with_entry(x, index, x[index] + amount)


def exchange(rank, other_rank):
    def make(parent, x):
        leaving = parent[rank]
        entering = sorted(set(range(6)) - set(parent))[other_rank]
        if leaving in x and entering not in x:
            return tuple(sorted({*x, entering} - {leaving}))
        return None

    return make


def swap(i, j):
    return lambda _, x: with_entry(with_entry(x, i, x[j]), j, x[i])


MOVES = {
    "choice": [shift(i, amount) for i in range(3) for amount in (1, 2)],
    "integer": [step(i, amount) for i in range(2) for amount in (1, -1, 2, -2, 4, -4)],
    "subset": [exchange(*ranks) for ranks in itertools.product(range(3), repeat=2)],
    "permutation": [swap(*pair) for pair in itertools.combinations(range(4), 2)],
}


@pytest.mark.parametrize("name", MOVES)
def test_ea(name):
    sample = SAMPLES[name]
    if name == "permutation":
        sample = sample._replace(space=oas.Permutation(4, "swap"))
    steps = several_moves(sample, MOVES[name], len(MOVES[name]))
    assert_agrees("ea", sample, steps, closeness(one_move(sample)))


def test_rls_on_matches_collects_coupons():
    n, choices = 40, 5
    runs = oas.simulate("rls", n, problem={"name": "matches", "choices": choices}, runs=4000)
    waits = np.cumsum([0, *(n * (choices - 1) / np.arange(1, n + 1))])
    exact = 1 + binom.pmf(np.arange(n + 1), n, 1 - 1 / choices) @ waits
    assert abs(runs.evaluations.mean() - exact) < 4 * runs.evaluations.sem()


@pytest.mark.parametrize("rule", ["ga", "frugal", "fast_ea"])
@pytest.mark.parametrize(
    ("problem", "space", "target"),
    [
        ("ham", oas.Permutation(21, "swap"), np.arange(21)),
        ("matches", oas.Choice(4, size=21), np.arange(21) % 4),
    ],
)
def test_patches_give_the_runs_of_the_plain_function(rule, problem, space, target):
    options = {"runs": 5, "budget": 900}
    plain = oas.simulate(rule, space, problem=lambda x: sum(x == target), optimum=21, **options)
    assert oas.simulate(rule, 21, problem=problem, **options).equals(plain)
