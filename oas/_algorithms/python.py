"""The best of λ offspring of a user's operator."""

import math

import numpy as np

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._best_of import NO_MUTANT, MutationOnBits, best_of_lambda
from oas._algorithms._bits import Search
from oas._algorithms._setting import OFFSPRING, Setting, Values
from oas._compiled.jit import Compiled, inlined
from oas._compiled.memory import Address, Positions
from oas._compiled.native import call_address, pointer


class _OnBits(MutationOnBits):
    operator: Address
    """It fills `positions` and returns their count, or NaN. Each batch of runs sets the two."""
    positions: Address


@inlined
def _mutant(search: Search, settings: _OnBits, flips: Positions, copies: int) -> tuple[int, int]:
    answer = call_address(settings.operator, ())
    if math.isnan(answer):
        return NO_MUTANT, 0
    count = int(answer)
    positions = pointer(settings.positions, np.uint32)
    for i in range(count):
        flips[i] = positions[i]
    return count, 0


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
        return {"iteration": best_of_lambda(self.name, _mutant)}


ALGORITHM = Python()
