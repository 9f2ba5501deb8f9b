"""The bookkeeping of switches, for both engines that sample."""

import numpy as np

from oas._compiled.jit import inlined
from oas._results.runs import Run


@inlined
def note_switch(row: Run, fitness: float) -> None:
    if row.switches == 0:
        row.switch_fitness = fitness
        row.switch_evaluations = row.evaluations
    row.switches += 1


@inlined
def note_spending(history: np.ndarray, point: int, spent: np.ndarray) -> None:
    """A run's history is empty if it is not kept."""
    if len(history):
        for stage in range(len(spent)):
            history[point, stage] = spent[stage]
