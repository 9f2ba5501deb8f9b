"""Bayesian optimisation: each offspring is the point that a model of the archive proposes.

The model itself is in `oas/_search/model`, and also tells when a phase is over.
"""

import math

from oas._compiling.compiled.fields import Sizes
from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Address, Positions
from oas._compiling.compiled.native import call_address
from oas._compiling.compiled.state import State, array
from oas._compiling.compiled.turn import Search
from oas._errors import OasError
from oas._input.setting import ONE_OFFSPRING, Values
from oas._problems.spaces.variables import MOST_VARIABLES
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.turn import Parts
from oas._search.moves.flips import Offspring, OnBits, evaluate


class Proposing(State):
    propose: Address
    """A callback that fills `positions` with the flips to a point, and counts them. NaN fails."""
    parents_fitness: float
    positions: Positions = array("n", is_wiped=False)
    ends_phase: bool
    """The callback sets it with a phase's last point."""


@inlined
def _iteration(
    search: Search, settings: OnBits, state: Proposing, fitness: float, allowance: int, copies: int
) -> Offspring:
    flips = state.positions
    if allowance < 1:
        return fitness, flips, 0, 0, 0
    if search.is_entering:
        search.is_entering = False
        state.ends_phase = False
    state.parents_fitness = fitness
    answer = call_address(state.propose, ())
    if math.isnan(answer):
        return answer, flips, 0, 0, 0
    count = int(answer)
    return evaluate(search, fitness, flips, count), flips, count, 1, 0


@inlined
def _ends_phase(search: Search, state: Proposing) -> bool:
    return state.ends_phase


class Model(Algorithm):
    settings = {"lambda": ONE_OFFSPRING}
    state = Proposing
    ends_phases = reads_archive = True

    def sizes(self, values: Values, n: int) -> Sizes:
        if n > MOST_VARIABLES:
            raise OasError(f"n: model goes up to {MOST_VARIABLES:,} bits")
        return {}

    def parts(self, values: Values, n: int) -> Parts:
        return Parts(_iteration, ends_phase=_ends_phase)


ALGORITHM = Model()
