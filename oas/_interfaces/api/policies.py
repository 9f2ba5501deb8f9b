"""The best policy, as a table."""

from collections.abc import Mapping

import pandas as pd

from oas._errors import OasError
from oas._experiments.exact_tuner import policy
from oas._input.formula import whole
from oas._interfaces.api.rules import built_problem
from oas._plan.checking import checked_plan, require_algorithm
from oas._plan.job import Job
from oas._plan.stage import Stage, with_settings


def best_policy(
    stage: Stage | str, n: int, setting: str, *, problem: str | Mapping[str, object] = "onemax"
) -> pd.DataFrame:
    """The value of `setting` on each level that minimises the mean. It can go back in as `policy`.

    `remaining` has the mean evaluations from a level on. Where `coarse` is true, a random start
    almost never lands, and few values were tried.
    """
    n = whole("n", n, {}, 1)
    if not isinstance(stage, Stage):
        stage = Stage(stage)
    require_algorithm("stage", stage.algorithm)
    if policy.SEARCHED.get(stage.algorithm) != setting:
        known = ", ".join(f"{name} of {algorithm}" for algorithm, name in policy.SEARCHED.items())
        raise OasError(f"setting: {setting} of {stage.algorithm} is none of {known}")
    if stage.policy is not None:
        raise OasError("stage.policy: is what the search finds, so leave it out")
    plan = checked_plan([with_settings(stage, policy=policy.open_policy(setting))], n, "stage")
    job = Job(plan, built_problem(problem, n), "exact")
    policy.check_search(job)
    return pd.DataFrame(policy.best_policy(job, setting).columns(setting))
