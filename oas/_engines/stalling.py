"""Whether a run can get stuck on a level where its algorithm cannot improve."""

import numpy as np

from oas._plan.job import Job
from oas._plan.naming import stage_text
from oas._plan.settings import values_of, varies_by_level


def possible_stall(job: Job) -> str | None:
    """Where a stage without a way out cannot improve. It does not ask whether a run gets there.

    Off the two landscapes, a stage must manage what OneMax's last level asks: a single flip.
    """
    landscape, top = job.problem.landscape or "onemax", job.n if job.start is None else job.start
    for stage in job.plan:
        least = max(job.target, stage.distance or 0) + 1
        if stage.failures is not None or least > top:
            continue
        # An algorithm with fixed settings that can improve on a level can do so above it.
        levels = np.arange(least, top + 1.0) if varies_by_level(stage) else np.array([float(least)])
        able = stage.method.can_improve(values_of(stage, job.n, levels), job.n, levels, landscape)
        if not np.all(able):
            where = (
                f" at d = {levels[np.argmin(able)]:.0f}" if job.problem.landscape else " by one bit"
            )
            return f"{stage_text(stage.without_exits)} cannot improve{where}"
    return None
