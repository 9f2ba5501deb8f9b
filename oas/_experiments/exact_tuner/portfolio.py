"""The algorithms that the tuner may use."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from oas._plan.checking import checked_stage
from oas._plan.plan import Exits, Plan, PlanStage
from oas._plan.stage import Stage
from oas._plan.words import stage_text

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
    pays_for_offspring: bool = True
    """If not, no λ is hopeless."""

    @property
    def largest_lambda(self) -> int:
        return min(self.n, self.lambda_max)

    def member(self, index: int, lam: int | None = None) -> PlanStage:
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
        words = []
        for stage, is_tuned in zip(self.members, self.is_tuned, strict=True):
            text = stage_text(stage, with_lambda=stage.lam != 1)
            words.append(f"{text} λ≤{self.largest_lambda}" if cap and is_tuned else text)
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

    def rung(self, number: int) -> PlanStage:
        if number <= len(self._fixed):
            return self.member(self._fixed[number - 1])
        return self.member(self.is_tuned.index(True), number - self.rung_of(0))

    def grid(self, more_lambdas: Iterable[int] = ()) -> list[int]:
        rungs = set(range(1, len(self._fixed) + 1))
        if any(self.is_tuned):
            rungs.update(map(self.rung_of, [*lambda_grid(self.largest_lambda), *more_lambdas]))
        return sorted(rungs)

    def wide(self, rungs: list[int]) -> Plan:
        """A plan in form only: its exits spare the tables of a large λ far from the optimum."""
        exits = [Exits(distance=self._reach(number)) for number in rungs[1:]] + [Exits()]
        stages = (
            self.rung(number).with_exits(own) for number, own in zip(rungs, exits, strict=True)
        )
        return Plan(tuple(stages))

    def _reach(self, rung: int) -> int:
        """The largest distance at which it is worth a look."""
        if rung <= len(self._fixed) or not self.pays_for_offspring:
            return self.n
        return self.n * _HOPELESS**2 // (rung - self.rung_of(0)) ** 2
