"""Remembering an earlier string while the parent moves on, at O(1) for each flip.

The string is kept as the positions in which it differs from the parent. Only after 2n flips
is it written out, so that copy of n bits is paid for.
"""

import numpy as np

from oas._compiled.jit import helper, inlined
from oas._compiled.memory import Address, Bits, Positions, Record, record
from oas._compiled.native import pointer


@record
class Trail(Record):
    n: int
    positions: Address
    """Room for 2n. A position that stands twice cancels out."""
    length: int
    copy: Address
    is_copied: bool


TRAIL = np.dtype(Trail)
_ODD = 2
"""A spare bit in the bytes of x marks the positions that have flipped an odd number of times."""


@inlined
def remember_parent(trail: Trail) -> None:
    trail.length = 0
    trail.is_copied = False


@inlined
def note_flips(trail: Trail, x: Bits, flips: Positions, count: int) -> None:
    """Call it before these bits of x flip."""
    if trail.is_copied:
        return
    if trail.length + count > 2 * trail.n:
        write_out(trail, x, pointer(trail.copy, np.uint8))
        trail.is_copied = True
        return
    positions = pointer(trail.positions, np.uint32)
    for i in range(count):
        positions[trail.length + i] = flips[i]
    trail.length += count


@helper
def write_out(trail: Trail, x: Bits, out: Bits) -> None:
    """The string that it remembers."""
    source = pointer(trail.copy, np.uint8) if trail.is_copied else x
    for i in range(trail.n):
        out[i] = source[i]
    if not trail.is_copied:
        positions = pointer(trail.positions, np.uint32)
        for i in range(trail.length):
            out[positions[i]] ^= 1


@helper
def way_back(trail: Trail, x: Bits, flips: Positions) -> int:
    """Fill `flips` with the positions in which x differs from that string. Return their count."""
    count = 0
    if trail.is_copied:
        copy = pointer(trail.copy, np.uint8)
        for position in range(trail.n):
            if x[position] != copy[position]:
                flips[count] = position
                count += 1
        return count
    positions = pointer(trail.positions, np.uint32)
    for i in range(trail.length):
        x[positions[i]] ^= _ODD
    for i in range(trail.length):
        if x[positions[i]] & _ODD:
            x[positions[i]] ^= _ODD
            flips[count] = positions[i]
            count += 1
    return count


class TrailMemory:
    """It owns what a trail points to."""

    def __init__(self, n: int) -> None:
        self._positions = np.empty(2 * n, np.uint32)
        self._copy = np.empty(n, np.uint8)
        self.trail = Trail(n=n, positions=self._positions.ctypes.data, copy=self._copy.ctypes.data)

    def string(self, parent: np.ndarray) -> np.ndarray:
        if self.trail.is_copied:
            return self._copy.copy()
        string = parent.copy()
        np.bitwise_xor.at(string, self._positions[: self.trail.length], 1)
        return string
