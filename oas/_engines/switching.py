"""The bookkeeping of a switch, for both engines that sample."""

from typing import Any

from oas._compiled.jit import inlined


@inlined
def note_switch(row: Any, fitness: float) -> None:
    if row.switches == 0:
        row.switch_fitness, row.switch_evaluations = fitness, row.evaluations
    row.switches += 1
