"""`ga_one_fifth` as a controller, which is how it gets exact values.

Its λ is real. But it only ever moves by fourth roots of its factor, so it lies on one of two
lattices: one from 1 up, and one from its cap down.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from oas._errors import OasError
from oas._plan.controller import MAX_STATES
from oas._plan.exploring import controller_plan
from oas._plan.plan import Plan, PlanStage
from oas._plan.settings import values_of
from oas._plan.stage import Stage
from oas._search.algorithms.ga_one_fifth import growth_after_a_failure

_STEPS_PER_SUCCESS = 4
_DRIFT = 1e-9
"""More than rounding moves a simulated λ off its lattice."""
_VALUES_FOLLOWED = 20_000


class _Step(NamedTuple):
    is_from_the_cap: bool
    steps: int
    """Upwards."""


class OneFifthRule:
    start = _Step(False, 0)

    def __init__(self, stage: PlanStage, n: int) -> None:
        values = values_of(stage, n)
        self._cap = float(values["lambda"])
        self._factor = float(values["factor"])
        self._others = {k: v for k, v in stage.settings.items() if k not in ("lambda", "factor")}
        lattice = _STEPS_PER_SUCCESS * math.log(self._cap) / math.log(self._factor)
        if 2 * (lattice + 1) > MAX_STATES:
            raise OasError(f"a `factor` so near 1 that λ takes over {MAX_STATES:,} values")

    def stage(self, step: _Step) -> Stage:
        lam = self._lambda(step)
        population = self._population(lam)
        return Stage("ga", population, strength=lam, bias=1 / lam, **self._others)  # type: ignore[arg-type]

    def after(self, step: _Step, outcome: str) -> _Step:
        change = -_STEPS_PER_SUCCESS if outcome == "better" else 1
        step = step._replace(steps=step.steps + change)
        if self._lambda(step) <= 1 + _DRIFT:
            return self.start
        if self._lambda(step) >= self._cap * (1 - _DRIFT):
            return _Step(True, 0)
        return step

    def _lambda(self, step: _Step) -> float:
        anchor = self._cap if step.is_from_the_cap else 1.0
        return float(anchor * self._factor ** (step.steps / _STEPS_PER_SUCCESS))

    def _population(self, lam: float) -> int:
        """As the simulation rounds it. At a half, that depends on the last digits of its λ."""
        if abs(lam % 1 - 0.5) > _DRIFT * lam:
            return int(lam + 0.5)
        simulated = _simulated_values(self._cap, self._factor)
        populations = {int(value + 0.5) for value in simulated if math.isclose(value, lam)}
        if len(populations) != 1:
            raise OasError(
                f"λ = {lam:g}, which the simulation rounds up in some iterations and down in "
                "others. Change `factor` or the cap a little"
            )
        return populations.pop()


@lru_cache(maxsize=4)
def _simulated_values(cap: float, factor: float) -> list[float]:
    """The values of λ that the shortest histories give, by the arithmetic of the simulation."""
    values = [1.0]
    seen = set(values)
    changes = 1 / factor, growth_after_a_failure(factor)
    for lam in values:  # The list grows as it is read.
        for change in changes:
            following = max(min(lam * change, cap), 1.0)
            if following not in seen and len(values) < _VALUES_FOLLOWED:
                seen.add(following)
                values.append(following)
    return values


def as_controller(plan: Plan, n: int) -> Plan:
    """Any plan but `ga_one_fifth` alone stays as it is."""
    [stage, *others] = plan.stages
    is_alone = not others and plan.selector.is_ordered
    if is_alone and stage.algorithm == "ga_one_fifth" and not stage.varies_by_level:
        return _explored(stage, n)
    return plan


@lru_cache(maxsize=16)
def _explored(stage: PlanStage, n: int) -> Plan:
    return controller_plan("ga_one_fifth", OneFifthRule(stage, n), n)
