"""OneMax: the number of bits that agree with a hidden string, by default all ones."""

from functools import partial

import numpy as np

from oas._compiling.compiled.memory import Bits, Positions, Words
from oas._compiling.compiled.state import State, given
from oas._errors import OasError
from oas._problems.fitness._problem import MAX_BITS, Problem, content_digest


def _against_ones(
    state: State, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    if count == 1:
        return fitness + (1.0 - 2.0 * x[flips[0]])
    ones = 0  # A sum of whole numbers waits less for each term than one of doubles.
    for i in range(count):
        ones += x[flips[i]]
    return fitness + (count - 2 * ones)


class _Hidden(State):
    bits: Words = given("n")


def _against_hidden(
    state: _Hidden, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    for i in range(count):
        fitness += -1.0 if x[flips[i]] == state.bits[flips[i]] else 1.0
    return fitness


def build(n: int, hidden: str | None = None) -> Problem:
    by_ones = partial(np.arange, n + 1.0)
    if hidden is None:
        return Problem(
            "onemax",
            n,
            n,
            _against_ones,
            needs_budget=False,
            landscape="onemax",
            by_ones=by_ones,
            bounds=(0, n),
        )
    if hidden == "random" and n <= MAX_BITS:
        bits = np.random.default_rng(n).integers(2, size=n)
    elif len(hidden) == n and set(hidden) <= {"0", "1"}:
        bits = np.array([int(bit) for bit in hidden])
    else:
        raise OasError(f"problem.hidden: must be n = {n} zeros and ones, or `random` up to 2^26")
    return Problem(
        "onemax",
        n,
        optimum=n,
        patched=_against_hidden,
        state=_Hidden,
        data={"bits": bits},
        zero_fitness=n - int(bits.sum()),
        needs_budget=False,
        landscape="onemax",
        by_ones=by_ones,
        bounds=(0, n),
        solution=bits,
        params={"hidden": hidden},
        content=content_digest(hidden.encode()) if len(hidden) > 40 else "",
    )
