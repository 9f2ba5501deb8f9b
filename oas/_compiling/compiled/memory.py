"""The types of the arrays that compiled code works on.

In a `State`, an array is a bare pointer: it can be indexed, and has no length or methods.
"""

from typing import Annotated, get_type_hints

import numpy as np

Address = Annotated[int, "address"]
"""The address of a compiled function, or of a state of unknown class. 0 stands for none."""

Bits = Annotated[np.ndarray, np.uint8]
"""A string, as one byte for each bit."""
Positions = Annotated[np.ndarray, np.uint32]
"""Indices into a string."""
Words = Annotated[np.ndarray, np.int64]
HalfWords = Annotated[np.ndarray, np.int32]
Doubles = Annotated[np.ndarray, np.float64]
Flags = Annotated[np.ndarray, np.bool_]
Stream = Annotated[np.ndarray, np.uint64]
"""The four words of a random generator."""

NUMBERS: dict[object, type] = {int: np.int64, float: np.float64, bool: np.bool_}

# The bytes of a string have spare bits. Whoever sets a mark clears it before any other part runs.
ALGORITHMS_MARK = 2
PROBLEMS_MARK = 4


def layout(declared: type) -> np.dtype:
    """For arrays of records that have the annotated numbers of a class."""
    fields = get_type_hints(declared)
    return np.dtype([(name, NUMBERS[kind]) for name, kind in fields.items()], align=True)
