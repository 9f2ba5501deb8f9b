"""Names for the raw memory that compiled code works on.

Compiled code owns none of it. Each address points into an array or a record that a Python object
holds, and is valid for as long as that object lives. Nothing checks an index.
"""

import ctypes
from typing import Protocol, SupportsIndex, TypeVar, get_type_hints

import numpy as np

Address = int
"""Of data or of a compiled function. 0 means that there is none."""

T = TypeVar("T")


class Pointer(Protocol[T]):
    """An array without a length."""

    def __getitem__(self, index: SupportsIndex) -> T: ...

    def __setitem__(self, index: SupportsIndex, value: T) -> None: ...


Bits = Pointer[int]
"""A string, as one byte for each bit."""
Positions = Pointer[int]
"""Indices into a string, as uint32."""
Words = Pointer[int]
"""Numbers or addresses, as int64."""
Doubles = Pointer[float]
Stream = Pointer[np.uint64]
"""The four words of a random generator."""


_NUMPY_TYPES = {int: np.int64, float: np.float64, bool: np.bool_}


def layout(declared: type, *flags: str) -> np.dtype:
    """For arrays of records that have the annotated fields of a class, and these flags."""
    fields = get_type_hints(declared) | dict.fromkeys(flags, bool)
    return np.dtype([(name, _NUMPY_TYPES[kind]) for name, kind in fields.items()], align=True)


class Record(ctypes.Structure):
    """Fields that Python and compiled code both read and write. Declare one with `@record`.

    Compiled code gets at it by `record_at(address, np.dtype(ItsClass))`.
    """

    @property
    def address(self) -> Address:
        return ctypes.addressof(self)


R = TypeVar("R", bound=Record)
_C_TYPES: dict[type, type] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}


def record(declared: type[R]) -> type[R]:
    """Lay out the annotated fields of a class. All start at 0."""
    declared._fields_ = [(name, _C_TYPES[kind]) for name, kind in get_type_hints(declared).items()]
    return declared
