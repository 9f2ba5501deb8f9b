"""The values of a stage's settings, on each level where they vary."""

from functools import lru_cache

import numpy as np

from oas._algorithms._setting import PerLevel, Setting, Values
from oas._formula import on_levels
from oas._plan.plan import Plan, PlanStage

OWN_LAMBDA = "lambda_ga"
"""What a formula's `lambda` is parsed as."""


def values_of(stage: PlanStage, n: int, distances: np.ndarray | None = None) -> Values:
    """If it varies by level: at these distances, or else at all from 1 to n."""
    if not stage.varies_by_level:
        return _static_values(stage, n, None)
    return _values(stage, n, np.arange(1.0, n + 1) if distances is None else distances)


def _values(stage: PlanStage, n: int, distances: np.ndarray | None) -> Values:
    values: dict[str, PerLevel] = {}
    for name, setting in stage.method.settings.items():
        value = stage.settings.get(name, setting.default)
        if isinstance(value, str) and not setting.choices:
            variables = {"n": n, "d": distances, OWN_LAMBDA: values.get("lambda")}
            value = formula_value(name, setting, value, variables)
        values[name] = value
    return values


_static_values = lru_cache(maxsize=4096)(_values)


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
