"""From the settings that a user gives to those of a `PlanStage` or a `Selector`."""

from collections.abc import Mapping
from numbers import Real

import numpy as np
from frozendict import frozendict

from oas._errors import OasError
from oas._input.formula import evaluate, uses, whole
from oas._input.numbers import compact, require_flag, require_whole
from oas._input.setting import PerLevel, Setting
from oas._plan.oddities import SELECTOR_PRESETS
from oas._plan.plan import BEST, FormulaInD, Selector, SettingValue
from oas._plan.policy import MAX_N_BY_LEVEL, Policy, is_replaced
from oas._plan.policy_checks import checked_policy
from oas._plan.settings import OWN_LAMBDA, formula_value
from oas._plan.stage import Keyword, Stage
from oas._search import selectors
from oas._search.algorithm_parts.user_part import Args, user_part


def checked_settings(
    stage: Stage, n: int, keys: Mapping[str, str]
) -> frozendict[str, SettingValue]:
    """`keys` has the name under which the user gave each setting."""
    given = stage.given
    declared = stage.method.settings_beside(given)
    checked: dict[str, SettingValue] = {}
    checked["lambda"] = _Check(keys["lambda"], declared["lambda"], n).value(given["lambda"])
    if "policy" in given:
        checked["policy"] = checked_policy(keys["policy"], given["policy"], declared, n)
    if "mutate" in declared:
        name = _operator_or_search(given, checked, keys)
        args = Args(keys["args"], given.get("args"), 2, 2 if name == "search" else 0)
        checked[name] = user_part(keys[name], given[name], given.get("version"), args)
    lam = _lambda_of(checked, declared["lambda"], n)
    for name in [name for name in given if name != "lambda" and not declared[name].is_object]:
        check = _Check(keys[name], declared[name], n, lam)
        value = check.value(given[name])
        if not check.is_default(value):
            checked[name] = value
    _check_temperature(checked, keys)
    in_effect = {name: checked[name] for name in given if name in checked}
    for name in [name for name in in_effect if is_replaced(checked.get("policy"), name)]:
        del in_effect[name]  # It must not tell two equal jobs apart.
    return frozendict({"lambda": 1} | in_effect)


def checked_selector(
    name: str, given: Mapping[str, Keyword], n: int, keys: Mapping[str, str]
) -> Selector:
    """`keys` has the name under which the user gave `chosen_by`, and each setting."""
    known = [BEST, *selectors.names(), *SELECTOR_PRESETS]
    if name not in known:
        raise OasError(f"{keys['chosen_by']}: {name!r} is none of {', '.join(known)}")
    name, preset = SELECTOR_PRESETS.get(name, (name, {}))
    declared = {} if name == BEST else selectors.selector_kind(name).settings
    checked = {}
    for setting, value in {**preset, **given}.items():
        key = keys.get(setting, setting)
        if setting not in declared:
            raise OasError(f"{key}: the selector {name} has no such setting")
        check = _Check(key, declared[setting], n)
        if not check.is_default(check.value(value)):
            checked[setting] = check.value(value)
    return Selector(name, settings=frozendict(checked))


def _operator_or_search(
    given: Mapping[str, Keyword], checked: Mapping[str, SettingValue], keys: Mapping[str, str]
) -> str:
    if ("mutate" in given) == ("search" in given):
        raise OasError(
            f"{keys['mutate']}: needs a function, or its place, such as my_file.py:name; or give a "
            "class as `search`, but not both"
        )
    if "mutate" in given:
        return "mutate"
    if checked["lambda"] != 1 or _column(checked, "lambda") is not None:
        raise OasError(f"{keys['lambda']}: a search decides itself how many strings it asks for")
    return "search"


def _lambda_of(checked: Mapping[str, SettingValue], setting: Setting, n: int) -> PerLevel:
    """As the formulas of other settings see it."""
    lam: PerLevel = checked["lambda"]
    if isinstance(lam, FormulaInD):
        lam = formula_value("lambda", setting, lam, {"n": n, "d": np.arange(1.0, n + 1)})
    tabled = _column(checked, "lambda")
    return lam if tabled is None else np.where(np.isnan(tabled), lam, tabled)


def _column(checked: Mapping[str, SettingValue], name: str) -> np.ndarray | None:
    policy = checked.get("policy")
    return policy.columns.get(name) if isinstance(policy, Policy) else None


def _check_temperature(checked: Mapping[str, SettingValue], keys: Mapping[str, str]) -> None:
    tabled = _column(checked, "temperature")
    is_given = "temperature" in checked
    if checked.get("accept") == "metropolis":
        if not is_given and (tabled is None or np.isnan(tabled).any()):
            raise OasError(f"{keys['accept']}: metropolis needs a `temperature`")
    elif is_given:
        raise OasError(f"{keys['temperature']}: goes with accept=metropolis, and with it alone")
    elif tabled is not None:
        raise OasError(f"{keys['policy']}: a temperature goes with accept=metropolis alone")


class _Check:
    """The check of one setting, at size n and with the stage's λ, if that is known yet."""

    def __init__(self, key: str, setting: Setting, n: int, lam: PerLevel = None) -> None:
        self._key = key
        self._setting = setting
        self._n = n
        self._lam = lam
        self._lambda_varies = isinstance(lam, np.ndarray)

    def value(self, given: Keyword) -> SettingValue:
        if isinstance(self._setting.default, bool):
            return require_flag(self._key, given)
        if self._setting.choices:
            return self._choice(given)
        if uses(given, "d") or (self._lambda_varies and uses(given, "(lambda|λ)")):
            return self._formula_in_d(given)
        return self._number(given)

    def is_default(self, value: SettingValue) -> bool:
        default = self._setting.default
        is_formula = isinstance(default, str) and not self._setting.choices
        if is_formula and not self._lambda_varies:
            variables = {"n": self._n, OWN_LAMBDA: self._lam}
            return value == formula_value(self._key, self._setting, str(default), variables)
        return value == default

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
            if self._setting.allows(number, self._n):
                return number
        raise OasError(f"{self._key}: must be {self._setting.range_at(self._n)}, not {given!r}")

    def _formula_in_d(self, formula: str) -> FormulaInD:
        key = self._key
        setting = self._setting
        n = self._n
        if not setting.may_use_d:
            raise OasError(f"{key}: cannot be a formula in d")
        if n > MAX_N_BY_LEVEL:
            raise OasError(f"{key}: a formula in d goes up to n = {compact(MAX_N_BY_LEVEL)}")
        d = np.arange(1.0, n + 1)
        lam = self._lam
        if self._lambda_varies and setting.is_whole:
            lam = np.floor(lam + 0.5)
        values = formula_value(key, setting, formula, {"n": n, "d": d, OWN_LAMBDA: lam})
        values = np.broadcast_to(values, d.shape)
        wrong = np.flatnonzero(~setting.allows(values, n))
        if len(wrong):
            found = f"{values[wrong[0]]:g} at d = {wrong[0] + 1}"
            raise OasError(f"{key}: must be {setting.range_at(n)}, but {formula!r} is {found}")
        return FormulaInD("".join(formula.split()))
