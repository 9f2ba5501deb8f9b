"""The population pyramid: its parts against plain NumPy, and its runs against the original."""

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from scipy.stats import entropy

import oas
from oas import OasError, Stage
from oas._compiling.compiled.hooks import Hooks
from oas._compiling.compiled.native import for_python, native
from oas._compiling.compiled.state import State
from oas._compiling.compiled.state import given as supplied
from oas._compiling.compiled.turn import Search
from oas._problems.spaces.strings import Strings
from oas._search.learning.linkage import Linkage, bring_up_to_date
from oas._search.learning.pool import ROOM, Pool, add
from oas._search.moves.assembly import search_in

ORDER = np.random.default_rng(0).permutation(128)
IN_TRAPS = ORDER[ORDER < 100]


@numba.njit
def traps(x):
    total = 0
    for first in range(0, 100, 5):
        ones = 0
        for i in range(first, first + 5):
            ones += x[IN_TRAPS[i]]
        total += 5 if ones == 5 else 4 - ones
    return total


@numba.njit
def hiff(x):
    blocks = x[ORDER]
    total = 128
    for level in range(1, 8):
        for i in range(128 >> level):
            blocks[i] = blocks[2 * i] if blocks[2 * i] == blocks[2 * i + 1] else 2
            total += 0 if blocks[i] == 2 else 1 << level
    return total


@pytest.mark.parametrize(
    ("n", "problem", "optimum", "original"),
    [(100, traps, 100, 14_200), (128, hiff, 1024, 11_900), (100, "leadingones", None, 2490)],
)
def test_it_needs_what_the_original_program_needs(n, problem, optimum, original):
    """Within 15%, which is 4 standard errors or more."""
    runs = oas.simulate("mix", n, problem=problem, optimum=optimum, budget=10**6, runs=120)
    assert runs.evaluations.mean() == pytest.approx(original, rel=0.15)


class Bench(State):
    search: Search = supplied()
    pool: Pool
    linkage: Linkage


def add_the_parent(bench):
    add(bench.pool, 0, bench.search.x)
    return 0.0


def cluster(bench):
    bring_up_to_date(bench.linkage, bench.search, bench.pool, 0)
    return 0.0


def bench_with(strings):
    n = strings.shape[1]
    search = search_in(Strings(n), np.zeros(n, np.uint8), None, Hooks(), False)
    search.rng[:] = np.random.SFC64(1).state["state"]["state"]
    bench = Bench({"n": n, "pooled": n}, search=search)
    for string in strings:
        search.x[:] = string
        for_python(native(add_the_parent, Bench))(bench.address)
    return bench


def clusters_of(bench):
    for_python(native(cluster, Bench))(bench.address)
    linkage = bench.linkage
    for head, size in zip(linkage.heads[: linkage.counts[0]], linkage.sizes, strict=False):
        bits = [head]
        while len(bits) < size:
            bits.append(linkage.following[bits[-1]])
        yield frozenset(map(int, bits))


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_the_clusters_are_scipys_by_average_linkage(seed):
    rng = np.random.default_rng(seed)
    n = 14
    causes = rng.random((700, 3)) < 0.5
    strings = np.unique(
        causes[:, rng.integers(3, size=n)] ^ (rng.random((700, n)) < rng.uniform(0.05, 0.3, n)),
        axis=0,
    )

    def of(*bits):
        return entropy(np.unique(strings[:, bits], axis=0, return_counts=True)[1])

    distances = [[2 - (of(a) + of(b)) / of(a, b) for a in range(n)] for b in range(n)]
    expected = [frozenset([bit]) for bit in range(n)]
    for a, b, *_ in hierarchy.average(squareform(distances, checks=False)):
        expected.append(expected[int(a)] | expected[int(b)])
    found = list(clusters_of(bench_with(strings)))
    assert set(found) == set(expected[:-1])
    assert list(map(len, found)) == sorted(map(len, expected[:-1]))


def test_a_full_level_forgets_its_oldest_string_and_takes_no_repeat():
    strings = (np.arange(ROOM + 1)[:, None] >> np.arange(12)) & 1
    assert bench_with(strings[[*range(ROOM + 1), 1]]).pool.added[0] == ROOM + 1
    assert bench_with(strings[[*range(ROOM + 1), 0]]).pool.added[0] == ROOM + 2


def test_a_size_beyond_its_memory_is_refused_before_any_call():
    with pytest.raises(OasError, match="n: mix goes up to n = 4096"):
        oas.optimize(lambda x: 1 / 0, 4097, budget=9, rule=[Stage("mix")])
