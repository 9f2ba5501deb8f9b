"""A user's algorithm: the best of λ offspring of an operator, or of what a search asks for."""

import math

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Address, Bits, Doubles, Positions
from oas._compiling.compiled.native import call_address
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.turn import Search
from oas._input.setting import OFFSPRING, Setting, Values
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.best_of import NO_MUTANT, MutationOnBits, best_of_lambda
from oas._search.algorithm_parts.turn import Parts
from oas._search.moves.flips import Offspring, OnBits, evaluate


class Asking(State):
    operator: Address
    """A callback that fills `positions` and returns their count, or NaN."""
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


class Asked(State):
    """Some of the strings that a search has asked for, so that few need a call of Python."""

    _is_empty_between_turns = True

    room: int = given()
    strings: Bits = given("room * n")
    values: Doubles = array("room")


class Searching(State):
    ask: Address
    """A callback that counts the strings that the search asks for, and sets the first ones."""
    go_on: Address
    """A callback that takes the values of the strings before `index`, and sets the next ones."""
    tell: Address
    """Each of these callbacks returns NaN to fail."""
    asked: Asked = given()
    is_entering: bool
    parents_fitness: float
    index: int
    positions: Positions = array("n", is_wiped=False)
    value: float
    """The fitness of the string that was evaluated last."""


@inlined
def _flips_to(search: Search, strings: Bits, row: int, flips: Positions) -> int:
    count = 0
    for position in range(search.n):
        flips[count] = position
        count += strings[row * search.n + position] != search.x[position]
    return count


@inlined
def _ask_and_tell(
    search: Search, settings: OnBits, state: Searching, fitness: float, allowance: int, copies: int
) -> Offspring:
    winner = search.flips
    if allowance < 1:
        return fitness, winner, 0, 0, 0
    state.is_entering = search.is_entering
    search.is_entering = False
    state.parents_fitness = fitness
    strings = call_address(state.ask, ())
    if not strings <= allowance:
        return strings if math.isnan(strings) else fitness, winner, 0, 0, 0
    asked = state.asked
    best = fitness
    winner_count = 0
    for index in range(int(strings)):
        state.index = index
        row = index % asked.room
        if row == 0 and index > 0 and math.isnan(call_address(state.go_on, ())):
            return math.nan, winner, 0, index, 0
        count = _flips_to(search, asked.strings, row, state.positions)
        state.value = evaluate(search, fitness, state.positions, count)
        asked.values[row] = state.value
        if math.isnan(state.value):
            return state.value, winner, 0, index + 1, 0
        if index == 0 or state.value > best:
            best = state.value
            winner_count = count
            for i in range(count):
                winner[i] = state.positions[i]
    if math.isnan(call_address(state.tell, ())):
        best = math.nan
    return best, winner, winner_count, int(strings), 0


class Python(Algorithm):
    settings = {
        "lambda": OFFSPRING,
        "mutate": Setting(None, is_object=True),
        "search": Setting(None, is_object=True),
        "version": Setting(None, is_object=True),
        "args": Setting(None, is_object=True),
    }
    fields = MutationOnBits

    def has_fixed_cost(self, values: Values) -> bool:
        return not values["search"]

    def on_bits(self, values: Values, n: int) -> Values:
        return {"population": values["lambda"]}

    def parts(self, values: Values, n: int) -> Parts:
        if values["search"]:
            return Parts(_ask_and_tell)
        return Parts(best_of_lambda(self.name, _mutant))


ALGORITHM = Python()
