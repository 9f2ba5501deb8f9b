"""Yes-or-no decisions from engineering and planning, on which the study `frugal2` judges.

Each is a small stand-in for a costly simulation. It takes a string of a fixed length, and is
compiled so that long runs are quick.
"""

import numpy as np
from numba import njit

Array = np.ndarray


def _feeder() -> tuple[Array, Array, Array, Array]:
    """Each bus's parent, the resistance of the line to it, its reactive load, and its capacitor."""
    rng = np.random.default_rng(41)
    parents = np.maximum(np.arange(32) - rng.geometric(0.55, 32), -1)
    return parents, rng.uniform(0.2, 1.5, 32), rng.lognormal(0, 0.6, 32), rng.uniform(1, 4, 32)


_PARENTS, _RESISTANCES, _REACTIVE_LOADS, _CAPACITORS = _feeder()


@njit
def capacitors(x: Array) -> float:
    """Which of 32 buses of a power line get a capacitor: its losses by night, day and peak."""
    cost = 2.0 * x.sum()
    for level, share in ((0.6, 0.3), (1.0, 0.5), (1.4, 0.2)):
        flows = level * _REACTIVE_LOADS - x * _CAPACITORS
        for bus in range(31, -1, -1):
            cost += share * _RESISTANCES[bus] * flows[bus] ** 2
            if _PARENTS[bus] >= 0:
                flows[_PARENTS[bus]] += flows[bus]
    return -cost


def _bars() -> tuple[Array, Array]:
    """How each bar of a grid of 5 × 3 joints stretches as the free joints move, and its length."""
    joints = np.array([(column, row) for column in range(5) for row in range(3)], float)
    stretches = []
    lengths = []
    for one, other in zip(*np.triu_indices(15, 1), strict=True):
        way = joints[other] - joints[one]
        if abs(way).max() == 1 and other >= 3:  # The first three joints are in the wall.
            lengths.append(np.linalg.norm(way))
            stretch = np.zeros((15, 2))
            stretch[one] = -way / lengths[-1]
            stretch[other] = way / lengths[-1]
            stretches.append(stretch[3:].ravel())
    return np.array(stretches), np.array(lengths)


_STRETCHES, _BAR_LENGTHS = _bars()
_FORCES = np.zeros((24, 2))
_FORCES[19, 0] = -1.0
_FORCES[11, 1] = -1.5


@njit
def truss(x: Array) -> float:
    """Which of the 36 bars of a cantilever are thick: how far two loads bend it, and its weight."""
    areas = 0.05 + 0.95 * x
    stiffness = (_STRETCHES.T * (areas / _BAR_LENGTHS)) @ _STRETCHES
    bending = (_FORCES * np.linalg.solve(stiffness, _FORCES)).sum()
    return -bending - 6 * (areas * _BAR_LENGTHS).sum()


def _journeys() -> tuple[Array, Array]:
    """The first and the last station of each, and its riders."""
    rng = np.random.default_rng(43)
    sizes = rng.lognormal(0, 0.8, 44)
    ends = np.array([rng.choice(44, 2, replace=False, p=sizes / sizes.sum()) for _ in range(150)])
    return np.sort(ends), rng.uniform(0.5, 1.5, 150)


_ENDS, _RIDERS = _journeys()


@njit
def express_stops(x: Array) -> float:
    """At which of 44 stations an express stops. Riders may reach it by the slow train."""
    stops = np.flatnonzero(x)
    minutes = 0.0
    for journey in range(150):
        first, last = _ENDS[journey]
        fastest = 3.0 * (last - first)
        boards = np.searchsorted(stops, first)
        leaves = np.searchsorted(stops, last, side="right") - 1
        if boards < leaves:
            before = stops[boards] - first
            after = last - stops[leaves]
            changes = int(before > 0) + int(after > 0)
            riding = stops[leaves] - stops[boards] + 2.0 * (leaves - boards)
            fastest = min(fastest, riding + 3 * (before + after) + 9 * changes)
        minutes += _RIDERS[journey] * fastest
    return -minutes


_MARGINS = np.random.default_rng(44).uniform(1, 10, 60)
_APPEALS = np.exp(np.random.default_rng(45).normal(0, 1.8, (20, 60)) - 0.35 * _MARGINS)


