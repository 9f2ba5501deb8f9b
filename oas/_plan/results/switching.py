"""The bookkeeping of switches, for both engines that sample."""

from oas._compiling.compiled.jit import inlined
from oas._plan.results.runs import RunRow


@inlined
def note_switch(row: RunRow, fitness: float) -> None:
    if row.switches == 0:
        row.switch_fitness = fitness
        row.switch_evaluations = row.evaluations
    row.switches += 1
