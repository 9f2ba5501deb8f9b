"""The values of a stage's settings, on each level where they vary."""

from functools import lru_cache

import numpy as np

from oas._input.formula import on_levels
from oas._input.setting import PerLevel, Setting, Values
from oas._plan.plan import Plan, PlanStage
from oas._problems.spaces.space import Space

OWN_LAMBDA = "lambda_ga"
"""What a formula's `lambda` is parsed as."""


def values_of(stage: PlanStage, n: int, distances: np.ndarray | None = None) -> Values:
    """If it varies by level: at these distances, or else at all from 1 to n."""
    if not stage.varies_by_level:
        return _static_values(stage, n)
    if distances is None:
        distances = np.arange(1.0, n + 1)
    return _values(stage, n, distances, stage.policy.at(distances) if stage.policy else {})


def values_on(stage: PlanStage, space: Space) -> Values:
    values = values_of(stage, space.n)
    return values if space.is_plain else stage.method.on_space(values, space)


def values_given(stage: PlanStage, n: int, d: int, row: Values) -> Values:
    """On one level, if its policy had this row there."""
    own = stage.policy.at(np.array(d)) if stage.policy else {}
    values = _values(stage, n, float(d), {**own, **row})
    return {k: v.item() if isinstance(v, np.generic | np.ndarray) else v for k, v in values.items()}


@lru_cache(maxsize=4096)
def _static_values(stage: PlanStage, n: int) -> Values:
    return _values(stage, n, None, {})


def _values(stage: PlanStage, n: int, distances: PerLevel, tabled: Values) -> Values:
    values: dict[str, PerLevel] = {}
    real_lambda = None
    for name, setting in stage.method.settings.items():
        if name == "policy":
            continue
        value: PerLevel = stage.settings.get(name, setting.default)
        if isinstance(value, str) and setting.is_number:
            lam = values.get("lambda") if setting.is_whole else real_lambda
            value = formula_value(name, setting, value, {"n": n, "d": distances, OWN_LAMBDA: lam})
        if name in tabled:
            own = np.nan if value is None else value
            value = np.where(np.isnan(tabled[name]), own, tabled[name])
        if name == "lambda":
            real_lambda = value
        values[name] = np.floor(value + 0.5) if name in tabled and setting.is_whole else value
    return values


def formula_value(key: str, setting: Setting, formula: str, variables: Values) -> PerLevel:
    """Variables that are None are unknown to it."""
    known = {name: value for name, value in variables.items() if value is not None}
    value = on_levels(key, formula, known)
    if setting.is_whole:
        value = np.maximum(1, np.floor(value * (1 + 1e-14) + 0.5))
    if np.ndim(value):
        return value
    return int(value) if setting.is_whole else float(value)


def takes_losses(plan: Plan, n: int) -> bool:
    """Whether a run's parent can get worse."""
    return any(stage.method.takes_losses(values_of(stage, n, np.ones(1))) for stage in plan)
