"""The twelve problems on which the moves and `frugal2` were designed."""

import numpy as np

from benchmarks.spaces.case import Case, distances, random_edges


def colouring() -> Case:
    one, other = random_edges(np.random.default_rng(1), 40, 200)
    return Case("choice", 40, 4, lambda x: -float((x[one] == x[other]).sum()))


def potts_chain() -> Case:
    rng = np.random.default_rng(2)
    own = rng.normal(size=(25, 5))
    shared = rng.normal(size=(24, 5, 5))
    places = np.arange(25)

    def energy(x: np.ndarray) -> float:
        return own[places, x].sum() + shared[places[:-1], x[:-1], x[1:]].sum()

    return Case("choice", 25, 5, energy)


def assignment() -> Case:
    """Jobs go to machines of limited capacity."""
    rng = np.random.default_rng(3)
    costs = rng.uniform(10, 50, (30, 5))
    needs = rng.uniform(5, 25, (30, 5))
    jobs = np.arange(30)

    def overload(x: np.ndarray) -> float:
        return np.maximum(np.bincount(x, needs[jobs, x], 5) - 95, 0).sum()

    return Case("choice", 30, 5, lambda x: -costs[jobs, x].sum(), overload)


def rotated_ellipsoid() -> Case:
    rng = np.random.default_rng(4)
    axes = np.linalg.qr(rng.normal(size=(10, 10)))[0] * np.geomspace(1, 10, 10)
    centre = rng.uniform(20, 80, 10)
    return Case("integer", 10, 101, lambda x: -(((x - centre) @ axes) ** 2).sum())


def rastrigin() -> Case:
    centre = np.random.default_rng(5).integers(10, 54, 8)

    def height(x: np.ndarray) -> float:
        z = (x - centre) * 0.16
        return -(z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum()

    return Case("integer", 8, 64, height)


def allocation() -> Case:
    """A budget goes to projects whose returns level off."""
    rng = np.random.default_rng(6)
    returns = rng.uniform(1, 10, 20)
    scales = rng.uniform(3, 15, 20)
    prices = rng.integers(1, 6, 20)

    def gain(x: np.ndarray) -> float:
        return returns @ (1 - np.exp(-((x / scales) ** 2)))

    return Case("integer", 20, 32, gain, lambda x: prices @ x - 300)


def medians() -> Case:
    rng = np.random.default_rng(7)
    apart = distances(rng.random((60, 2)), rng.random((200, 2)))
    return Case("subset", 60, 8, lambda x: -apart[x].min(axis=0).sum())


def features() -> Case:
    rng = np.random.default_rng(8)
    data = rng.normal(size=(160, 40)) + rng.normal(size=(160, 1))
    target = data[:, :8] @ rng.normal(size=8) + rng.normal(size=160)

    def score(x: np.ndarray) -> float:
        weights = np.linalg.lstsq(data[:80, x], target[:80], rcond=None)[0]
        return -np.mean((data[80:, x] @ weights - target[80:]) ** 2)

    return Case("subset", 40, 10, score, least=1)


def quadratic_knapsack() -> Case:
    rng = np.random.default_rng(9)
    profits = np.triu(rng.uniform(1, 100, (50, 50)) * (rng.random((50, 50)) < 0.3))
    weights = rng.integers(1, 50, 50)

    def profit(x: np.ndarray) -> float:
        return profits[np.ix_(x, x)].sum()

    return Case("subset", 50, 50, profit, lambda x: weights[x].sum() - 300, least=0)


def tour() -> Case:
    apart = distances(np.random.default_rng(10).random((25, 2)))
    return Case("permutation", 25, 25, lambda x: -apart[x, np.roll(x, 1)].sum())


def quadratic_assignment() -> Case:
    rng = np.random.default_rng(11)
    apart = distances(rng.random((16, 2)))
    flows = rng.integers(1, 10, (16, 16)) * (rng.random((16, 16)) < 0.3)
    return Case("permutation", 16, 16, lambda x: -(flows * apart[np.ix_(x, x)]).sum())


def tardiness() -> Case:
    """On one machine, where some jobs must come before others."""
    rng = np.random.default_rng(12)
    lengths = rng.integers(1, 30, 24)
    deadlines = rng.uniform(0.1, 0.7, 24) * lengths.sum()
    weights = rng.integers(1, 10, 24)
    first, second = random_edges(rng, 24, 8)

    def cost(x: np.ndarray) -> float:
        return -(weights[x] @ np.maximum(lengths[x].cumsum() - deadlines[x], 0))

    def out_of_order(x: np.ndarray) -> float:
        places = np.argsort(x)
        return (places[first] > places[second]).sum()

    return Case("permutation", 24, 24, cost, out_of_order)


PROBLEMS = [
    colouring,
    potts_chain,
    assignment,
    rotated_ellipsoid,
    rastrigin,
    allocation,
    medians,
    features,
    quadratic_knapsack,
    tour,
    quadratic_assignment,
    tardiness,
]
