"""The bookkeeping of switches, for both engines that sample."""

from typing import Any

from oas._compiled.jit import inlined


@inlined
def note_switch(row: Any, fitness: float) -> None:
    if row.switches == 0:
        row.switch_fitness = fitness
        row.switch_evaluations = row.evaluations
    row.switches += 1


@inlined
def note_spending(history: Any, point: int, spent: Any) -> None:
    """A run's history is empty if it is not kept."""
    if len(history):
        for stage in range(len(spent)):
            history[point, stage] = spent[stage]
