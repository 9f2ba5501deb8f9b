"""What a reader must know before trusting the figures of some runs."""

import numpy as np

from oas._plan.job import Job

_LUCKY_DRAWS = (
    "The function draws random numbers. Under noise, a success, an ERT and a best fitness are "
    "lucky draws, and the best string is worse than it seems: set `noisy`, or evaluate it again."
)


def caveats_of(
    job: Job, evaluations: np.ndarray, finished: np.ndarray, is_noisy: bool
) -> list[str]:
    """`evaluations` and `finished` have an entry for each run."""
    caveats = []
    if is_noisy and not job.problem.is_noisy:
        caveats.append(_LUCKY_DRAWS)
    at_the_start = evaluations[~finished] == 1
    if (job.budget or 0) > 1 and at_the_start.any():
        caveats.append(
            f"A budget of {job.budget:,} does not cover the first iteration, so a run ends with "
            "its start point. Raise it, or lower the population."
        )
    return caveats