@njit
def assortment(x: Array) -> float:
    """Which of 60 products a shop stocks. Each of 20 kinds of customer buys one, or none."""
    profit = -0.4 * x.sum()
    for customer in range(20):
        appeals = _APPEALS[customer] * x
        profit += (appeals * _MARGINS).sum() / (1 + appeals.sum())
    return profit


def _pairs_of_genes() -> tuple[Array, Array]:
    rng = np.random.default_rng(46)
    pairs = np.array(np.triu_indices(16, 1)).T
    return pairs[rng.choice(len(pairs), 52, replace=False)], rng.lognormal(0, 0.7, 52)


_GENES, _COUPLINGS = _pairs_of_genes()


@njit
def _precision(x: Array) -> Array:
    matrix = 0.3 * np.eye(16)
    for link in np.flatnonzero(x):
        one, other = _GENES[link]
        matrix[one, one] += _COUPLINGS[link]
        matrix[other, other] += _COUPLINGS[link]
        matrix[one, other] -= _COUPLINGS[link]
        matrix[other, one] -= _COUPLINGS[link]
    return matrix


_COVARIANCE = np.linalg.inv(_precision.py_func(np.ones(52)))


@njit
def sparse_network(x: Array) -> float:
    """Which of 52 links a Gaussian network keeps: their count, and how far it is off the whole."""
    precision = _precision(x)
    log_determinant = 2 * np.log(np.diag(np.linalg.cholesky(precision))).sum()
    return (log_determinant - (precision * _COVARIANCE).sum()) / 2 - 0.04 * x.sum()


@njit
def stimuli(x: Array) -> float:
    """At which of 72 moments a brain scan shows a picture: the error of a response of 8 lags."""
    lagged = np.zeros((72, 8))
    for lag in range(8):
        lagged[lag:, lag] = x[: 72 - lag]
    whitened = lagged[1:] - 0.4 * lagged[:-1]
    whitened -= whitened.sum(axis=0) / 71
    return -np.trace(np.linalg.inv(whitened.T @ whitened + 0.1 * np.eye(8)))


def _build_steps() -> tuple[Array, Array, Array]:
    """The two earlier steps that each step reads, its seconds, and the price of storing it."""
    rng = np.random.default_rng(47)
    inputs = np.arange(90)[:, None] - rng.geometric(0.2, (90, 2))
    return inputs, rng.lognormal(0, 0.8, 90), rng.lognormal(1.5, 0.9, 90)


_INPUTS, _SECONDS, _STORAGE = _build_steps()


@njit
def build_cache(x: Array) -> float:
    """Which of the 90 steps of a build are stored. The others are made anew for each reader."""
    to_fetch = np.zeros(90)
    cost = 0.0
    for step in range(90):
        to_make = _SECONDS[step]
        for earlier in _INPUTS[step]:
            if earlier >= 0:
                to_make += to_fetch[earlier]
        if x[step]:
            cost += to_make + _STORAGE[step]
        else:
            to_fetch[step] = to_make
    return -cost - to_fetch[-10:].sum()


def _habitats() -> Array:
    """As [species, cell]: the share of its range, which lies around one place."""
    rng = np.random.default_rng(48)
    cells = np.array([(row, column) for row in range(10) for column in range(10)])
    apart = np.linalg.norm(cells - rng.uniform(0, 9, (15, 1, 2)), axis=2)
    ranges = np.exp(-((apart / 2.5) ** 2)) * rng.random((15, 100))
    return ranges / ranges.sum(axis=1, keepdims=True)


_HABITATS = _habitats()
_LAND_PRICES = np.random.default_rng(49).uniform(0.5, 2, 100)


@njit
def reserve(x: Array) -> float:
    """Which of 10 × 10 cells are protected: their price, their fence, and species left short."""
    cells = x.reshape(10, 10)
    fence = (cells[1:] != cells[:-1]).sum() + (cells[:, 1:] != cells[:, :-1]).sum()
    shortfalls = np.maximum(0.4 - (_HABITATS * x).sum(axis=1), 0)
    return -(x * _LAND_PRICES).sum() - 0.3 * fence - 30 * shortfalls.sum()
