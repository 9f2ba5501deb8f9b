"""What the three parts of a run on bit strings tell each other.

A selector sets up a turn, an algorithm takes it, and the problem evaluates. A turn ends at the
first success, or at one of its limits. Fitness is always to be maximised here.
"""

import numba
import numpy as np

from oas._compiled.memory import Address, Record, record

NO_LIMIT = 2**62


@record
class Turn(Record):
    # The same for all turns of a batch of runs.
    n: int
    x: Address
    """The parent."""
    rng: Address
    buffers: Address
    """Three rows of n positions."""
    memory: Address
    """A double for the algorithm, which is 0 when a stage is entered."""
    data: Address
    """What the problem's functions get first."""
    patched: Address
    accepted: Address
    """0 if the problem need not know."""
    poll: Address
    """It lets Python see a Ctrl-C, and returns NaN to end the search."""
    skips_copies: bool
    """Whether a copy of the parent may go unevaluated."""
    trail: Address
    """It leads to the best parent so far. Of several, that is the latest."""

    # From the selector.
    begins_phase: bool
    """Whether the stage is entered anew, even if it is the same as before."""
    stage: int
    """-1 before the first turn."""
    patience: int
    """The most failures. 0 passes through the stage."""
    wants_bests_only: bool
    """Whether the turn goes on after a success that is no new best, which saves time."""
    yields_phases: bool
    """Whether the turn ends when the algorithm ends a phase."""
    quota: int
    """No iteration begins after so many evaluations."""

    # From the loop.
    allowance: int
    """What is left of the budget. The problem adds one for each evaluation that is free."""
    before: float
    """The parent's fitness when the turn began."""
    best_before: float
    own: Address
    """Memory of the stage's own, which is 0 at the start of a run and lasts through it."""
    has_levels: bool
    """Whether the stage has other settings on each level."""

    # From the algorithm.
    fitness: float
    failures: int
    spent: int
    best: float
    """The fitness of the best parent so far."""
    has_succeeded: bool
    has_ended_phase: bool
    """Whether the algorithm has finished a round of its work, such as a cooling."""
    is_paused: bool
    """Whether it has come to another level, with whose settings the turn must go on."""


TURN = np.dtype(Turn)
TURN_TYPE = numba.from_dtype(TURN)
