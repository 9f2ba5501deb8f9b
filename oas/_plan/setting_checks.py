"""From the settings that a user gives to those of a `PlanStage`."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
from frozendict import frozendict

from oas._algorithms._setting import PerLevel, Setting
from oas._errors import OasError
from oas._formula import evaluate, uses, whole
from oas._numbers import compact, require_whole
from oas._plan.plan import FormulaInD, SettingValue
from oas._plan.settings import OWN_LAMBDA, formula_value
from oas._plan.stage import Keyword, Stage

MAX_N_WITH_D = 2**22


def checked_settings(
    stage: Stage, n: int, keys: Mapping[str, str]
) -> frozendict[str, SettingValue]:
    """`keys` has the name under which the user gave each setting."""
    declared = stage.method.settings
    checked: dict[str, SettingValue] = {}
    for name, given in stage.given.items():  # `lambda` comes first, and the others may use it.
        check = _Check(keys[name], declared[name], n, checked.get("lambda"), declared["lambda"])
        value = check.value(given)
        if name == "lambda" or not check.is_default(value):
            checked[name] = value
    if checked.get("accept") == "metropolis" and "temperature" not in checked:
        raise OasError(f"{keys['accept']}: metropolis needs a `temperature`")
    if checked.get("accept") != "metropolis" and "temperature" in checked:
        raise OasError(f"{keys['temperature']}: goes with accept=metropolis, and with it alone")
    return frozendict(checked)


class _Check:
    """Of one setting, at size n and with the stage's λ, if that is known yet."""

    def __init__(
        self, key: str, setting: Setting, n: int, lam: SettingValue | None, of_lambda: Setting
    ) -> None:
        self._key = key
        self._setting = setting
        self._n = n
        self._lam = lam
        self._of_lambda = of_lambda

    def value(self, given: Keyword) -> SettingValue:
        if isinstance(self._setting.default, bool):
            return self._flag(given)
        if self._setting.choices:
            return self._choice(given)
        follows_lambda = isinstance(self._lam, FormulaInD) and uses(given, "(lambda|λ)")
        if uses(given, "d") or follows_lambda:
            return self._formula_in_d(given)
        return self._number(given)

    def is_default(self, value: SettingValue) -> bool:
        default = self._setting.default
        is_formula = isinstance(default, str) and not self._setting.choices
        if is_formula and not isinstance(self._lam, FormulaInD):
            variables = {"n": self._n, OWN_LAMBDA: self._lam}
            return value == formula_value(self._key, self._setting, str(default), variables)
        return value == default

    def _flag(self, given: Keyword) -> bool:
        if not isinstance(given, bool | np.bool_):
            raise OasError(f"{self._key}: must be true or false, not {given!r}")
        return bool(given)

    def _choice(self, given: Keyword) -> str:
        choices = self._setting.choices
        if not isinstance(given, str) or given not in choices:
            raise OasError(f"{self._key}: {given!r} is none of {', '.join(choices)}")
        return given

    def _number(self, given: Keyword) -> float:
        names = {"n": lambda: self._n}
        if isinstance(self._lam, int):
            names[OWN_LAMBDA] = self._lam.__int__
        if self._setting.is_whole:
            limits = int(self._setting.least), int(self._setting.largest(self._n))
            if isinstance(given, str):
                return whole(self._key, given, names, *limits)
            return require_whole(self._key, given, *limits)
        if isinstance(given, str | Real) and not isinstance(given, bool):
            exact = evaluate(self._key, given, names) if isinstance(given, str) else given
            number = float(min(exact, 1e300))
            if is_in_range(self._setting, number, self._n):
                return number
        raise OasError(f"{self._key}: must be {range_of(self._setting, self._n)}, not {given!r}")

    def _formula_in_d(self, formula: str) -> FormulaInD:
        key = self._key
        setting = self._setting
        n = self._n
        if not setting.may_use_d:
            raise OasError(f"{key}: cannot be a formula in d")
        if n > MAX_N_WITH_D:
            raise OasError(f"{key}: a formula in d goes up to n = {compact(MAX_N_WITH_D)}")
        d = np.arange(1.0, n + 1)
        lam = self._lam
        if isinstance(lam, FormulaInD):
            lam = formula_value(key, self._of_lambda, lam, {"n": n, "d": d})
        values = formula_value(key, setting, formula, {"n": n, "d": d, OWN_LAMBDA: lam})
        values = np.broadcast_to(values, d.shape)
        wrong = np.flatnonzero(~is_in_range(setting, values, n))
        if len(wrong):
            found = f"{values[wrong[0]]:g} at d = {wrong[0] + 1}"
            raise OasError(f"{key}: must be {range_of(setting, n)}, but {formula!r} is {found}")
        return FormulaInD("".join(formula.split()))


def is_in_range(setting: Setting, value: PerLevel, n: int) -> PerLevel:
    is_above = value > setting.least if setting.excludes_least else value >= setting.least
    return is_above & (value <= min(float(setting.largest(n)), 1e299))


def range_of(setting: Setting, n: int) -> str:
    most = setting.largest(n)
    if math.isinf(most):
        return f"a number {'above' if setting.excludes_least else 'from'} {setting.least:g}"
    return f"a number from {setting.least:g} to {compact(int(most))}"
