"""The values that a trial may give a key."""

import math
from dataclasses import dataclass

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

Value = bool | int | float | str | None
Values = dict[str, Value]
"""By key."""


@dataclass(frozen=True)
class NumberRange:
    key: str
    low: float
    high: float
    is_log: bool = False
    is_whole: bool = False

    @property
    def samples(self) -> tuple[float, float]:
        """If these are allowed, the range is taken to be."""
        return (int(self.low), int(self.high)) if self.is_whole else (self.low, self.high)

    def rounded(self, value: Value) -> Value:
        """To a thousandth of the range or finer, which keeps names and commands short."""
        if not isinstance(value, float):
            return value
        step = min(self.high - self.low, value if self.is_log else math.inf) / 1000
        return min(max(round(value, -math.floor(math.log10(step))), self.low), self.high)

    def at(self, share: float) -> Value:
        """The value so far along the range. Each whole number has the half unit on either side."""
        margin = 0.5 if self.is_whole else 0.0
        low = self.low - margin
        high = self.high + margin
        if self.is_log:
            value = low ** (1 - share) * high**share
        else:
            value = low * (1 - share) + high * share
        least, most = self.samples
        return min(max(round(value) if self.is_whole else value, least), most)

    def neighbours(self, value: Value, step: float) -> list[Value]:
        """One on each side, within the range. On a linear scale, a step of 1 is a fifth of it."""
        assert isinstance(value, int | float)
        if self.is_log:
            below, above = value / (1 + step), value * (1 + step)
        else:
            distance = step * (self.high - self.low) / 5
            below, above = value - distance, value + distance
        if self.is_whole:
            below, above = min(round(below), value - 1), max(round(above), value + 1)
        least, most = self.samples
        return [self.rounded(max(below, least)), self.rounded(min(above, most))]

    @property
    def distribution(self) -> BaseDistribution:
        if self.is_whole:
            return IntDistribution(int(self.low), int(self.high), log=self.is_log)
        return FloatDistribution(self.low, self.high, log=self.is_log)


@dataclass(frozen=True)
class ValueList:
    key: str
    samples: tuple[Value, ...]

    def rounded(self, value: Value) -> Value:
        return value

    def at(self, share: float) -> Value:
        return self.samples[int(share * len(self.samples))]

    def neighbours(self, value: Value, step: float) -> list[Value]:
        return []

    @property
    def distribution(self) -> BaseDistribution:
        return CategoricalDistribution(self.samples)


Range = NumberRange | ValueList
