"""What an algorithm declares of each of its settings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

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
    choices: tuple[str, ...] = ()

    def largest(self, n: int) -> float:
        most = n if isinstance(self.most, str) else self.most
        return int(min(most, MAX_LAMBDA)) if self.is_whole else most


PRACTICAL = Setting(False)
FROM_BEST = Setting(False)
"""Whether its stage starts from the best parent so far, and not from the current one."""
ONE_OFFSPRING = Setting(1, 1, 1, is_whole=True)
