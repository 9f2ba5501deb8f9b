"""What the three parts of a run on bit strings tell each other.

A selector sets up a turn, an algorithm takes it, and the problem evaluates. A turn ends at the
first success, or at one of its limits.
"""

import numba
import numpy as np

NO_LIMIT = 2**62
TURN = np.dtype(
    [
        # The run. All but n and the last are addresses.
        ("n", np.int64),
        ("x", np.int64),
        ("rng", np.int64),
        ("buffers", np.int64),  # three rows of n positions
        ("memory", np.int64),  # a double for the algorithm, which is 0 when a stage is entered
        ("data", np.int64),
        ("patched", np.int64),
        ("accepted", np.int64),  # 0 if the problem need not know
        ("poll", np.int64),  # lets Python see a Ctrl-C, and returns NaN to end the search
        ("skips_copies", np.int64),  # whether a copy of the parent may go unevaluated
        # From the selector.
        ("stage", np.int64),  # -1 before the first turn
        ("patience", np.int64),  # the most failures; 0 passes through the stage
        ("quota", np.int64),  # no iteration begins after so many evaluations
        ("allowance", np.int64),  # what is left of the budget
        # From the algorithm. Fitness is to be maximised.
        ("before", np.float64),
        ("fitness", np.float64),
        ("failures", np.int64),
        ("spent", np.int64),
    ],
    align=True,
)
TURN_TYPE = numba.from_dtype(TURN)
