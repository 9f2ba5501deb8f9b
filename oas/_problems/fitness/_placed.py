"""The number of variables that hold their own value in a target point."""

import numpy as np

from oas._compiling.compiled.memory import PROBLEMS_MARK, Bits, Positions, Words
from oas._compiling.compiled.state import State, given
from oas._problems.fitness._problem import Problem
from oas._problems.spaces.product import Product


class _Target(State):
    width: int = given()
    """The bits of a variable."""
    code: Words = given("n")


def _patched(
    state: _Target, x: Bits, n: int, fitness: float, flips: Positions, count: int
) -> float:
    for i in range(count):
        x[flips[i]] |= PROBLEMS_MARK
    for i in range(count):
        if x[flips[i]] & PROBLEMS_MARK:  # Else its variable has been counted.
            first = flips[i] - flips[i] % state.width
            was_right = True
            is_right = True
            for bit in range(first, first + state.width):
                before = x[bit] & 1
                after = before ^ 1 if x[bit] & PROBLEMS_MARK else before
                was_right = was_right and before == state.code[bit]
                is_right = is_right and after == state.code[bit]
                x[bit] = before
            if is_right:
                fitness += 1
            if was_right:
                fitness -= 1
    return fitness


def placed(name: str, space: Product, target: np.ndarray, params: dict[str, object]) -> Problem:
    return Problem(
        name,
        space.n,
        optimum=space.n,
        patched=_patched,
        state=_Target,
        data={"width": space.bits // space.n, "code": space.encoded(target).astype(np.int64)},
        zero_fitness=float(np.count_nonzero(target == 0)),
        needs_budget=False,
        bounds=(0, space.n),
        params=params,
        own_space=space,
    )
