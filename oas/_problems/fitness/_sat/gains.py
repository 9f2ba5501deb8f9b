"""Evaluating patches to clauses from each variable's gain.

A gain is the change in fitness if that variable alone flips. Gains change only when an offspring
is accepted. A patch is worth the sum of its gains, but for the clauses that hold two of its
variables: a hash table of pairs finds those. Where that is dearer, the patch is tried out on
the clauses' counts of true literals.
"""

import numpy as np

from oas._compiling.compiled.jit import compiled, inlined
from oas._compiling.compiled.memory import PROBLEMS_MARK, Bits, Flags, HalfWords, Positions, Words
from oas._compiling.compiled.state import State, array, given
from oas._problems.fitness._problem import Data

_SHORT = 5
"""Only clauses up to this length are in the table, which so stays in proportion to the file."""
_U = np.uint64


class Gains(State):
    """A literal is 2·variable + the value that satisfies it."""

    clauses: int = given()
    weights: Words = given("clauses")
    always_true: int = given()
    """The weight of the clauses that are."""
    starts: HalfWords = given("clauses + 1")
    literals: HalfWords = given()
    """The literals of each clause begin at that clause's start."""
    offsets: HalfWords = given("n + 1")
    occurrences: HalfWords = given()
    """A variable's entries begin at its offset. Each is 2·clause + the value that satisfies it."""
    has_long: Flags = given("n")
    shift: int = given()
    buckets: Positions = given()
    pairs: HalfWords = given()
    """These three are the table of pairs."""
    most_for_pairs: int = given()
    """A patch with more flips is tried out."""
    gains: Words = array("n")
    truth: HalfWords = array("2 * clauses")
    """Per clause: its number of true literals, then the xor of their variables."""


@inlined
def _slot(u: int, v: int, shift: int) -> tuple[np.int64, np.uint64]:
    """A pair's bucket, and its bit in the bucket's filter."""
    mixed = _U(u * 0x9E3779B1 + v * 0x85EBCA77 + u * v) * _U(0x9E3779B97F4A7C15) >> _U(shift)
    return np.int64(mixed >> _U(5)), _U(1) << (mixed & _U(31))


@compiled
def _pair_table(literals: np.ndarray, starts: np.ndarray, shift: int) -> tuple[np.ndarray, ...]:
    """A bucket is a filter and its first entry. An entry is two variables and their clause."""
    buckets = np.zeros(((1 << 59 - shift) + 1, 2), np.uint32)
    pairs = np.empty((0, 3), np.int32)
    for is_filling in (False, True):
        for clause in range(len(starts) - 1):
            first, stop = starts[clause], starts[clause + 1]
            for j in range(first, stop if stop - first <= _SHORT else first):
                for i in range(first, j):
                    u, v = literals[i] >> 1, literals[j] >> 1
                    bucket, bit = _slot(u, v, shift)
                    buckets[bucket, 0] |= bit
                    buckets[bucket, 1] += -1 if is_filling else 1
                    if is_filling:
                        entry = buckets[bucket, 1]
                        pairs[entry, 0] = u
                        pairs[entry, 1] = v
                        pairs[entry, 2] = clause
        if not is_filling:
            for bucket in range(1, len(buckets)):
                buckets[bucket, 1] += buckets[bucket - 1, 1]
            pairs = np.empty((buckets[-1, 1], 3), np.int32)
    return buckets, pairs


@compiled
def _index(codes: np.ndarray, n: int, clauses: int) -> tuple[np.ndarray, ...]:
    """A clause with x and ¬x is always true. It stays, without its literals."""
    literals = np.empty(len(codes) - clauses, np.int32)
    starts = np.zeros(clauses + 1, np.int32)
    is_open = np.ones(clauses, np.bool_)
    offsets = np.zeros(n + 1, np.int32)
    clause = end = 0
    for code in codes:
        if code >= 0:
            is_open[clause] &= end == starts[clause] or literals[end - 1] >> 1 != code >> 1
            literals[end] = code
            end = end + 1
        else:
            end = starts[clause + 1] = end if is_open[clause] else starts[clause]
            clause += 1
    for at in range(end):
        offsets[literals[at] >> 1] += 1
    for variable in range(n):
        offsets[variable + 1] += offsets[variable]
    occurrences = np.empty(end, np.int32)
    has_long = np.zeros(n, np.bool_)
    for clause in range(clauses - 1, -1, -1):
        for at in range(starts[clause], starts[clause + 1]):
            variable = literals[at] >> 1
            offsets[variable] -= 1
            occurrences[offsets[variable]] = 2 * clause + (literals[at] & 1)
            has_long[variable] |= starts[clause + 1] - starts[clause] > _SHORT
    return starts, literals[:end], offsets, occurrences, has_long, is_open


