"""The search for the best value of one setting on one level.

The range of the setting is cut into pieces, within which the cost is smooth. The search walks from
piece to piece, and then looks inside the best ones.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np
import scipy  # It loads scipy.optimize when that is first used.

_PROBE = 1e-4
"""The share of a piece by which a look from its end goes into it."""
_PRECISION = 1e-6
"""As a share of a piece."""
_MOST_CONTENDERS = 4
_MARGIN = 0.05
_GROWTH = 1.25
"""The factor by which the pieces of a real setting grow."""


class Pieces(Protocol):
    @property
    def count(self) -> int:
        """The number of pieces."""

    def ends(self, piece: int) -> tuple[float, float]: ...

    def landmarks(self) -> list[int]:
        """A few pieces that are spread over the range."""


def _spread(count: int) -> list[int]:
    """Dense at both ends: the best strengths are small, or close to n."""
    steps = {round(1.6**power) - 1 for power in range(40)}
    near = [step for step in steps if step <= count // 2]
    return sorted({*near, *(count - 1 - step for step in near)} & {*range(count)})


@dataclass(frozen=True)
class Whole:
    """1 to `count`, with a piece for each."""

    count: int

    def ends(self, piece: int) -> tuple[float, float]:
        return piece + 1, piece + 1

    def landmarks(self) -> list[int]:
        return _spread(self.count)


@dataclass(frozen=True)
class PopulationPieces:
    """A real λ from 1 to `count`, with a piece for each population."""

    count: int

    def ends(self, piece: int) -> tuple[float, float]:
        return max(1.0, piece + 0.5), min(float(self.count), math.nextafter(piece + 1.5, 0))

    def landmarks(self) -> list[int]:
        return _spread(self.count)


class Smooth:
    """A real number. The pieces are narrow near 0 and near `most`."""

    def __init__(self, least: float, most: float) -> None:
        steps = 0.05 * _GROWTH ** np.arange(200)
        steps = steps[steps < most / 2]
        edges = np.unique([least, *steps, most / 2, *(most - steps), most])
        self._edges = edges[edges >= least].tolist()
        self.count = len(self._edges) - 1

    def ends(self, piece: int) -> tuple[float, float]:
        return self._edges[piece], self._edges[piece + 1]

    def landmarks(self) -> list[int]:
        return [*range(0, self.count - 1, 2), self.count - 1]


class LevelSearch:
    def __init__(self, pieces: Pieces, cost: Callable[[float], float]) -> None:
        self._pieces = pieces
        self._cost = cache(cost)

    def at_ends(self, piece: int) -> tuple[float, float]:
        """The cost and the value of its better end."""
        return min((self._cost(value), value) for value in self._pieces.ends(piece))

    def valleys(self, pieces: list[int]) -> list[int]:
        """The pieces that are better than the one before, and no worse than the one after."""
        costs = [math.inf, *(self.at_ends(piece)[0] for piece in pieces), math.inf]
        return [p for i, p in enumerate(pieces) if costs[i] > costs[i + 1] <= costs[i + 2]]

    def contenders(self, pieces: Iterable[int]) -> list[int]:
        """The few that are nearly as good as the best of them."""
        ranked = sorted(set(pieces), key=self.at_ends)[:_MOST_CONTENDERS]
        limit = self.at_ends(ranked[0])[0] * (1 + _MARGIN)
        return [piece for piece in ranked if self.at_ends(piece)[0] <= limit]

    def descend(self, piece: int) -> int:
        """To one that is no worse than two on either side: odd strengths often beat even ones."""
        stride = 2
        while True:
            nearby = self._existing(piece + step for step in (0, -1, 1, -stride, stride))
            best = min(nearby, key=lambda other: self.at_ends(other)[0])
            if best != piece:
                stride *= 2 if abs(best - piece) == stride else 1
                piece = best
            elif stride > 2:
                stride //= 2
            else:
                return piece

    def around(self, piece: int) -> tuple[float, float]:
        """The least cost in it and its neighbours, and the value that has it."""
        return min(map(self._within, self._existing((piece - 1, piece, piece + 1))))

    def _existing(self, pieces: Iterable[int]) -> list[int]:
        return [piece for piece in pieces if 0 <= piece < self._pieces.count]

    def _within(self, piece: int) -> tuple[float, float]:
        low, high = self._pieces.ends(piece)
        cost, value = self.at_ends(piece)
        inside = value + _PROBE * (low + high - 2 * value)
        if not self._cost(inside) < cost:
            return cost, value
        options = {"xatol": _PRECISION * (high - low)}
        with np.errstate(invalid="ignore"):
            found = scipy.optimize.minimize_scalar(self._cost, bounds=(low, high), options=options)
        return min((self._cost(inside), inside), (float(found.fun), float(found.x)))
