"""Handing out values that a user's function could change in place, such as lists.

A function gets the very objects that the user has listed, as it may compare them with `is`. If it
is seen to have changed one, that change is undone, and from then on each point has its own copies.
"""

import copy
import threading
from collections.abc import Iterator, Sequence

import numpy as np

from oas._errors import warn
from oas._input.numbers import shortened

_MUTABLE = (list, dict, set, bytearray, np.ndarray)
_lock = threading.RLock()


def parts_of(value: object) -> Iterator[object]:
    """The value, and all that its lists, tuples and dicts hold."""
    pending = [value]
    seen = {id(value)}
    for part in pending:  # The list grows as it is read.
        yield part
        for inner in _directly_in(part):
            if id(inner) not in seen:
                seen.add(id(inner))
                pending.append(inner)


def _directly_in(part: object) -> Sequence[object]:
    if isinstance(part, dict):
        return [*part, *part.values()]
    return list(part) if isinstance(part, list | tuple | set) else []


def can_change(value: object) -> bool:
    if isinstance(value, tuple):
        return any(isinstance(part, _MUTABLE) for part in parts_of(value))
    return isinstance(value, _MUTABLE)


class _Original:
    def __init__(self, value: object) -> None:
        self.value = value
        parts = list(parts_of(value))
        self._saved = [(part, copy.copy(part)) for part in parts if isinstance(part, _MUTABLE)]
        self._shared = {
            id(part): part for part in parts if not isinstance(part, (*_MUTABLE, tuple))
        }

    @property
    def has_changed(self) -> bool:
        return any(_content(part) != _content(saved) for part, saved in self._saved)

    def restore(self) -> None:
        for part, saved in self._saved:
            if isinstance(part, np.ndarray):
                part[...] = saved
            elif isinstance(part, dict | set):
                part.clear()
                part.update(saved)  # type: ignore[arg-type]
            else:
                part[:] = saved

    def copy(self) -> object:
        """New containers, with the same objects in them."""
        return copy.deepcopy(self.value, dict(self._shared))


def _content(container: object) -> object:
    if isinstance(container, np.ndarray | bytearray):
        return np.asarray(container).tobytes()
    if isinstance(container, set):
        return container
    return [id(inner) for inner in _directly_in(container)]


class Lender:
    def __init__(self, key: str, values: Sequence[object]) -> None:
        self._key = key
        self._values = values
        self._originals: dict[int, _Original] = {}
        """As each was when it was first lent."""
        self._latest: Sequence[int] = []
        self._gives_copies = False

    def __reduce__(self) -> tuple[object, ...]:
        """The tables go by addresses, so they are made anew."""
        self._look_for_changes(list(self._originals))
        return Lender, (self._key, self._values), {"_gives_copies": self._gives_copies}

    def lend(self, indices: Sequence[int]) -> list[object]:
        with _lock:
            self._look_for_changes([*self._latest, *indices])
            self._latest = indices
            return [self._lent(index) for index in indices]

    def _lent(self, index: int) -> object:
        if index not in self._originals:
            self._originals[index] = _Original(self._values[index])
        if self._gives_copies:
            return self._originals[index].copy()
        return self._values[index]

    def _look_for_changes(self, indices: Sequence[int]) -> None:
        suspects = [self._originals[index] for index in indices if index in self._originals]
        changed = [original for original in suspects if original.has_changed]
        if not changed:
            return
        for original in self._originals.values():
            if original.has_changed:
                original.restore()
        self._gives_copies = True
        warn(
            f"{self._key}: {shortened(changed[0].value)} has been changed in place. That is "
            "undone, and points now have copies. Calls in other threads may have seen the change"
        )
