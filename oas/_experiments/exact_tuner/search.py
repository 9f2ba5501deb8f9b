"""Minimising a costly function of a few whole numbers that vary on a logarithmic scale."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

Point = tuple[int, ...]
_STARTS = 3


@dataclass(frozen=True)
class Axis:
    name: str
    least: int
    most: int
    capped: bool = True
    """Whether `most` is the search's own limit, rather than the largest value that makes sense."""

    def clip(self, value: float) -> int:
        return min(max(round(value), self.least), self.most)

    def step(self, value: int, direction: int, share: float) -> int:
        return self.clip(value + direction * max(1, round(value * share)))


def minimise(
    cost: Callable[[Point], float], axes: Sequence[Axis], seeds: Iterable[Point], finest: float
) -> Point:
    """Pattern search from the best seeds, down to steps of 1 or of the share `finest`."""
    cost = cache(cost)

    def descend(point: Point, free: Sequence[int], share: float) -> Point:
        # Neighbouring axes move together as well, to follow diagonal valleys.
        groups = [(i,) for i in free] + [(i, j) for i in free for j in free if 0 < j - i <= 2]
        while True:
            before = point
            for group in groups:
                for directions in itertools.product((-1, 1), repeat=len(group)):
                    moved = list(point)
                    for i, direction in zip(group, directions, strict=True):
                        moved[i] = axes[i].step(point[i], direction, share)
                    point = better(point, tuple(moved))
            if point == before:
                if share <= finest or all(point[i] * share < 1.5 for i in free):
                    return point
                share /= 3

    def better(point: Point, rival: Point) -> Point:
        return rival if cost(rival) < cost(point) * (1 - 1e-12) else point

    everything = range(len(axes))
    ranked = sorted(dict.fromkeys(seeds), key=cost)
    starts = ranked[: min(_STARTS, 1 + len(ranked) // 3)]
    best = min((descend(start, everything, 0.3) for start in starts), key=cost)
    # A step of 1 is large for a small number, and may pay only once its neighbours have followed.
    while True:
        before = best
        for i, direction in itertools.product(everything, (-1, 1)):
            if best[i] < 64:
                moved = (*best[:i], axes[i].step(best[i], direction, 0), *best[i + 1 :])
                near = [j for j in everything if 0 < abs(i - j) <= 2]
                best = better(best, descend(moved, near, 0.1))
        if best == before:
            return best
        best = descend(best, everything, 0.03)
