"""What every space offers.

Users see **points**. A run works on their **codes**, which are arrays of zeros and ones, and the
archive keeps those packed into **strings** of bytes.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from oas._errors import BadAnswer, OasError, describe
from oas._input.numbers import shortened

Point = Any
"""An array, a dict, or whatever a user has given as a value to choose."""


class BadPoint(Exception):
    """No point of the space. The message follows the point's name: `has 4 bits, and n is 3`."""


class Outside(BadPoint):
    """It has a value that a wider space could hold."""


class Space:
    given: object
    """What the user has written for it."""
    n: int
    """The number of variables."""
    bits: int
    """The length of a code."""
    moves: int
    """How many a point has at most."""
    feasible: Callable[[Point], object] | None = None
    is_bits = False
    """Whether a point is its own code."""
    is_plain = False
    """Whether all strings of bits are points too, so that a move is just a flip."""
    identity: str = ""
    """A digest that tells spaces of one n apart. Plain bit strings have none."""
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

    def cell_of(self, column: str, value: object) -> str:
        """The text for one column alone."""
        [cell] = self.cells(self.code(value))
        return cell

    def entries(self, code: np.ndarray) -> Sequence[object]:
        """The same for a table, which can hold more than text."""
        return self.cells(code)

    def parsed(self, cells: Sequence[object]) -> np.ndarray:
        """The code, from such text or from what a table has made of it."""
        raise NotImplementedError

    def from_entries(self, entries: Sequence[object]) -> np.ndarray:
        """The same for a table, where text is first of all a value, and only then a label."""
        return self.parsed(entries)

    def from_printed(self, cells: Sequence[object]) -> np.ndarray:
        """The same for a table that has been saved as text."""
        return self.parsed(cells)

    @property
    def bits_that_count(self) -> int:
        """How large it is for a model."""
        return self.bits

    def is_covered_by(self, points: int) -> bool:
        raise NotImplementedError

    def without_test(self) -> "Space":
        """All its points are feasible."""
        return self

    def as_text(self) -> "Space":
        """A copy without a user's objects, which can go anywhere and still reads and writes."""
        return self

    def is_feasible(self, code: np.ndarray) -> bool:
        if self.feasible is None:
            return True
        answer = self.feasible(self.point(code))
        if not isinstance(answer, bool | np.bool_):
            raise BadAnswer(f"returned {shortened(answer)}, and must return True or False")
        return bool(answer)

    def unpacked(self, string: bytes) -> np.ndarray:
        return np.unpackbits(np.frombuffer(string, np.uint8), count=self.bits)

    def point_of(self, string: bytes) -> Point:
        return self.point(self.unpacked(string))

    def text_of(self, string: bytes) -> str:
        """For messages."""
        cells = self.cells(self.unpacked(string))
        if list(self.columns) == list(Space.columns):
            return cells[0]
        return ", ".join(f"{name}={cell}" for name, cell in zip(self.columns, cells, strict=True))

    def cells_in(self, text: str) -> list[str] | None:
        """The reverse, for a space whose variables have names."""
        if list(self.columns) == list(Space.columns):
            return None
        pattern = r",\s*".join(rf"{re.escape(name)}\s*=(.*?)" for name in self.columns)
        found = re.fullmatch(pattern, text.strip())
        return list(found.groups()) if found else None


def packed(code: np.ndarray) -> bytes:
    return np.packbits(code).tobytes()


def code_in(text: str) -> np.ndarray:
    """From zeros and ones."""
    return np.frombuffer(text.encode(), np.uint8) - ord("0")


def code_as_text(code: np.ndarray) -> str:
    return (code + ord("0")).astype(np.uint8).tobytes().decode()


@contextmanager
def blaming_the_test() -> Iterator[None]:
    try:
        yield
    except BadAnswer as error:
        raise OasError(f"feasible {error}") from None
    except (Exception, SystemExit) as error:
        raise OasError(f"feasible raised {describe(error)}") from error


def passes(space: Space, code: np.ndarray) -> bool:
    """`is_feasible`, outside a run."""
    with blaming_the_test():
        return space.is_feasible(code)
