"""A state as a value: wiping it, and copying what it holds into another of its kind."""

import numpy as np

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Words
from oas._compiling.compiled.native import zero_bytes
from oas._compiling.compiled.state import Constants, State, changing_parts, given

Contents = list[bytes]


def contents_of(state: State) -> Contents:
    """Zeros at the end of an array are left out, as a large one is mostly unused."""
    return [part.tobytes().rstrip(b"\0") for _, part in changing_parts(state)]


def restore(state: State, contents: Contents) -> None:
    """Into a state that was made in the same way."""
    for (_, part), saved in zip(changing_parts(state), contents, strict=True):
        part[: len(saved)] = np.frombuffer(saved, np.uint8)
        rest = part[len(saved) :]
        if rest.any():  # Writing to untouched memory would make the system supply it.
            rest[:] = 0


class Regions(Constants):
    count: int
    addresses: Words = given("count")
    sizes: Words = given("count")


def regions_to_wipe(*states: object) -> Regions:
    """The states must outlive it."""
    parts = [part for field, part in changing_parts(*states) if field.declaration.is_wiped]
    addresses = np.array([part.ctypes.data for part in parts], np.int64)
    sizes = np.array([part.size for part in parts], np.int64)
    return Regions(count=len(parts), addresses=addresses, sizes=sizes)


@inlined
def wipe(regions: Regions) -> None:
    for region in range(regions.count):
        zero_bytes(regions.addresses[region], regions.sizes[region])


class Checkpoint:
    """A place to which a state can return, even within a turn. It is at first where that stands."""

    def __init__(self, state: State) -> None:
        self._parts = [part for _, part in changing_parts(state, in_a_turn=True) if len(part)]
        self._saved = [part.copy() for part in self._parts]

    def move_here(self) -> None:
        for part, saved in zip(self._parts, self._saved, strict=True):
            saved[:] = part

    def go_back(self) -> None:
        for part, saved in zip(self._parts, self._saved, strict=True):
            part[:] = saved
