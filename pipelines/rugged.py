"""Problems from many families, for the study `rugged`. Each is a sum of terms.

A term adds up whole coefficients of some bits, and looks that sum up in a table. A clause, an edge
and a knapsack's weight limit are all of this kind, so one incremental evaluator serves them all.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import oas


class Term(NamedTuple):
    bits: Sequence[int]
    coefficients: Sequence[int]
    table: Sequence[float]


Terms = Iterable[Term]


def _counting(bits: Sequence[int], table: Sequence[float]) -> Term:
    """Its value depends on how many of the bits are set."""
    return Term(bits, [1] * len(bits), table)


def _any_function(bits: Sequence[int], table: Sequence[float]) -> Term:
    return Term(bits, [2**i for i in range(len(bits))], table)


def _linear(values: Iterable[float]) -> Iterator[Term]:
    return (_counting([bit], [0, value]) for bit, value in enumerate(values))


def _edges(n: int, degree: float, rng: Generator) -> list[tuple[int, int]]:
    pairs = list(itertools.combinations(range(n), 2))
    return [pairs[i] for i in rng.choice(len(pairs), int(n * degree / 2), replace=False)]


def _limit(weights: np.ndarray, share: float, penalty: float) -> Term:
    """Each unit of weight beyond a share of the total costs the penalty."""
    excess = np.arange(weights.sum() + 1) - int(share * weights.sum())
    return Term(range(len(weights)), weights.tolist(), -penalty * np.maximum(0, excess))


def _needs_one(bits: Sequence[int], penalty: float) -> Term:
    return _counting(bits, [-penalty] + [0] * len(bits))


# Each family takes n, a number k of its own, and a generator.


def cut(n: int, k: int, rng: Generator) -> Terms:
    return (_counting(edge, [0, 1, 0]) for edge in _edges(n, k, rng))


def weighted_cut(n: int, k: int, rng: Generator) -> Terms:
    return (_counting(edge, [0, rng.integers(-100, 101), 0]) for edge in _edges(n, k, rng))


def spin_glass(n: int, k: int, rng: Generator) -> Terms:
    """Couplings of ±1 on a torus of k dimensions."""
    grid = np.arange(n).reshape((round(n ** (1 / k)),) * k)
    for axis in range(k):
        for edge in zip(grid.flat, np.roll(grid, 1, axis).flat, strict=True):
            yield _counting(edge, [0, rng.choice([-1, 1]), 0])


def ring(n: int, k: int, rng: Generator) -> Terms:
    """The Ising model on a ring, with the k next neighbours."""
    return (_counting([i, (i + j + 1) % n], [1, 0, 1]) for i in range(n) for j in range(k))


def qubo(n: int, k: int, rng: Generator) -> Terms:
    yield from _linear(rng.integers(-100, 101, n))
    yield from (_counting(edge, [0, 0, rng.integers(-100, 101)]) for edge in _edges(n, k, rng))


def nk(n: int, k: int, rng: Generator) -> Terms:
    for bit in range(n):
        others = rng.choice(np.delete(np.arange(n), bit), k, replace=False)
        yield _any_function([bit, *others], rng.integers(1000, size=2 ** (k + 1)))


def _clause(n: int, length: int, weight: int, rng: Generator) -> Term:
    table = np.full(2**length, weight)
    table[rng.integers(2**length)] = 0
    return _any_function(rng.choice(n, length, replace=False), table)


def sat(n: int, k: int, rng: Generator) -> Terms:
    """k·n clauses of three literals."""
    return (_clause(n, 3, 1, rng) for _ in range(k * n))


def weighted_sat(n: int, k: int, rng: Generator) -> Terms:
    return (_clause(n, 3, rng.integers(1, 101), rng) for _ in range(k * n))


def two_sat(n: int, k: int, rng: Generator) -> Terms:
    return (_clause(n, 2, 1, rng) for _ in range(k * n))


def parities(n: int, k: int, rng: Generator) -> Terms:
    for _ in range(k * n):
        yield _counting(rng.choice(n, 3, replace=False), (np.arange(4) + rng.integers(2)) % 2)


def knapsack(n: int, k: int, rng: Generator) -> Terms:
    """With k limits."""
    yield from _linear(rng.integers(1, 101, n))
    yield from (_limit(rng.integers(10, 101, n), 0.4, 11) for _ in range(k))


def correlated_knapsack(n: int, k: int, rng: Generator) -> Terms:
    """A value is within k of its weight plus 10."""
    weights = rng.integers(10, 101, n)
    yield from _linear(weights + 10 + rng.integers(-k, k + 1, n))
    yield _limit(weights, 0.5, 5)


def quadratic_knapsack(n: int, k: int, rng: Generator) -> Terms:
    yield from _linear(rng.integers(1, 101, n))
    yield from (_counting(edge, [0, 0, rng.integers(1, 101)]) for edge in _edges(n, k, rng))
    yield _limit(rng.integers(10, 51, n), 0.3, 10 * k)


def independent_set(n: int, k: int, rng: Generator) -> Terms:
    yield from _linear([1] * n)
    yield from (_counting(edge, [0, 0, -n]) for edge in _edges(n, k, rng))


def vertex_cover(n: int, k: int, rng: Generator) -> Terms:
    yield from _linear(-rng.integers(1, 21, n))
    yield from (_needs_one(edge, 25) for edge in _edges(n, k, rng))


def set_cover(n: int, k: int, rng: Generator) -> Terms:
    """Each of 2n elements is in k sets."""
    yield from _linear(-rng.integers(1, 21, n))
    yield from (_needs_one(rng.choice(n, k, replace=False), 50) for _ in range(2 * n))


def dominating_set(n: int, k: int, rng: Generator) -> Terms:
    edges = _edges(n, k, rng)
    yield from _linear([-1] * n)
    for vertex in range(n):
        yield _needs_one(sorted({vertex}.union(*(e for e in edges if vertex in e))), 2)


def coverage(n: int, k: int, rng: Generator) -> Terms:
    """Cover the most of 3n elements with a tenth of the sets."""
    for _ in range(3 * n):
        yield _needs_one(rng.choice(n, k, replace=False), rng.integers(1, 11))
    yield _limit(np.ones(n, int), 0.1, 1000)


def bisection(n: int, k: int, rng: Generator) -> Terms:
    yield from (_counting(edge, [0, -1, 0]) for edge in _edges(n, k, rng))
    yield _counting(range(n), -2.0 * np.abs(np.arange(n + 1) - n // 2))


def queens(n: int, k: int, rng: Generator) -> Terms:
    """On a board of k × k = n squares."""
    rows, columns = np.divmod(np.arange(n), k)
    yield from _linear([1] * n)
    for direction in (rows, columns, rows + columns, rows - columns):
        for line in np.unique(direction):
            bits = np.flatnonzero(direction == line)
            yield _counting(bits, -k * np.maximum(0, np.arange(len(bits) + 1) - 1))


def _blocks(n: int, k: int, table: Sequence[float], rng: Generator) -> Terms:
    return (_counting(block, table) for block in rng.permutation(n).reshape(-1, k))


def royal_road(n: int, k: int, rng: Generator) -> Terms:
    return _blocks(n, k, [0] * k + [1], rng)


def majorities(n: int, k: int, rng: Generator) -> Terms:
    return _blocks(n, k, [int(2 * ones > k) for ones in range(k + 1)], rng)


def traps(n: int, k: int, rng: Generator) -> Terms:
    return _blocks(n, k, [*range(k - 1, -1, -1), k], rng)


def hierarchy(n: int, k: int, rng: Generator) -> Terms:
    """H-IFF, up to blocks of k bits."""
    for level in range(1, k.bit_length()):
        size = 2**level
        table = [size] + [0] * (size - 1) + [size]
        yield from (_counting(block, table) for block in np.arange(n).reshape(-1, size))


def masked_hierarchy(n: int, k: int, rng: Generator) -> Terms:
    """The same with half of the bits inverted, so that the number of ones tells nothing."""
    is_inverted = rng.integers(2, size=n)
    for term in hierarchy(n, k, rng):
        inverted = is_inverted[term.bits]
        base = len(term.bits) + 1
        ones_inverted, other_ones = np.divmod(np.arange(base**2), base)
        ones = np.clip(other_ones + inverted.sum() - ones_inverted, 0, base - 1)
        yield Term(term.bits, np.where(inverted, base, 1), np.array(term.table)[ones])


_FAMILIES = {
    family.__name__: family
    for family in [
        *(cut, weighted_cut, spin_glass, ring, qubo, nk, sat, weighted_sat, two_sat, parities),
        *(knapsack, correlated_knapsack, quadratic_knapsack, independent_set, vertex_cover),
        *(set_cover, dominating_set, coverage, bisection, queens),
        *(royal_road, majorities, traps, hierarchy, masked_hierarchy),
    ]
}


@lru_cache(maxsize=4)
def setup(n: int, family: str, k: int) -> tuple[np.ndarray, ...]:
    """Where each bit's entries start, the entries, the tables, and two states for each term."""
    terms = list(_FAMILIES[family](n, k, np.random.default_rng([n, k])))
    entries = sorted(
        (bit, index, coefficient)
        for index, term in enumerate(terms)
        for bit, coefficient in zip(term.bits, term.coefficients, strict=True)
    )
    table = np.array(entries, np.int64)
    starts = table[:, 0].searchsorted(np.arange(n + 1))
    firsts = np.cumsum([0, *(len(term.table) for term in terms[:-1])])
    values = np.concatenate([term.table for term in terms]).astype(np.int64)
    return starts, table[:, 1:].copy(), values, firsts, firsts.copy()


Array = np.ndarray


def start(
    x: Array, starts: Array, entries: Array, values: Array, firsts: Array, places: Array
) -> int:
    """`places` has where each term's value lies."""
    places[:] = firsts
    for bit in range(len(x)):
        for at in range(starts[bit], starts[bit + 1]):
            places[entries[at, 0]] += entries[at, 1] * x[bit]
    return values[places].sum()


def patch(x: Array, fitness: float, flips: Array, *arrays: Array) -> float:
    starts, entries, values, _, places = arrays
    for direction in (1, -1):  # It flips the bits, and then flips them back.
        for bit in flips:
            for at in range(starts[bit], starts[bit + 1]):
                term = entries[at, 0]
                before = values[places[term]]
                places[term] += direction * (1 - 2 * x[bit]) * entries[at, 1]
                if direction == 1:
                    fitness += values[places[term]] - before
    return fitness


def accept(x: Array, flips: Array, *arrays: Array) -> None:
    starts, entries, _, _, places = arrays
    for bit in flips:
        for at in range(starts[bit], starts[bit + 1]):
            places[entries[at, 0]] += (1 - 2 * x[bit]) * entries[at, 1]


problem = oas.Incremental(setup, start, patch, accept)
