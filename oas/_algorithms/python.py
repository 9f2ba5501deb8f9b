"""The best of λ offspring of a user's operator."""

import math

import numpy as np

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._bits import Offspring, Search, evaluate
from oas._algorithms._mutation import OFFSPRING, MutationOnBits
from oas._algorithms._setting import Setting, Values
from oas._compiled.jit import Compiled, inlined
from oas._compiled.memory import Address
from oas._compiled.native import call_address, pointer


class _OnBits(MutationOnBits):
    operator: Address
    """It fills `positions` and returns their count, or NaN. Each batch of runs sets the two."""
    positions: Address


@inlined
def _iteration(
    search: Search, settings: _OnBits, fitness: float, allowance: int, copies: int
) -> Offspring:
    winner, flips, _ = search.buffers
    if settings.population > allowance:
        return fitness, winner, 0, 0, 0
    positions = pointer(settings.positions, np.uint32)
    best = -math.inf
    winner_count = 0
    for offspring in range(settings.population):
        answer = call_address(settings.operator, ())
        if math.isnan(answer):
            return answer, winner, 0, offspring, 0
        count = int(answer)
        for i in range(count):
            flips[i] = positions[i]
        value = evaluate(search, fitness, flips, count)
        if math.isnan(value):
            return value, winner, 0, offspring + 1, 0
        if offspring == 0 or value > best:
            best = value
            winner, flips = flips, winner
            winner_count = count
    return best, winner, winner_count, settings.population, 0


class Python(Algorithm):
    settings = {
        "lambda": OFFSPRING,
        "mutate": Setting(None, is_object=True),
        "version": Setting(None, is_object=True),
    }
    fields = _OnBits

    def on_bits(self, values: Values, n: int) -> tuple[Values, None]:
        return {"population": values["lambda"]}, None

    def parts(self) -> dict[str, Compiled]:
        return {"iteration": _iteration}


ALGORITHM = Python()
