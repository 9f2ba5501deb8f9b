"""The best of λ offspring of a user's operator."""

import math

from oas._algorithms._algorithm import Algorithm
from oas._algorithms._best_of import NO_MUTANT, MutationOnBits, best_of_lambda
from oas._algorithms._setting import OFFSPRING, Setting, Values
from oas._algorithms._turn import Parts
from oas._compiled.jit import inlined
from oas._compiled.memory import Address, Positions
from oas._compiled.native import call_address
from oas._compiled.state import State, array
from oas._compiled.turn import Search


class Asking(State):
    operator: Address
    """It fills `positions` and returns their count, or NaN."""
    positions: Positions = array("n", is_wiped=False)


@inlined
def _mutant(
    search: Search, settings: MutationOnBits, state: Asking, flips: Positions, copies: int
) -> tuple[int, int]:
    answer = call_address(state.operator, ())
    if math.isnan(answer):
        return NO_MUTANT, 0
    count = int(answer)
    for i in range(count):
        flips[i] = state.positions[i]
    return count, 0


class Python(Algorithm):
    settings = {
        "lambda": OFFSPRING,
        "mutate": Setting(None, is_object=True),
        "version": Setting(None, is_object=True),
    }
    fields = MutationOnBits
    state = Asking

    def on_bits(self, values: Values, n: int) -> Values:
        return {"population": values["lambda"]}

    def parts(self, values: Values) -> Parts:
        return Parts(best_of_lambda(self.name, _mutant))


ALGORITHM = Python()
