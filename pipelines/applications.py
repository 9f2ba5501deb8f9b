"""Small applications for the study `frugal`. None is a plain sum of terms of a few bits.

Each has a setup, which takes n and a number k of its own and makes the arrays, and a function of
the string and those arrays. The real data are those that scikit-learn ships: diabetes (Efron,
Hastie, Johnstone and Tibshirani), and from the UCI repository breast cancer (Wolberg, Street and
Mangasarian), digits (Alpaydin and Kaynak) and wine (Aeberhard and Forina).
"""

import itertools
from collections.abc import Callable

import numpy as np
from numba import njit

import oas

Array = np.ndarray
Arrays = tuple[Array, ...]


def _problem(
    setup: Callable[[int, int], Arrays],
) -> Callable[[Callable[..., float]], oas.Incremental]:
    """As an `Incremental`, a compiled function can be given arrays. It still sees whole strings."""

    def make(function: Callable[..., float]) -> oas.Incremental:
        value = njit(function)

        def patch(x: Array, fitness: float, flips: Array, *arrays: Array) -> float:
            for bit in flips:
                x[bit] ^= 1
            fitness = value(x, *arrays)
            for bit in flips:
                x[bit] ^= 1
            return fitness

        return oas.Incremental(setup, value, patch)

    return make


def _dataset(name: str) -> tuple[Array, Array]:
    from sklearn import datasets

    features, target = getattr(datasets, f"load_{name}")(return_X_y=True)
    order = np.random.default_rng(0).permutation(len(target))
    return features[order], target[order]


def _standardised(values: Array) -> Array:
    return (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-9)


def _distances(first: Array, second: Array) -> Array:
    return np.linalg.norm(first[:, None] - second[None], axis=2)


@njit
def _log_determinant(matrix: Array, size: int) -> float:
    """By Cholesky's method, which leaves its factor in the lower triangle."""
    total = 0.0
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j]
            for earlier in range(j):
                rest -= matrix[i, earlier] * matrix[j, earlier]
            matrix[i, j] = np.sqrt(rest) if i == j else rest / matrix[j, j]
        total += 2 * np.log(matrix[i, i])
    return total


# Choosing features and examples.


def _moments(n: int, k: int) -> Arrays:
    """The first n of the features, their squares and their products. The target is last."""
    features, target = _dataset(("diabetes", "breast_cancer")[k])
    columns = list(_standardised(features).T)
    products = (a * b for a, b in itertools.combinations(columns, 2))
    columns = [*columns, *(column**2 for column in columns), *products][:n]
    table = _standardised(np.column_stack([*columns, target]))
    moments = table.T @ table / len(table) + 1e-3 * np.eye(n + 1)
    return moments, np.array([len(table)]), np.zeros(n + 1, np.int64), np.zeros_like(moments)


@_problem(_moments)
def regression_features(x: Array, moments: Array, rows: Array, chosen: Array, work: Array) -> float:
    """Minus Akaike's criterion of a ridge regression."""
    count = 0
    for feature in range(len(x) + 1):
        if feature == len(x) or x[feature]:
            chosen[count] = feature
            count += 1
    for i in range(count):
        for j in range(i + 1):
            work[i, j] = moments[chosen[i], chosen[j]]
    _log_determinant(work, count)
    return -2 * rows[0] * np.log(work[count - 1, count - 1]) - 2 * count


def _margins(n: int, k: int) -> Arrays:
    """How much nearer each feature puts a held-out example to its own class's centre."""
    features, target = _dataset(("breast_cancer", "digits")[k])
    features = _standardised(features[:, :n])
    is_odd = target % 2 == 1
    tested = slice(0, 256)
    centres = [features[256:][is_odd[256:] == odd].mean(axis=0) for odd in (False, True)]
    nearer_to_odd = (features[tested] - centres[0]) ** 2 - (features[tested] - centres[1]) ** 2
    return (nearer_to_odd.T * np.where(is_odd[tested], 1, -1)).copy(), np.zeros(256)


@_problem(_margins)
def classifier_features(x: Array, margins: Array, sums: Array) -> float:
    """The examples that the nearest centre gets right, less a little for each feature."""
    sums[:] = 0
    for feature in range(len(x)):
        if x[feature]:
            for example in range(len(sums)):
                sums[example] += margins[feature, example]
    right = 0
    for example in range(len(sums)):
        right += sums[example] > 0
    return right - x.sum() / 8


def _neighbours(n: int, k: int) -> Arrays:
    features, target = _dataset("wine")
    features = _standardised(features[:, :k])
    nearest = _distances(features[n:], features[:n]).argsort(axis=1)
    return nearest, (target[nearest] == target[n:, None]).astype(np.int64)


@_problem(_neighbours)
def prototypes(x: Array, nearest: Array, is_right: Array) -> float:
    """The held-out wines whose nearest kept one is of their kind, less a little for each kept."""
    right = 0
    for example in range(len(nearest)):
        for rank in range(len(x)):
            if x[nearest[example, rank]]:
                right += is_right[example, rank]
                break
    return right - x.sum() / 4


