"""`phases`, with more credit for a new best. It suits a portfolio with many members."""

from oas._compiled.turn import Turn
from oas._plan.job import Job
from oas._selectors import phases
from oas._selectors._selector import CompiledSelector


def build(job: Job, turn: Turn) -> CompiledSelector:
    return phases.build(job, turn, credit=phases.Credit(reward=6.0, fading=0.9))
