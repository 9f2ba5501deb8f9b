"""The bookkeeping of a switch, for both engines that sample."""

from typing import Any

from oas._compiled.jit import inlined


@inlined
def take_switch(state: Any, row: Any, fitness: float) -> int:
    """Note the switch in the run's row, and return the state that it leads to."""
    if row.switches == 0:
        row.switch_fitness, row.switch_evaluations = fitness, row.evaluations
    row.switches += 1
    return state.on_switch