def prepare(weights: np.ndarray | None, layout: np.ndarray, n: int) -> Data:
    """From `clauses.layout`."""
    codes = layout[layout[n] :]
    count = int(np.count_nonzero(codes < 0))
    weights = np.ones(count, np.int64) if weights is None else weights
    starts, literals, offsets, occurrences, has_long, is_open = _index(codes, n, count)
    lengths = np.diff(starts)
    pairs = int((lengths * (lengths - 1) // 2).sum(where=lengths <= _SHORT))
    shift = 64 - max(6, (8 * pairs).bit_length())
    # Per flip: half a lookup for each other flip, against a visit to each of its clauses.
    lookup = 1.5 + 10 * pairs / max(1, n * (n - 1) // 2)
    buckets, entries = _pair_table(literals, starts, shift)
    return {
        "clauses": count,
        "weights": np.where(is_open, weights, 0),
        "always_true": int(weights[~is_open].sum()),
        "starts": starts,
        "literals": literals,
        "offsets": offsets,
        "occurrences": occurrences,
        "has_long": has_long,
        "shift": shift,
        "buckets": buckets,
        "pairs": entries,
        "most_for_pairs": int(1 + 2 * len(literals) / n / lookup),
    }


@inlined
def _credit(state: Gains, gains: Words, clause: int, amount: int) -> None:
    starts = state.starts
    literals = state.literals
    for at in range(starts[clause], starts[clause + 1]):
        gains[literals[at] >> 1] += amount


@inlined
def _add_if(condition: bool, gains: Words, variable: int, amount: int) -> None:
    """Without a branch, which the processor would mispredict: else it adds 0 to the first gain."""
    mask = -int(condition)
    gains[variable & mask] += amount & mask


def started(state: Gains, x: Bits, n: int) -> float:
    gains = state.gains
    truth = state.truth
    starts = state.starts
    literals = state.literals
    weights = state.weights
    fitness = state.always_true
    for variable in range(n):
        gains[variable] = 0
    for clause in range(state.clauses):
        true = 0
        sole = 0
        for at in range(starts[clause], starts[clause + 1]):
            holds = x[literals[at] >> 1] == literals[at] & 1
            true += 1 if holds else 0
            sole ^= literals[at] >> 1 if holds else 0
        truth[2 * clause] = true
        truth[2 * clause + 1] = sole
        if true == 0:
            _credit(state, gains, clause, weights[clause])
        else:
            fitness += weights[clause]
            _add_if(true == 1, gains, sole, -weights[clause])
    return float(fitness)


def accepted(state: Gains, x: Bits, n: int, flips: Positions, count: int) -> float:
    gains = state.gains
    truth = state.truth
    weights = state.weights
    offsets = state.offsets
    occurrences = state.occurrences
    for i in range(count):
        variable = np.int64(flips[i])
        value = x[variable]
        gain = gains[variable]
        for at in range(offsets[variable], offsets[variable + 1]):
            clause = occurrences[at] >> 1
            was_true = occurrences[at] & 1 == value
            others = truth[2 * clause] - (1 if was_true else 0)
            step = -1 if was_true else 1
            sole = truth[2 * clause + 1] ^ (variable if was_true else 0)  # Among the others.
            truth[2 * clause] += step
            truth[2 * clause + 1] ^= variable
            _add_if(others == 1, gains, sole, step * weights[clause])
            if others == 0:
                _credit(state, gains, clause, -step * weights[clause])
        gains[variable] = -gain
    return 0.0


@inlined
def _tried_out(state: Gains, x: Bits, flips: Positions, count: int) -> int:
    truth = state.truth
    weights = state.weights
    offsets = state.offsets
    occurrences = state.occurrences
    change = 0
    for direction in (1, -1):
        for i in range(count):
            value = x[flips[i]]
            for at in range(offsets[flips[i]], offsets[flips[i] + 1]):
                clause = occurrences[at] >> 1
                before = truth[2 * clause]
                was_true = occurrences[at] & 1 == value
                after = before - direction if was_true else before + direction
                truth[2 * clause] = after
                if direction == 1:
                    change += weights[clause] * (int(after > 0) - int(before > 0))
    return change


@inlined
def _correction(state: Gains, x: Bits, clause: int, second: int) -> int:
    """What the gains get wrong about a clause. Only its first two flipped variables claim it."""
    starts = state.starts
    literals = state.literals
    true = lost = won = earlier = 0
    for at in range(starts[clause], starts[clause + 1]):
        byte = x[literals[at] >> 1]
        # Counted by masks, as the processor could not predict these branches.
        holds = int(byte & 1 == literals[at] & 1)
        flipped = int(byte >= PROBLEMS_MARK)
        true += holds
        lost += flipped & holds
        won += flipped & ~holds
        earlier += flipped & int(literals[at] >> 1 < second)
    change = int(true - lost + won > 0) - int(true > 0)
    by_gains = 0
    if true == 0:  # Each flip alone would satisfy the clause.
        by_gains = won
    elif true == 1:  # Flipping its one true literal alone would break it.
        by_gains = -lost
    weight = state.weights[clause]
    return weight * (change - by_gains) if earlier == 1 else 0


def patched(state: Gains, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    gains = state.gains
    if count <= 1:
        return fitness + gains[flips[0]] if count else fitness
    change = with_long = 0
    for i in range(count):
        change += gains[flips[i]]
        with_long += state.has_long[flips[i]]
    if with_long > 1 or count > state.most_for_pairs:
        return fitness + _tried_out(state, x, flips, count)

    buckets = state.buckets
    pairs = state.pairs
    for i in range(count):
        x[flips[i]] |= PROBLEMS_MARK
    for j in range(1, count):
        for i in range(j):
            u, v = np.int64(min(flips[i], flips[j])), np.int64(max(flips[i], flips[j]))
            bucket, bit = _slot(u, v, state.shift)
            if buckets[2 * bucket] & bit:
                for entry in range(buckets[2 * bucket + 1], buckets[2 * bucket + 3]):
                    if (pairs[3 * entry] == u) & (pairs[3 * entry + 1] == v):
                        change += _correction(state, x, pairs[3 * entry + 2], v)
    for i in range(count):
        x[flips[i]] &= 1
    return fitness + change
