"""The variables of a rule's formulas, such as `lambda` and `k`, at one size."""

import re
from collections.abc import Callable
from functools import partial

from oas._errors import OasError
from oas._experiments.config.schema import Rule
from oas._input.formula import Formula, uses, whole
from oas._input.numbers import MAX_NUMBER
from oas._input.setting import MAX_LAMBDA


class FormulaValues:
    """Formulas may use each other's values, in any order."""

    def __init__(self, rule: Rule, n: int) -> None:
        self.n = n
        self.numbers: dict[str, int] = {}
        """By key, each whole number that has been worked out."""
        self.names: dict[str, Callable[[], int]] = {"n": lambda: n}
        self._under_way: set[str] = set()
        definitions = {
            "lambda_ea": ("lambdas.ea", rule.lambdas.ea, 1, MAX_LAMBDA),
            "lambda_ga": ("lambdas.ga", rule.lambdas.ga, 1, MAX_LAMBDA),
            "k": ("switch.k", rule.switch.k, 1, MAX_NUMBER),
            "D": ("switch.distance", rule.switch.distance, 0, MAX_NUMBER),
            "start": ("start", rule.start, 0, n),
            "target": ("target", rule.target, 0, n),
        }
        for name, (key, formula, least, most) in definitions.items():
            if formula is not None and not isinstance(formula, list):
                self.names[name] = partial(self.whole, key, formula, least, most)

    def whole(self, key: str, formula: Formula, least: int, most: int = MAX_NUMBER) -> int:
        if (key, formula) == ("lambdas.ga", "best"):
            from oas._experiments.exact_tuner.families import best_static_lambda

            formula = best_static_lambda(self.n)
        if key in self._under_way:
            raise OasError(f"{key}: {formula!r} depends on its own value")
        if self._under_way and uses(formula, "d"):
            raise OasError(f"{min(self._under_way)}: cannot use {key}, which is a formula in d")
        self._under_way.add(key)
        self.numbers[key] = whole(key, formula, self.names, least, most)
        self._under_way.remove(key)
        return self.numbers[key]

    def value(self, name: str) -> int | None:
        """None if the rule does not set it."""
        return self.names[name]() if name in self.names else None

    def filled_in(self, formula: str) -> str:
        """For a setting, which knows n, d and its own `lambda` but no other variable."""
        for name in self.names.keys() - {"n"}:
            if uses(formula, name):
                formula = re.sub(rf"\b{name}\b", str(self.value(name)), formula)
        return formula
