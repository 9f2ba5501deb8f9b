"""The settings of a stage's algorithm: their check, and their values on each level."""

import math
from collections.abc import Mapping
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from oas._algorithms._algorithm import MAX_LAMBDA, Setting, Values
from oas._errors import OasError
from oas._formula import evaluate, on_levels, uses, whole
from oas._numbers import compact, require_whole
from oas._plan.stage import Stage

MAX_N_WITH_D = 2**22
_OWN_LAMBDA = "lambda_ga"
"""What a formula's `lambda` is parsed as."""


def varies_by_level(stage: Stage) -> bool:
    return any(isinstance(value, str) for value in stage.given.values())


def values_of(stage: Stage, n: int, distances: np.ndarray | None = None) -> Values:
    """Of a checked stage. `distances` are needed if it varies by level."""
    return (
        _values(stage, n, distances) if varies_by_level(stage) else _static_values(stage, n, None)
    )


def _values(stage: Stage, n: int, distances: np.ndarray | None) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, setting in stage.method.settings.items():
        values[key] = _value(
            key, setting, stage.given.get(key, setting.default), n, distances, values
        )
    return values


_static_values = lru_cache(maxsize=4096)(_values)


def _value(
    key: str, setting: Setting, given: Any, n: int, d: np.ndarray | None, values: Mapping[str, Any]
) -> Any:
    if not isinstance(given, str):
        return given
    known = {"n": n, "d": d, _OWN_LAMBDA: values.get("lambda")}
    value = on_levels(key, given, {name: v for name, v in known.items() if v is not None})
    if setting.is_whole:
        value = np.maximum(1, np.floor(value * (1 + 1e-14) + 0.5))
    return value if np.ndim(value) else (int if setting.is_whole else float)(value)


def largest(setting: Setting, n: int) -> Any:
    most = n if setting.most == "n" else setting.most
    return int(min(most, MAX_LAMBDA)) if setting.is_whole else most


def checked_settings(stage: Stage, n: int, keys: Mapping[str, str]) -> dict[str, Any]:
    """Numbers, and formulas in d. `keys` has the name under which the user gave each setting."""
    checked: dict[str, Any] = {}
    for name, given in stage.given.items():
        setting, key = stage.method.settings[name], keys[name]
        lam = checked.get("lambda")
        if isinstance(setting.default, bool):
            if not isinstance(given, bool | np.bool_):
                raise OasError(f"{key}: must be true or false, not {given!r}")
            value: Any = bool(given)
        elif uses(given, "d") or (isinstance(lam, str) and uses(given, "(lambda|λ)")):
            value = _checked_formula(key, setting, given, n, Stage(stage.algorithm, lam or 1))
        else:
            value = _checked_number(key, setting, given, n, lam)
        default = setting.default
        if isinstance(default, str) and not isinstance(lam, str):
            default = _value(key, setting, default, n, None, checked)
        if name == "lambda" or value != default:
            checked[name] = value
    return checked


def _checked_number(key: str, setting: Setting, given: Any, n: int, lam: Any) -> float:
    names = {"n": lambda: n} | ({_OWN_LAMBDA: lambda: lam} if isinstance(lam, int) else {})
    least, most = setting.least, largest(setting, n)
    if setting.is_whole:
        if isinstance(given, str):
            return whole(key, given, names, int(least), most)
        return require_whole(key, given, int(least), most)
    value = evaluate(key, given, names) if isinstance(given, str) else given
    is_number = isinstance(given, str | Real) and not isinstance(given, bool)
    if not is_number or not _in_range(setting, number := float(min(value, 1e300)), n):
        raise OasError(f"{key}: must be {_range(setting, n)}, not {given!r}")
    return number


def _checked_formula(key: str, setting: Setting, formula: str, n: int, so_far: Stage) -> str:
    if not setting.may_use_d:
        raise OasError(f"{key}: cannot be a formula in d")
    if n > MAX_N_WITH_D:
        raise OasError(f"{key}: a formula in d goes up to n = {compact(MAX_N_WITH_D)}")
    d = np.arange(1.0, n + 1)
    lam = {} if so_far.method.settings["lambda"] is setting else values_of(so_far, n, d)
    values = np.broadcast_to(_value(key, setting, formula, n, d, lam), d.shape)
    if len(wrong := np.flatnonzero(~_in_range(setting, values, n))):
        found = f"{values[wrong[0]]:g} at d = {wrong[0] + 1}"
        raise OasError(f"{key}: must be {_range(setting, n)}, but {formula!r} is {found}")
    return "".join(formula.split())


def _in_range(setting: Setting, value: Any, n: int) -> Any:
    above = value > setting.least if setting.excludes_least else value >= setting.least
    return above & (value <= min(float(largest(setting, n)), 1e299))


def _range(setting: Setting, n: int) -> str:
    most = largest(setting, n)
    if math.isinf(most):
        return f"a number {'above' if setting.excludes_least else 'from'} {setting.least:g}"
    return f"a number from {setting.least:g} to {compact(most)}"
