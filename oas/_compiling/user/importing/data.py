"""A digest of the data that a user's function or class can reach.

It tells whether two imports have made the same data, and whether a run has changed it.
"""

import copyreg
import hashlib
import marshal
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from types import CellType, FunctionType, ModuleType

import numpy as np

from oas._compiling.user.importing.generators import GENERATORS
from oas._compiling.user.sources import is_users_file, names_in

_LONGEST_OPENED = 100
_WITHOUT_IDENTITIES = 2
"""In this format of marshal, equal values are equal bytes."""


@dataclass(frozen=True)
class DataDigest:
    digest: bytes
    is_complete: bool
    """False if something hides its content, as a lock or an `lru_cache` does."""


class _HiddenContent(Exception):
    """An object does not tell its content."""


def data_of(root: object) -> DataDigest:
    """Random generators are left out, as each run seeds them anew."""
    content = hashlib.sha256()
    is_complete = True
    pending = [root]
    places: dict[int, int] = {}
    for place, item in enumerate(pending):  # The list grows as it is read.
        if places.setdefault(id(item), place) != place:
            content.update(b"as at %d" % places[id(item)])
            continue
        content.update(type(item).__qualname__.encode())
        plain = _as_bytes(item)
        if plain is not None:
            content.update(plain)
            continue
        try:
            inner = _inside(item)
        except _HiddenContent:
            is_complete = False
            inner = [getattr(item, "__dict__", None)]
        content.update(b"%d parts" % len(inner))
        pending += inner
    return DataDigest(content.digest(), is_complete)


def _as_bytes(item: object) -> bytes | None:
    """None unless it is made of numbers and text alone."""
    if type(item) is np.ndarray and not item.dtype.hasobject:
        return f"{item.dtype} {item.shape}".encode() + hashlib.sha256(item.tobytes()).digest()
    if _may_hold_addresses(item):
        return None
    with suppress(ValueError, TypeError, BufferError):
        return marshal.dumps(item, _WITHOUT_IDENTITIES)  # type: ignore[arg-type]
    return None


def _may_hold_addresses(item: object) -> bool:
    """marshal would write those of an array of objects. Looking into a long list takes too long."""
    if isinstance(item, np.ndarray):
        return item.dtype.hasobject
    if not isinstance(item, dict | list | tuple) or len(item) > _LONGEST_OPENED:
        return False
    inner = item.values() if isinstance(item, dict) else item
    return any(isinstance(each, np.ndarray | dict | list | tuple) for each in inner)


def _inside(item: object) -> list[object]:
    if isinstance(item, GENERATORS):
        return []
    if type(item) in (list, tuple):
        return list(item)  # type: ignore[call-overload]
    if type(item) is dict:
        return [*item, *item.values()]
    if isinstance(item, set | frozenset):  # The order of objects follows their addresses.
        return [len(item)]
    if isinstance(item, ModuleType):
        return _without_dunders(item) if _is_users(item) else [item.__name__]
    if isinstance(item, type):
        if _is_users(sys.modules.get(item.__module__)):
            return [item.__bases__, *_without_dunders(item)]
        return [item.__qualname__]
    if isinstance(item, FunctionType):
        return _inside_function(item)
    if isinstance(item, staticmethod | classmethod) or type(item).__module__.startswith("numba"):
        return [getattr(item, "__wrapped__", None)]  # Its machine code is no data.
    if isinstance(item, CellType):
        with suppress(ValueError):  # It may be empty.
            return [item.cell_contents]
    return _as_for_pickle(item)


def _is_users(module: ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    return file is not None and is_users_file(file)


def _without_dunders(owner: ModuleType | type) -> list[object]:
    """Such names are Python's own, unless they are methods."""
    return [
        value
        for name, value in vars(owner).items()
        if not name.startswith("__") or isinstance(value, FunctionType)
    ]


def _inside_function(function: FunctionType) -> list[object]:
    inner = [function.__closure__, function.__defaults__, function.__kwdefaults__, vars(function)]
    if is_users_file(function.__code__.co_filename):
        inner += map(function.__globals__.get, names_in(function.__code__))
    return [function.__qualname__, *inner]


def _as_for_pickle(item: object) -> list[object]:
    reduce = copyreg.dispatch_table.get(type(item))
    try:
        parts = reduce(item) if reduce else item.__reduce_ex__(4)
    except Exception:
        raise _HiddenContent from None
    if not isinstance(parts, str):
        return [list(part) if isinstance(part, Iterator) else part for part in parts]
    if hasattr(item, "cache_info"):
        raise _HiddenContent
    return [parts]  # The name of a library's function.
