"""The phases of `phases`, one after the other. It shows what the sharing adds."""

from oas._compiled.turn import Turn
from oas._plan.job import Job
from oas._selectors import phases
from oas._selectors._selector import CompiledSelector


def build(job: Job, turn: Turn) -> CompiledSelector:
    return phases.build(job, turn, goes_in_turn=True)
