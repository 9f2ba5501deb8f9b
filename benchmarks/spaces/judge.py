"""Twelve problems of other families. Nothing in oas was chosen by its results on these."""

import numpy as np

from benchmarks.spaces.case import Case, distances, random_edges


def frequencies() -> Case:
    """Transmitters disturb each other if they are close, and so are their channels."""
    strengths = np.triu(np.exp(-6 * distances(np.random.default_rng(21).random((30, 2)))), 1)

    def quiet(x: np.ndarray) -> float:
        return -(strengths * np.maximum(2 - abs(x[:, None] - x), 0)).sum()

    return Case("choice", 30, 6, quiet)


def clustering() -> Case:
    rng = np.random.default_rng(22)
    points = rng.normal(size=(36, 3)) + 1.5 * rng.normal(size=(4, 3))[rng.integers(4, size=36)]

    def tightness(x: np.ndarray) -> float:
        members = x[:, None] == np.arange(4)
        centres = members.T @ points / np.maximum(members.sum(axis=0), 1)[:, None]
        return -((points - centres[x]) ** 2).sum()

    return Case("choice", 36, 4, tightness)


def components() -> Case:
    """Each part of a machine comes in six makes. All must work, and there is a budget."""
    rng = np.random.default_rng(23)
    risks = rng.uniform(0.002, 0.08, (20, 6))
    prices = rng.uniform(0.7, 1.3, (20, 6)) / np.sqrt(risks)
    parts = np.arange(20)

    def reliability(x: np.ndarray) -> float:
        return (1 - risks[parts, x]).prod()

    return Case("choice", 20, 6, reliability, lambda x: prices[parts, x].sum() - 125)


def fir_filter() -> Case:
    """The whole coefficients of a low-pass filter."""
    passed = np.linspace(0, 0.3, 20)
    stopped = np.linspace(0.5, 1, 30)
    waves = np.cos(np.pi * np.outer(np.append(passed, stopped), np.arange(9)))
    wanted = np.append(np.ones(20), np.zeros(30))
    return Case("integer", 9, 128, lambda x: -abs(waves @ (x - 40) / 100 - wanted).max())


def stock_levels() -> Case:
    """Each shop is filled up to its level every day, and lends what is left to the next one."""
    rng = np.random.default_rng(25)
    demands = rng.poisson(rng.uniform(5, 35, 14), (60, 14))
    holding = rng.uniform(0.5, 2, 14)

    def balance(x: np.ndarray) -> float:
        left = np.maximum(x - demands, 0)
        lacking = np.maximum(demands - x, 0)
        lent = np.minimum(np.roll(left, 1, axis=1), lacking)
        return -(left @ holding + 2 * lent.sum(axis=1) + 9 * (lacking - lent).sum(axis=1)).mean()

    return Case("integer", 14, 60, balance)


def staffing() -> Case:
    """Shifts of four hours begin at each of 16 hours, and the staff is limited."""
    arrivals = 14 + 9 * np.sin(np.arange(16) / 2) + np.random.default_rng(26).uniform(0, 6, 16)
    hours = np.arange(16)
    covers = (hours[:, None] - hours) % 16 < 4

    def service(x: np.ndarray) -> float:
        return -(arrivals * np.exp(3 * (1 - covers @ x / arrivals))).sum()

    return Case("integer", 16, 16, service, lambda x: x.sum() - 80)


def optimal_design() -> Case:
    """The experiments that tell most about a quadratic in three factors."""
    factors = np.random.default_rng(27).uniform(-1, 1, (70, 3))
    one, other = np.triu_indices(3)
    terms = np.column_stack([np.ones(70), factors, factors[:, one] * factors[:, other]])
    return Case("subset", 70, 14, lambda x: np.linalg.slogdet(terms[x].T @ terms[x])[1])


def dense_subgraph() -> Case:
    one, other = random_edges(np.random.default_rng(28), 60, 350)
    links = np.zeros((60, 60))
    links[one, other] = 1
    return Case("subset", 60, 12, lambda x: links[np.ix_(x, x)].sum())


def advertising() -> Case:
    """Outlets reach people by chance, and have prices."""
    rng = np.random.default_rng(29)
    misses = 1 - rng.uniform(0.2, 0.9, (55, 150)) * (rng.random((55, 150)) < 0.12)
    prices = (1 - misses).sum(axis=1) * rng.uniform(0.6, 1.4, 55)

    def reach(x: np.ndarray) -> float:
        return (1 - misses[x].prod(axis=0)).sum()

    return Case("subset", 55, 55, reach, lambda x: prices[x].sum() - 100, least=0)


def flow_shop() -> Case:
    lengths = np.random.default_rng(30).integers(1, 100, (6, 20))

    def total_time(x: np.ndarray) -> float:
        ends = np.zeros(20)
        for on_machine in lengths[:, x]:
            busy = on_machine.cumsum()
            ends = busy + np.maximum.accumulate(ends - busy + on_machine)
        return -ends.sum()

    return Case("permutation", 20, 20, total_time)


def linear_arrangement() -> Case:
    one, other = random_edges(np.random.default_rng(31), 26, 50)

    def shortness(x: np.ndarray) -> float:
        places = np.argsort(x)
        return -float(abs(places[one] - places[other]).sum())

    return Case("permutation", 26, 26, shortness)


def deliveries() -> Case:
    """A round from a depot, on which five parcels are fetched before they are brought."""
    apart = distances(np.random.default_rng(32).random((21, 2)))

    def shortness(x: np.ndarray) -> float:
        stops = np.append(x, 20)
        return -apart[stops, np.roll(stops, 1)].sum()

    def out_of_order(x: np.ndarray) -> float:
        places = np.argsort(x)
        return (places[:5] > places[5:10]).sum()

    return Case("permutation", 20, 20, shortness, out_of_order)


PROBLEMS = [
    frequencies,
    clustering,
    components,
    fir_filter,
    stock_levels,
    staffing,
    optimal_design,
    dense_subgraph,
    advertising,
    flow_shop,
    linear_arrangement,
    deliveries,
]
