"""Clusters of the bits that vary together on a level of the pool.

Two bits are the closer, the more of their entropy they share. Clusters merge by average linkage,
which is found along a path of nearest neighbours in O(n²).
"""

import math
from typing import Annotated

import numpy as np

from oas._compiling.compiled.jit import helper, inlined
from oas._compiling.compiled.memory import Positions, Words
from oas._compiling.compiled.packing import count_ones
from oas._compiling.compiled.state import State, array
from oas._compiling.compiled.streams import below
from oas._compiling.compiled.turn import Search
from oas._search.learning.pool import LEVELS, Pool, blocks_of, first_column, size_of_level
from oas._search.moves.flips import shuffle

_ROUNDING = 1e-9


class Linkage(State):
    # For each level. A cluster is a list of bits, which begins at its head.
    built_at: Words = array(f"{LEVELS}")
    """How many strings the level had been given by then."""
    counts: Words = array(f"{LEVELS}")
    heads: Positions = array(f"{LEVELS} * 2 * n", is_wiped=False)
    sizes: Positions = array(f"{LEVELS} * 2 * n", is_wiped=False)
    """These two list the clusters, the smallest first."""
    following: Positions = array(f"{LEVELS} * n", is_wiped=False)

    # While a level is clustered. A cluster then goes by its head.
    distances: Annotated[np.ndarray, np.float32] = array("n * n", is_wiped=False)
    ones: Words = array("n", is_wiped=False)
    both: Words = array("n + 1", is_wiped=False)
    unmerged: Positions = array("n", is_wiped=False)
    path: Positions = array("n", is_wiped=False)
    tails: Positions = array("n", is_wiped=False)
    members: Positions = array("n", is_wiped=False)
    found_heads: Positions = array("2 * n", is_wiped=False)
    found_sizes: Positions = array("2 * n", is_wiped=False)


@inlined
def _count_with(linkage: Linkage, pool: Pool, level: int, bit: int) -> None:
    """For this bit and each before it: the strings that have both set."""
    for other in range(bit + 1):
        linkage.both[other] = 0
    for block in range(blocks_of(pool, level)):
        first = first_column(pool, level, block)
        column = pool.columns[first + bit]
        for other in range(bit + 1):
            linkage.both[other] += count_ones(column & pool.columns[first + other])


@helper
def _measure(linkage: Linkage, pool: Pool, level: int, n: int) -> None:
    """The distance of two bits is 2 - (H(a) + H(b)) / H(a, b). All are times the level's size."""
    size = size_of_level(pool, level)
    term = pool.entropy_terms
    for bit in range(n):
        _count_with(linkage, pool, level, bit)
        own = linkage.ones[bit] = linkage.both[bit]
        own_entropy = term[size] - term[own] - term[size - own]
        for other in range(bit):
            ones = linkage.ones[other]
            both = linkage.both[other]
            apart = own_entropy + term[size] - term[ones] - term[size - ones]
            together = term[size] - term[both] - term[own - both] - term[ones - both]
            together -= term[size - own - ones + both]
            distance = 2 - apart / together if together > _ROUNDING else 0.0
            distance = distance if distance > _ROUNDING else 0.0
            linkage.distances[bit * n + other] = distance
            linkage.distances[other * n + bit] = distance
        linkage.distances[bit * n + bit] = math.inf


@inlined
def _nearest(linkage: Linkage, n: int, left: int, length: int) -> int:
    """To the end of the path. A tie goes to the one before it, so the path cannot circle."""
    row = linkage.path[length - 1] * n
    nearest = linkage.path[length - 2] if length > 1 else linkage.unmerged[0]
    least = linkage.distances[row + nearest]
    for i in range(left):
        other = linkage.unmerged[i]
        if linkage.distances[row + other] < least:
            nearest = other
            least = linkage.distances[row + other]
    return nearest


@inlined
def _merge(linkage: Linkage, n: int, level: int, left: int, kept: int, gone: int) -> None:
    distances = linkage.distances
    share = linkage.members[gone] / (linkage.members[kept] + linkage.members[gone])
    place = 0
    for i in range(left):
        other = linkage.unmerged[i]
        if other == gone:
            place = i
        elif other != kept:
            distance = distances[kept * n + other]
            distance += share * (distances[gone * n + other] - distance)
            distances[kept * n + other] = distance
            distances[other * n + kept] = distance
    linkage.unmerged[place] = linkage.unmerged[left - 1]
    linkage.following[level * n + linkage.tails[kept]] = gone
    linkage.tails[kept] = linkage.tails[gone]
    linkage.members[kept] += linkage.members[gone]


@helper
def _merge_all(linkage: Linkage, search: Search, level: int) -> int:
    """Count the clusters found. Those that only ever vary as one with another are left out."""
    n = search.n
    shuffle(search, linkage.unmerged)
    for bit in range(n):
        linkage.tails[bit] = bit
        linkage.members[bit] = 1
    found = 0
    length = 0
    for left in range(n, 1, -1):
        if length == 0:
            linkage.path[0] = linkage.unmerged[below(search.rng, left)]
            length = 1
        while True:
            nearest = _nearest(linkage, n, left, length)
            if length > 1 and nearest == linkage.path[length - 2]:
                break
            linkage.path[length] = nearest
            length += 1
        length -= 2
        last = linkage.path[length + 1]
        if linkage.distances[nearest * n + last] > 0:
            for head in (nearest, last):
                linkage.found_heads[found] = head
                linkage.found_sizes[found] = linkage.members[head]
                found += 1
        _merge(linkage, n, level, left, nearest, last)
    return found


@helper
def _list_by_size(linkage: Linkage, search: Search, level: int, found: int) -> None:
    """List the subsets by size. Those of one size stand in a random order."""
    n = search.n
    ends = linkage.both
    for size in range(n + 1):
        ends[size] = 0
    for i in range(found):
        ends[linkage.found_sizes[i]] += 1
    for size in range(n):
        ends[size + 1] += ends[size]
    for left in range(found, 0, -1):
        drawn = below(search.rng, left)
        size = linkage.found_sizes[drawn]
        ends[size] -= 1
        linkage.heads[level * 2 * n + ends[size]] = linkage.found_heads[drawn]
        linkage.sizes[level * 2 * n + ends[size]] = size
        linkage.found_heads[drawn] = linkage.found_heads[left - 1]
        linkage.found_sizes[drawn] = linkage.found_sizes[left - 1]
    linkage.counts[level] = found


@inlined
def bring_up_to_date(linkage: Linkage, search: Search, pool: Pool, level: int) -> None:
    if linkage.built_at[level] != pool.added[level]:
        linkage.built_at[level] = pool.added[level]
        _measure(linkage, pool, level, search.n)
        _list_by_size(linkage, search, level, _merge_all(linkage, search, level))


@inlined
def list_cluster(linkage: Linkage, n: int, level: int, index: int, out: Positions) -> int:
    """Put its bits into `out`, and count them."""
    size = linkage.sizes[level * 2 * n + index]
    out[0] = linkage.heads[level * 2 * n + index]
    for i in range(1, size):
        out[i] = linkage.following[level * n + out[i - 1]]
    return size
