"""Remembering an earlier string while the parent moves on, at O(1) for each flip.

The string is kept as the positions in which it differs from the parent. Only after 2n flips
is it written out, so that copy of n bits is paid for.
"""

import numpy as np

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import ALGORITHMS_MARK, Bits, Positions
from oas._compiling.compiled.state import State, array, given


class Trail(State):
    n: int = given()
    positions: Positions = array("2 * n")
    """A position that stands twice cancels out."""
    length: int
    copy: Bits = array("n")
    is_copied: bool

    def string(self, parent: np.ndarray) -> np.ndarray:
        """The one that it remembers. Compiled code has `write_out`."""
        if self.is_copied:
            return self.copy.copy()
        string = parent.copy()
        np.bitwise_xor.at(string, self.positions[: self.length], 1)
        return string


@inlined
def remember_parent(trail: Trail) -> None:
    trail.length = 0
    trail.is_copied = False


@helper
def write_out(trail: Trail, x: Bits, out: Bits, first: int) -> None:
    """Put the string that it remembers into `out`, from this index on."""
    source = trail.copy if trail.is_copied else x
    for i in range(trail.n):
        out[first + i] = source[i]
    if not trail.is_copied:
        for i in range(trail.length):
            out[first + trail.positions[i]] ^= 1


@inlined
def note_flips(trail: Trail, x: Bits, flips: Positions, count: int) -> None:
    """Call it before these bits of x flip."""
    if trail.is_copied:
        return
    length = trail.length
    if length + count > 2 * trail.n:
        write_out(trail, x, trail.copy, 0)
        trail.is_copied = True
        return
    for i in range(count):
        trail.positions[length + i] = flips[i]
    trail.length = length + count


@helper
def way_back(trail: Trail, x: Bits, flips: Positions) -> int:
    """Fill `flips` with the positions in which x differs from that string. Return their count."""
    count = 0
    if trail.is_copied:
        for position in range(trail.n):
            if x[position] != trail.copy[position]:
                flips[count] = position
                count += 1
        return count
    positions = trail.positions
    # The mark stays on the positions that have flipped an odd number of times.
    for i in range(trail.length):
        x[positions[i]] ^= ALGORITHMS_MARK
    for i in range(trail.length):
        if x[positions[i]] & ALGORITHMS_MARK:
            x[positions[i]] ^= ALGORITHMS_MARK
            flips[count] = positions[i]
            count += 1
    return count
