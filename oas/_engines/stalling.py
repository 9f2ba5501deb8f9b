"""Whether a run can get stuck on a level where its algorithm cannot improve."""

import numpy as np

from oas._plan.job import Job
from oas._plan.naming import stage_text
from oas._plan.settings import values_of, varies_by_level
from oas._plan.stage import Plan


def possible_stall(job: Job) -> str | None:
    """Where a stage without a way out cannot improve. It does not ask whether a run gets there.

    Off the two landscapes, a stage must manage what OneMax's last level asks: a single flip.
    """
    if job.plan[0].on_failures or job.plan[0].chosen_by not in (None, "python"):
        return _stall(job, job.plan, job.target + 1)
    for stage in job.plan:
        if stage.failures is None and stage.evaluations is None:
            left_at = stage.exit_distance(job.n) if job.problem.landscape else 0
            if stall := _stall(job, (stage,), max(job.target, left_at) + 1):
                return stall
    return None


def _stall(job: Job, stages: Plan, least: int) -> str | None:
    """Where none of the stages can improve, from the level `least` up."""
    landscape, top = job.problem.landscape, job.n if job.start is None else job.start
    if least > top:
        return None
    # An algorithm with fixed settings that can improve on a level can do so above it.
    levels = (
        np.arange(least, top + 1.0)
        if any(map(varies_by_level, stages))
        else np.full(1, float(least))
    )
    able = np.zeros(len(levels), bool)
    for stage in stages:
        values = values_of(stage, job.n, levels)
        able |= stage.method.can_improve(values, job.n, levels, landscape or "onemax")
    if able.all():
        return None
    where = f"at d = {levels[able.argmin()]:.0f}" if landscape else "by one bit"
    return f"{' and '.join(stage_text(s.without_exits) for s in stages)} cannot improve {where}"
