"""LeadingOnes: the length of the longest prefix of ones."""

from oas._compiling.compiled.memory import Bits, Positions
from oas._compiling.compiled.state import State
from oas._problems.fitness._problem import Problem


def _patched(state: State, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    prefix = int(fitness)
    if count == 0:
        return fitness
    leftmost = int(flips[0])
    for i in range(1, count):
        leftmost = min(leftmost, flips[i])
    if leftmost != prefix:
        return min(leftmost, prefix)
    for i in range(count):
        x[flips[i]] ^= 1
    while prefix < n and x[prefix]:
        prefix += 1
    for i in range(count):
        x[flips[i]] ^= 1
    return prefix


def build(n: int) -> Problem:
    return Problem(
        "leadingones",
        n,
        optimum=n,
        patched=_patched,
        needs_budget=False,
        landscape="leadingones",
        bounds=(0, n),
    )
