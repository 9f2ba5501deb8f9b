"""What an algorithm declares of each of its settings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from oas._input.numbers import compact

MAX_LAMBDA = 2**24

PerLevel = Any
"""A number, or an array with one for each level. NumPy's arithmetic takes both alike."""
Values = Mapping[str, PerLevel]
"""The value of each of an algorithm's settings."""


@dataclass(frozen=True)
class Setting:
    default: bool | float | str | None
    """A flag, a number, a formula in n and lambda, or one of `choices`."""
    least: float = 0
    most: float | str = math.inf
    """A number, or `n`."""
    is_whole: bool = False
    excludes_least: bool = False
    may_use_d: bool = False
    """Whether it may be a formula in the distance."""
    is_quiet: bool = False
    """Whether it is no param while it is at its default."""
    is_for_the_turn: bool = False
    """Whether the turn reads it, and the algorithm does not."""
    choices: tuple[str, ...] = ()
    is_object: bool = False
    """Such as a table or a function. Its text is no formula."""

    def largest(self, n: int) -> float:
        most = n if isinstance(self.most, str) else self.most
        return int(min(most, MAX_LAMBDA)) if self.is_whole else most

    @property
    def is_number(self) -> bool:
        return not (self.choices or self.is_object or isinstance(self.default, bool))

    @property
    def takes_array(self) -> bool:
        """Whether its values on all levels can be handled at once."""
        return self.may_use_d or self.is_for_the_turn

    def allows(self, value: PerLevel, n: int) -> PerLevel:
        is_above = value > self.least if self.excludes_least else value >= self.least
        return is_above & (value <= min(float(self.largest(n)), 1e299))

    def range_at(self, n: int) -> str:
        most = self.largest(n)
        if math.isinf(most):
            return f"a number {'above' if self.excludes_least else 'from'} {self.least:g}"
        return f"a number from {self.least:g} to {compact(int(most))}"


POLICY = Setting(None, is_object=True)
"""Other settings, by level."""
PRACTICAL = Setting(False)
FROM_BEST = Setting(False, is_quiet=True)
"""Whether its stage starts from the best parent so far, and not from the current one."""
REMEMBER = Setting(False, is_quiet=True)
"""Whether its whole run evaluates no point twice."""
OFFSPRING = Setting(1, 1, MAX_LAMBDA, is_whole=True, may_use_d=True)
ONE_OFFSPRING = Setting(1, 1, 1, is_whole=True)
