"""Optuna's distributions as variables of a space."""

import math
import warnings
from collections.abc import Sequence
from itertools import pairwise

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from oas._problems.spaces.kinds.choice import Choice
from oas._problems.spaces.kinds.integer import Integer
from oas._problems.spaces.kinds.real import Real
from oas._problems.spaces.variables import Variables

Numerical = FloatDistribution | IntDistribution
_LATEST_USES = 10


class Parameter:
    """It has a *value* in Optuna, and a *number* in the space."""

    variables: Variables
    numbers: Sequence[float] | None
    """One for each value, unless those are real."""
    usual: float
    """Its number where a trial has not asked for it."""

    def __init__(self, distribution: BaseDistribution) -> None:
        self._distribution = distribution

    def value(self, number: float) -> object:
        raise NotImplementedError

    def _number(self, internal: float) -> float:
        return internal

    def number(self, value: object) -> float | None:
        """None if the distribution does not hold the value."""
        try:
            internal = self._distribution.to_internal_repr(value)
        except ValueError:
            return None
        return self._number(internal) if self._distribution._contains(internal) else None


class _Categorical(Parameter):
    def __init__(self, distribution: CategoricalDistribution) -> None:
        super().__init__(distribution)
        self._choices = distribution.choices
        self.variables = Choice(len(self._choices))
        self.numbers = range(len(self._choices))
        self.usual = 0

    def value(self, number: float) -> object:
        return self._choices[int(number)]


class _Stepped(Parameter):
    def __init__(self, distribution: Numerical, step: float) -> None:
        super().__init__(distribution)
        self._low, self._high, self._step = distribution.low, distribution.high, step
        last = round((self._high - self._low) / step)
        self.variables = Integer(0, last)
        self.numbers = range(last + 1)
        self.usual = last // 2

    def value(self, number: float) -> object:
        return min(self._low + int(number) * self._step, self._high)

    def _number(self, internal: float) -> float:
        return round((internal - self._low) / self._step)


class _Continuous(Parameter):
    def __init__(self, distribution: FloatDistribution) -> None:
        super().__init__(distribution)
        low, high = distribution.low, distribution.high
        self.variables = Real(low, high, distribution.log)
        self.numbers = None
        self.usual = math.sqrt(low) * math.sqrt(high) if distribution.log else low / 2 + high / 2

    def value(self, number: float) -> object:
        return float(number)


class Rounded(Parameter):
    """Whole numbers on a logarithmic scale. A real number stands for the nearest one."""

    def __init__(self, distribution: IntDistribution) -> None:
        super().__init__(distribution)
        self._low, self._high = distribution.low, distribution.high
        self.variables = Real(self._low - 0.5, self._high + 0.5, log=True)
        self.numbers = range(self._low, self._high + 1)
        self.usual = round(math.sqrt(self._low * self._high))

    def value(self, number: float) -> object:
        return min(max(round(number), self._low), self._high)


def parameter_of(distribution: BaseDistribution) -> Parameter:
    if isinstance(distribution, CategoricalDistribution):
        return _Categorical(distribution)
    assert isinstance(distribution, Numerical)
    if isinstance(distribution, IntDistribution) and distribution.log:
        return Rounded(distribution)
    if distribution.step is not None:
        return _Stepped(distribution, distribution.step)
    assert isinstance(distribution, FloatDistribution)
    return _Continuous(distribution)


class Uses:
    """The distributions that trials have given one name."""

    def __init__(self, first: BaseDistribution) -> None:
        self._latest = [first]
        self._widest = first

    def add(self, distribution: BaseDistribution) -> None:
        self._latest = [*self._latest[1 - _LATEST_USES :], distribution]
        widest = self._widest
        if distribution != widest and isinstance(distribution, Numerical):
            assert isinstance(widest, Numerical)
            low, high = min(widest.low, distribution.low), max(widest.high, distribution.high)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Of an end that is not on the steps.
                self._widest = type(widest)(low, high, widest.log, widest.step)  # type: ignore[arg-type]

    @property
    def distribution(self) -> BaseDistribution:
        """The latest. But a range that keeps changing depends on other parameters."""
        changes = sum(one != other for one, other in pairwise(self._latest))
        return self._widest if changes > 1 else self._latest[-1]