# Choosing places.


def _sites(n: int, k: int) -> Arrays:
    """For each of k customers, the sites by their distance."""
    rng = np.random.default_rng([n, k])
    distances = _distances(rng.random((k, 2)), rng.random((n, 2)))
    return distances.argsort(axis=1), np.sort(distances, axis=1), rng.uniform(0.1, 0.3, n)


@njit
def _trips(x: Array, nearest: Array, distances: Array) -> tuple[float, float]:
    """Their sum and the longest, if each customer goes to the nearest open site."""
    total = longest = 0.0
    for customer in range(len(nearest)):
        trip = 2.0
        for rank in range(len(x)):
            if x[nearest[customer, rank]]:
                trip = distances[customer, rank]
                break
        total += trip
        longest = max(longest, trip)
    return total, longest


@njit
def _cost(x: Array, prices: Array) -> float:
    total = 0.0
    for i in range(len(x)):
        total += prices[i] * x[i]
    return total


@_problem(_sites)
def facility_location(x: Array, nearest: Array, distances: Array, prices: Array) -> float:
    return -_trips(x, nearest, distances)[0] - _cost(x, prices)


@_problem(_sites)
def ambulance_stations(x: Array, nearest: Array, distances: Array, prices: Array) -> float:
    return -15 * _trips(x, nearest, distances)[1] - _cost(x, prices)


def _readings(n: int, k: int) -> Arrays:
    """What a sensor at each place reads of k sources."""
    rng = np.random.default_rng([n, k])
    readings = 4 * np.exp(-4 * _distances(rng.random((n, 2)), rng.random((k, 2))))
    return readings * rng.uniform(0.5, 1.5, (n, k)), np.zeros((k, k))


@_problem(_readings)
def sensor_placement(x: Array, readings: Array, information: Array) -> float:
    """The information on the sources. Each sensor beyond twice their number costs much."""
    sources = len(information)
    information[:] = 0
    for i in range(sources):
        information[i, i] = 1
    for place in range(len(x)):
        if x[place]:
            for i in range(sources):
                for j in range(i + 1):
                    information[i, j] += readings[place, i] * readings[place, j]
    return _log_determinant(information, sources) - 2 * max(0, x.sum() - 2 * sources)


def _wakes(n: int, k: int) -> Arrays:
    """On a grid with k columns: the squared loss of wind at one place from a turbine at another."""
    places = np.column_stack(np.divmod(np.arange(n), k)).astype(float)
    offsets = places[None] - places[:, None]
    behind = offsets @ [0.94, 0.34]
    aside = np.abs(offsets @ [-0.34, 0.94])
    losses = np.where(
        (behind > 0) & (aside < 0.5 + 0.1 * behind), 0.6 / (1 + 0.4 * np.abs(behind)) ** 2, 0
    )
    return losses**2, np.zeros(n)


@_problem(_wakes)
def wind_farm(x: Array, wakes: Array, losses: Array) -> float:
    losses[:] = 0
    for turbine in range(len(x)):
        if x[turbine]:
            for place in range(len(x)):
                losses[place] += wakes[turbine, place]
    profit = 0.0
    for turbine in range(len(x)):
        if x[turbine]:
            profit += (1 - np.sqrt(losses[turbine])) ** 3 - 0.45
    return profit


def _phases(n: int, k: int) -> Arrays:
    """Of each pair of a symmetric antenna's elements, in k directions outside the main beam."""
    directions = np.linspace(1.5 / n, 1, k)
    return np.cos(np.pi * np.outer(np.arange(n) + 0.5, directions)), np.zeros(k)


@_problem(_phases)
def thinned_antenna(x: Array, phases: Array, field: Array) -> float:
    """Minus the highest side lobe, over the main beam."""
    field[:] = 0
    for element in range(len(x)):
        if x[element]:
            for direction in range(len(field)):
                field[direction] += phases[element, direction]
    highest = 0.0
    for strength in field:
        highest = max(highest, abs(strength))
    return -highest / x.sum() if x.any() else -1.0


# Choosing sets and signals.


def _assets(n: int, k: int) -> Arrays:
    """Mean returns, own variances, and loadings on k factors."""
    rng = np.random.default_rng([n, k])
    loadings = rng.normal(0.3, 1, (k, n))
    return rng.normal(1, 0.5, n), rng.uniform(0.5, 2, n), loadings


@_problem(_assets)
def portfolio(x: Array, returns: Array, variances: Array, loadings: Array) -> float:
    """The Sharpe ratio of equal amounts of the chosen assets."""
    variance = _cost(x, variances)
    for factor in range(len(loadings)):
        variance += _cost(x, loadings[factor]) ** 2
    return _cost(x, returns) / np.sqrt(variance) if variance else 0.0


def _jobs(n: int, k: int) -> Arrays:
    needs = np.random.default_rng([n, k]).integers(1, 1000, (k, n)).astype(float)
    return needs, needs.sum(axis=1)


