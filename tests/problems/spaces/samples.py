"""Small spaces of each kind, with their points and moves written out in plain Python."""

import itertools
import zlib
from typing import NamedTuple

import numpy as np

import oas


class Sample(NamedTuple):
    space: object
    points: list
    """As tuples."""
    neighbours: object
    """A function of such a tuple. A point stands once for each move that leads to it."""


def frozen(point):
    if isinstance(point, dict):
        return tuple(map(frozen, point.values()))
    return tuple(point.tolist()) if isinstance(point, np.ndarray) else point


def rugged(point):
    return zlib.crc32(repr(frozen(point)).encode()) % 1000


def with_entry(point, index, value):
    return (*point[:index], value, *point[index + 1 :])


def choices(values, size):
    def neighbours(point):
        return [with_entry(point, i, v) for i in range(size) for v in values if v != point[i]]

    points = list(itertools.product(values, repeat=size))
    return Sample(oas.Choice(values, size), points, neighbours)


def integers(low, high, size):
    steps = [sign * 2**power for sign in (1, -1) for power in range(8)]

    def neighbours(point):
        moved = [(i, point[i] + step) for i in range(size) for step in steps]
        return [with_entry(point, i, value) for i, value in moved if low <= value <= high]

    points = list(itertools.product(range(low, high + 1), repeat=size))
    return Sample(oas.Integer(low, high, size), points, neighbours)


def reals(count, size):
    """So few doubles lie between its ends that they can be listed."""
    whole = integers(0, count - 1, size)

    def as_reals(point):
        return tuple(1 + 2.0**-52 * k for k in point)

    def neighbours(point):
        return [*map(as_reals, whole.neighbours(tuple(round((x - 1) * 2**52) for x in point)))]

    space = oas.Real(1, 1 + 2.0**-52 * (count - 1), size=size)
    return Sample(space, [*map(as_reals, whole.points)], neighbours)


def subsets(n, least, most):
    points = [each for k in range(least, most + 1) for each in itertools.combinations(range(n), k)]

    def neighbours(point):
        def is_near(other):
            return len(set(point) ^ set(other)) == (2 if len(other) == len(point) else 1)

        return list(filter(is_near, points))

    return Sample(oas.Subset(n, (least, most)), points, neighbours)


def permutations(n, moves):
    def neighbours(point):
        found = []
        for i, j in itertools.permutations(range(n), 2):
            if "insert" in moves:
                rest = list(point)
                rest.insert(j, rest.pop(i))
                found.append(tuple(rest))
            if "swap" in moves and i < j:
                found.append(with_entry(with_entry(point, i, point[j]), j, point[i]))
            if "reverse" in moves and i < j:
                found.append(point[:i] + point[i : j + 1][::-1] + point[j + 1 :])
        return found

    return Sample(oas.Permutation(n, moves), list(itertools.permutations(range(n))), neighbours)


def named(**samples):
    def neighbours(point):
        parts = enumerate(samples.values())
        return [with_entry(point, i, near) for i, one in parts for near in one.neighbours(point[i])]

    points = list(itertools.product(*(sample.points for sample in samples.values())))
    return Sample({name: sample.space for name, sample in samples.items()}, points, neighbours)


SAMPLES = {
    "choice": choices(["a", None, 2.5], 3),
    "integer": integers(-2, 3, 2),
    "real": reals(6, 2),
    "subset": subsets(6, 3, 3),
    "subset of any size": subsets(5, 1, 3),
    "permutation": permutations(4, ("swap", "insert", "reverse")),
    "permutation by reversals": permutations(5, ("reverse",)),
    "bits": named(
        flags=choices([0, 1], 2)._replace(space=oas.Bits(2)), order=permutations(3, ("swap",))
    ),
}
