"""The pool: a pyramid of good strings, which all algorithms of a run share.

A level holds its strings side by side. For each bit, one word has that bit of 64 strings. So one
operation compares, or counts among, 64 of them.
"""

import math

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Bits, Doubles, Positions, Stream, Words
from oas._compiling.compiled.numbers import least
from oas._compiling.compiled.packing import count_ones, lowest_one
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.streams import below

MAX_N = 4096
LEVELS = 32
BLOCKS = 32
ROOM = 64 * BLOCKS
"""A full level replaces its oldest string."""
NO_DONOR = -1
_MOST_OFFERS = 8


class Pool(State):
    pooled: int = given()
    """n, or 0 in a run that has nothing to mix with."""
    columns: Words = array(f"{LEVELS * BLOCKS} * pooled", is_wiped=False)
    """As [level, block of 64 strings, bit]."""
    added: Words = array(f"{LEVELS}")
    """To each level, ever."""
    entropy_terms: Doubles = array(f"{ROOM + 1} * min(1, pooled)", is_wiped=False)
    """c·ln(c), for each count up to the size of the largest level."""
    differing: Words = array(f"{BLOCKS}", is_wiped=False)
    offers: Bits = array(f"{_MOST_OFFERS} * pooled", is_wiped=False)
    """Strings that wait to climb. The latest is last."""
    waiting: int


@inlined
def size_of_level(pool: Pool, level: int) -> int:
    return least(pool.added[level], ROOM)


@inlined
def first_column(pool: Pool, level: int, block: int) -> int:
    return (level * BLOCKS + block) * pool.pooled


@inlined
def _present(pool: Pool, level: int, block: int) -> int:
    """A one for each string that the block holds."""
    count = size_of_level(pool, level) - 64 * block
    return -1 if count >= 64 else ~(-1 << count)


@inlined
def blocks_of(pool: Pool, level: int) -> int:
    return (size_of_level(pool, level) + 63) >> 6


@inlined
def _differs(column: int, bit: int) -> int:
    return ~column if bit else column


@helper
def holds(pool: Pool, x: Bits) -> bool:
    for level in range(LEVELS):
        for block in range(blocks_of(pool, level)):
            first = first_column(pool, level, block)
            equal = _present(pool, level, block)
            position = 0
            while equal and position < pool.pooled:
                equal &= ~_differs(pool.columns[first + position], x[position])
                position += 1
            if equal:
                return True
    return False


@helper
def add(pool: Pool, level: int, x: Bits) -> None:
    """Unless some level has the string, or this one would be above the top."""
    if level == LEVELS or holds(pool, x):
        return
    place = pool.added[level] % ROOM
    first = first_column(pool, level, place >> 6)
    own = 1 << (place & 63)
    others = _present(pool, level, place >> 6) & ~own
    for position in range(pool.pooled):
        column = pool.columns[first + position] & others
        pool.columns[first + position] = column | own if x[position] else column
    pool.added[level] += 1
    size = size_of_level(pool, level)
    pool.entropy_terms[size] = size * math.log(size)


@helper
def draw_donor(pool: Pool, level: int, x: Bits, cluster: Positions, size: int, rng: Stream) -> int:
    """The place of a string of the level that differs from x in the cluster, drawn uniformly."""
    donors = 0
    for block in range(blocks_of(pool, level)):
        first = first_column(pool, level, block)
        differing = 0
        for i in range(size):
            differing |= _differs(pool.columns[first + cluster[i]], x[cluster[i]])
        pool.differing[block] = differing & _present(pool, level, block)
        donors += count_ones(pool.differing[block])
    if donors == 0:
        return NO_DONOR
    rank = int(below(rng, donors))
    block = 0
    while rank >= count_ones(pool.differing[block]):
        rank -= count_ones(pool.differing[block])
        block += 1
    candidates = pool.differing[block]
    for _ in range(rank):
        candidates ^= 1 << lowest_one(candidates)
    return 64 * block + lowest_one(candidates)


@inlined
def bit_of(pool: Pool, level: int, place: int, position: int) -> int:
    return (pool.columns[first_column(pool, level, place >> 6) + position] >> (place & 63)) & 1


@helper
def donation(pool: Pool, level: int, donor: int, x: Bits, cluster: Positions, size: int) -> int:
    """Cut the cluster down to the positions in which the donor differs from x, and count them."""
    count = 0
    for i in range(size):
        position = cluster[i]
        if bit_of(pool, level, donor, position) != x[position]:
            cluster[count] = position
            count += 1
    return count


@helper
def offer(pool: Pool, x: Bits) -> None:
    """If too many wait, it takes the place of the latest."""
    if pool.pooled == 0 or holds(pool, x):
        return
    if pool.waiting == _MOST_OFFERS:
        pool.waiting -= 1
    for position in range(pool.pooled):
        pool.offers[pool.waiting * pool.pooled + position] = x[position]
    pool.waiting += 1


@helper
def take_offer(pool: Pool, out: Bits) -> None:
    pool.waiting -= 1
    for position in range(pool.pooled):
        out[position] = pool.offers[pool.waiting * pool.pooled + position]