@_problem(_jobs)
def load_balancing(x: Array, needs: Array, totals: Array) -> float:
    """Minus the worst imbalance of two machines, in any of k resources."""
    worst = 0.0
    for resource in range(len(needs)):
        worst = max(worst, abs(2 * _cost(x, needs[resource]) - totals[resource]))
    return -worst


@_problem(lambda n, k: (np.zeros(1),))
def radar_code(x: Array, unused: Array) -> float:
    """The merit factor of a sequence with low autocorrelations."""
    energy = 0
    for shift in range(1, len(x)):
        differing = 0
        for i in range(len(x) - shift):
            differing += x[i] ^ x[i + shift]
        energy += (len(x) - shift - 2 * differing) ** 2
    return len(x) ** 2 / (2 * energy)


# Simulations.


def _links(n: int, k: int) -> Arrays:
    """The n shortest links among k towns, and each town's people."""
    rng = np.random.default_rng([n, k])
    towns = rng.random((k, 2))
    first, second = np.triu_indices(k, 1)
    lengths = _distances(towns, towns)[first, second]
    kept = rng.permutation(lengths.argsort()[:n])
    ends = np.column_stack([first[kept], second[kept]])
    return ends, lengths[kept], rng.exponential(0.2, k), np.zeros(k, np.int64)


@njit
def _root(roots: Array, node: int) -> int:
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node


@_problem(_links)
def network_design(x: Array, ends: Array, lengths: Array, people: Array, roots: Array) -> float:
    """The people whom the chosen links join to the first town, less the links' length."""
    for town in range(len(roots)):
        roots[town] = town
    for link in range(len(x)):
        if x[link]:
            roots[_root(roots, ends[link, 0])] = _root(roots, ends[link, 1])
    served = 0.0
    for town in range(len(roots)):
        if _root(roots, town) == _root(roots, 0):
            served += people[town]
    return served - _cost(x, lengths)


def _contacts(n: int, k: int) -> Arrays:
    ends = np.random.default_rng([n, k]).integers(n, size=(n * k // 2, 2))
    return ends, np.zeros(n, np.int64), np.zeros(n, np.int64)


@_problem(_contacts)
def vaccination(x: Array, contacts: Array, roots: Array, sizes: Array) -> float:
    """Minus the mean size of an outbreak from a random person, and the cost of the doses."""
    for person in range(len(x)):
        roots[person] = person
        sizes[person] = 0
    for contact in range(len(contacts)):
        first, second = contacts[contact, 0], contacts[contact, 1]
        if not x[first] and not x[second]:
            roots[_root(roots, first)] = _root(roots, second)
    squares = 0
    for person in range(len(x)):
        if not x[person]:
            root = _root(roots, person)
            squares += 2 * sizes[root] + 1
            sizes[root] += 1
    return -squares / len(x) - x.sum() / 4


def _hours(n: int, k: int) -> Arrays:
    """Demands and prices, with a day of k periods."""
    rng = np.random.default_rng([n, k])
    daytime = np.sin(2 * np.pi * np.arange(n) / k)
    return (1 + 0.6 * daytime) * rng.uniform(0.5, 1.5, n), 2 + daytime + rng.random(n)


@_problem(_hours)
def pump_schedule(x: Array, demands: Array, prices: Array) -> float:
    """A pump fills a tank. Each start costs extra, and so does a demand that is not met."""
    level = 6.0
    cost = 0.0
    for period in range(len(x)):
        if x[period]:
            cost += prices[period] + (0 if period and x[period - 1] else 1)
        level = min(12.0, level + 2.2 * x[period] - demands[period])
        if level < 0:
            cost -= 10 * level
            level = 0.0
    return -cost


@_problem(_hours)
def lot_sizing(x: Array, demands: Array, prices: Array) -> float:
    """An order meets the demand until the next one, which is stored meanwhile."""
    cost = 0.0
    unit_cost = 20.0
    for period in range(len(x)):
        if x[period]:
            cost += 4
            unit_cost = prices[period]
        cost += unit_cost * demands[period]
        unit_cost += 0.4
    return -cost


def _pattern(n: int, k: int) -> Arrays:
    return np.random.default_rng([n, k]).integers(2, size=n), np.zeros((k + 1, n + 2), np.int64)


@_problem(_pattern)
def automaton(x: Array, pattern: Array, rows: Array) -> float:
    """The cells that match a pattern after k steps of the cellular automaton 110."""
    for cell in range(len(x)):
        rows[0, cell + 1] = x[cell]
    for step in range(1, len(rows)):
        above = rows[step - 1]
        for cell in range(1, len(x) + 1):
            rows[step, cell] = 110 >> (4 * above[cell - 1] + 2 * above[cell] + above[cell + 1]) & 1
    matches = 0
    for cell in range(len(x)):
        matches += rows[-1, cell + 1] == pattern[cell]
    return matches
