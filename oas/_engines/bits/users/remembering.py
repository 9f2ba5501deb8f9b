"""Sparing a costly function the strings that it has seen in this run."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np

from oas._compiled.turn import Turn

_MOST_BYTES = 2**28
_BYTES_PER_ENTRY = 200
"""Besides the string's bits: Python's objects, and their places in a table that has just grown."""
_LEAST_PATIENCE = 100_000
_PATIENCE_PER_BIT = 100


class Memory:
    """A function of the current x. When it is full, it forgets the oldest string."""

    def __init__(self, fitness: Callable[[], float], x: np.ndarray) -> None:
        self._fitness = fitness
        self._x = x
        self._capacity = _MOST_BYTES // (_BYTES_PER_ENTRY + len(x) // 8)
        self._patience = max(_LEAST_PATIENCE, _PATIENCE_PER_BIT * len(x))
        self.repeats = 0

    def begin(self, turn: Turn) -> None:
        self._turn = turn
        self._known: dict[bytes, float] = {}
        self._order: deque[bytes] = deque()
        self._repeats_in_a_row = 0
        self.repeats = 0

    @property
    def is_exhausted(self) -> bool:
        return self._repeats_in_a_row >= self._patience

    def __call__(self) -> float:
        string = np.packbits(self._x).tobytes()
        if string in self._known:
            self._turn.allowance += 1
            self.repeats += 1
            self._repeats_in_a_row += 1
            return math.nan if self.is_exhausted else self._known[string]
        self._repeats_in_a_row = 0
        fitness = self._known[string] = self._fitness()
        self._order.append(string)
        if len(self._order) > self._capacity:
            del self._known[self._order.popleft()]
        return fitness
