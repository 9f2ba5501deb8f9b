"""The algorithms that the tuner may use."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from oas._plan.checking import checked_stage
from oas._plan.naming import stage_text
from oas._plan.stage import Plan, Stage

_HOPELESS = 16
"""The best λ at distance d is below 3·√(n/d). One above this multiple is not looked at."""
_checked = lru_cache(maxsize=4096)(checked_stage)


def lambda_grid(most: int) -> list[int]:
    """Every λ up to 24, then steps of 10%."""
    steps = (round(24 * 1.1**step) for step in range(130))
    return sorted({min(lam, most) for lam in (*range(1, 24), *steps)})


@dataclass(frozen=True)
class Portfolio:
    n: int
    members: tuple[Stage, ...]
    """Not yet checked, as their settings may be formulas in their λ."""
    is_tuned: tuple[bool, ...]
    """Whether each one's λ is free."""
    lambda_max: int

    @property
    def largest_lambda(self) -> int:
        return min(self.n, self.lambda_max)

    def member(self, index: int, lam: int | None = None) -> Stage:
        stage = replace(self.members[index], lam=lam or self.members[index].lam)
        return _checked(stage, self.n, f"algorithm.portfolio.{index}")

    @cached_property
    def labels(self) -> list[str]:
        names = [stage.algorithm for stage in self.members]
        return [
            stage.algorithm if names.count(stage.algorithm) == 1 else stage_text(stage)
            for stage in self.members
        ]

    def text(self, cap: bool = False) -> str:
        """Such as `rls, ga λ≤1024`."""
        words = (
            stage_text(stage).replace("(1)", "") + f" λ≤{self.largest_lambda}" * (cap and tuned)
            for stage, tuned in zip(self.members, self.is_tuned, strict=True)
        )
        return ", ".join(dict.fromkeys(words))

    # A ladder's rungs are numbered from 1: first the fixed members, then a free one by its λ.
    # Beside a fixed member, that starts at λ = 2.

    @cached_property
    def _fixed(self) -> list[int]:
        return [index for index, tuned in enumerate(self.is_tuned) if not tuned]

    def rung_of(self, lam: int) -> int:
        return lam + max(0, len(self._fixed) - 1)

    @property
    def rungs(self) -> int:
        return self.rung_of(self.largest_lambda) if any(self.is_tuned) else len(self._fixed)

    def rung(self, number: int) -> Stage:
        if number <= len(self._fixed):
            return self.member(self._fixed[number - 1])
        return self.member(self.is_tuned.index(True), number - self.rung_of(0))

    def grid(self, more_lambdas: Iterable[int] = ()) -> list[int]:
        lambdas = [*lambda_grid(self.largest_lambda), *more_lambdas] * any(self.is_tuned)
        return sorted({*range(1, len(self._fixed) + 1), *map(self.rung_of, lambdas)})

    def wide(self, rungs: list[int]) -> Plan:
        """A plan in form only: its exits spare the tables of a large λ far from the optimum."""
        stages = [self.rung(number) for number in rungs]
        reaches = [
            self.n * _HOPELESS**2 // stage.lam**2 if number > len(self._fixed) else self.n
            for number, stage in zip(rungs, stages, strict=True)
        ]
        return tuple(
            replace(stage, distance=reach)
            for stage, reach in zip(stages, [*reaches[1:], None], strict=True)
        )
