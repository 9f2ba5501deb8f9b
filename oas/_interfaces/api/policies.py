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
    """Find the value of one setting at each distance that gives the lowest mean runtime.

    Parameters
    ----------
    stage : Stage or str
        An algorithm, with its other settings.
    n : int
        The number of bits.
    setting : str
        The setting to choose, such as `"strength"` for RLS or `"lambda"` for the GA.
    problem : str or mapping, default "onemax"
        A built-in problem's name, or its keys, such as `{"name": "jump", "gap": 3}`.

    Returns
    -------
    DataFrame
        A row for each distance, which a `Stage` takes as its `policy`. The column `remaining` has
        the mean evaluations from there on. Where `coarse` is true, a random start almost never
        lands, and few values were tried.

    Examples
    --------
    >>> policy = oas.best_policy("rls", 50, "strength")
    >>> oas.exact([oas.Stage("rls", policy=policy)], 50).mean < oas.exact("rls", 50).mean
    True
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
