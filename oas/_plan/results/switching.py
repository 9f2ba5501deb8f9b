"""The bookkeeping of switches, for both engines that sample."""

from oas._compiled.jit import inlined
from oas._results.runs import Run


@inlined
def note_switch(row: Run, fitness: float) -> None:
    if row.switches == 0:
        row.switch_fitness = fitness
        row.switch_evaluations = row.evaluations
    row.switches += 1
