"""Local search that makes the moves in turn, in a random order that it keeps while its stage lasts.

Unlike RLS it wastes no evaluation on a move that it has just tried, so on bits it has tried all
after n failures.
"""

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Positions
from oas._compiling.compiled.state import State, array
from oas._compiling.compiled.turn import Search
from oas._input.setting import ONE_OFFSPRING, Values
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.descent import begin_sweep, keep_sweeping, next_in_sweep
from oas._search.algorithm_parts.turn import Parts
from oas._search.moves.flips import Offspring, OnBits, evaluate


class _Scanning(State):
    order: Positions = array("n", is_wiped=False)
    place: int
    """The index of the next bit in that order."""


@inlined
def _iteration(
    search: Search, settings: OnBits, state: _Scanning, fitness: float, allowance: int, copies: int
) -> Offspring:
    flips = search.flips
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    if search.is_entering:
        search.is_entering = False
        begin_sweep(search, state.order)
        state.place = 0
    count, state.place = next_in_sweep(search, state.order, state.place)
    value = evaluate(search, fitness, flips, count)
    keep_sweeping(search, value > fitness)
    return value, flips, count, 1, 0


class Scan(Algorithm):
    settings = {"lambda": ONE_OFFSPRING}
    state = _Scanning

    def parts(self, values: Values, n: int) -> Parts:
        return Parts(_iteration)


ALGORITHM = Scan()
