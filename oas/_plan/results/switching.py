"""The bookkeeping of switches, for both engines that sample."""

from oas._compiling.compiled.jit import inlined
from oas._plan.results.runs import Run


@inlined
def note_switch(row: Run, fitness: float) -> None:
    if row.switches == 0:
        row.switch_fitness = fitness
        row.switch_evaluations = row.evaluations
    row.switches += 1
