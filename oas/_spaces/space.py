"""What every space offers.

Users see **points**. A run works on their **codes**, which are arrays of zeros and ones, and the
archive keeps those packed into **strings** of bytes.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

Point = Any
"""An array, a dict, or whatever a user has given as a value to choose."""


class BadPoint(Exception):
    """Its message goes on from a name for the point: `has 4 bits, and n is 3`."""


class Space:
    bits: int
    """The length of a code."""
    columns: Sequence[str] = ("x",)
    """In a history or a file."""
    has_format_1 = False
    """Whether the first format of journals can hold its points."""

    def point(self, code: np.ndarray) -> Point:
        """A new one each time, so that a function may change it."""
        raise NotImplementedError

    def code(self, point: object) -> np.ndarray:
        raise NotImplementedError

    def cells(self, code: np.ndarray) -> list[str]:
        """The text for each column."""
        raise NotImplementedError

    def parsed(self, cells: Sequence[object]) -> np.ndarray:
        """The code, from such text or from what a table has made of it."""
        raise NotImplementedError

    def random(self, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError

    def neighbour(self, code: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError

    def is_covered_by(self, points: int) -> bool:
        raise NotImplementedError

    def unpacked(self, string: bytes) -> np.ndarray:
        return np.unpackbits(np.frombuffer(string, np.uint8), count=self.bits)

    def point_of(self, string: bytes) -> Point:
        return self.point(self.unpacked(string))

    def text_of(self, string: bytes) -> str:
        """For messages."""
        return ", ".join(self.cells(self.unpacked(string)))


def packed(code: np.ndarray) -> bytes:
    return np.packbits(code).tobytes()
