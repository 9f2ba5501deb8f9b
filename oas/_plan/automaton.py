"""The switching logic as a finite state machine, which is what all engines read.

A state either *works*, by running its stage until a success or until its patience ends, or is left
at once. Its exit is a list of **transitions**, each with a target and a probability. A success
leads to a state of its own that takes the exit, so a run that has just reached its target takes
none. `unrolling.py` makes an automaton from a plan's exits, or from its controller.
"""

from typing import NamedTuple

import numpy as np

from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Doubles, Stream, layout
from oas._compiling.compiled.streams import below, uniform

START = 0
NOWHERE = -1

# What picks one of a state's transitions.
NO_CHOICE, EVEN_DRAW, WEIGHTED_DRAW, BY_LEVEL = range(4)


class AutomatonState(NamedTuple):
    stage: int
    """-1 before the first one is chosen."""
    cost: int
    """Evaluations per iteration, for engines that take it as fixed."""
    patience: float
    """The state is left after this many failures in a row,"""
    distance: float
    """or at this distance or less,"""
    fitness: float
    """which is this fitness or more (NaN if there is none),"""
    evaluations: int
    """or after these in its stage."""
    on_success: int
    on_failure: int
    unswitched: int
    """Whether a run in it has yet to make its first switch."""
    from_best: bool = False
    """Whether entering its stage goes back to the best parent."""
    picked_by: int = NO_CHOICE
    first_transition: int = 0
    transitions: int = 0
    """How many. A state that is never left has none."""
    on_loss: int = NOWHERE
    """The state that follows in place of the exit, if the last failure was a worse offspring,"""
    on_refused_gain: int = NOWHERE
    """or a better one that its stage has not accepted."""
    origin: int = NOWHERE
    """The row of a controller's table that it stands for."""


STATE = layout(AutomatonState)


class Automaton(NamedTuple):
    states: np.ndarray
    targets: np.ndarray
    """For each transition: the state that it leads to."""
    probabilities: np.ndarray
    """The probability that each transition is taken, among the open ones."""
    switches: np.ndarray
    """Whether taking it is a switch."""
    cycle: int
    """The first state that a run may come back to on one level. Earlier ones only lead onward."""


@inlined
def open_transitions(state: AutomatonState, best_stage: int) -> range:
    """The transitions that a run may take on a level with this best stage."""
    if state.picked_by == BY_LEVEL:
        return range(state.first_transition + best_stage, state.first_transition + best_stage + 1)
    return range(state.first_transition, state.first_transition + state.transitions)


@inlined
def taken_transition(
    rng: Stream, probabilities: Doubles, state: AutomatonState, best_stage: int
) -> int:
    """One of `open_transitions`, by its probability."""
    if state.picked_by == NO_CHOICE:
        return state.first_transition
    if state.picked_by == BY_LEVEL:
        return state.first_transition + best_stage
    if state.picked_by == EVEN_DRAW:
        return state.first_transition + below(rng, state.transitions)
    last = state.first_transition + state.transitions - 1
    left = uniform(rng)
    for transition in range(state.first_transition, last):
        left -= probabilities[transition]
        if left < 0:
            return transition
    return last


def has_cycles(automaton: Automaton) -> bool:
    return automaton.cycle < len(automaton.states)
