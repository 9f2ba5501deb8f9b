"""A plan is a short tuple of stages."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from oas._algorithms import algorithm as algorithm_named
from oas._algorithms import names

if TYPE_CHECKING:
    from oas._algorithms._algorithm import Algorithm

EXITS = ("failures", "distance", "successes", "fitness", "evaluations")
ROUTES = {
    "on_failures": ("next", "any"),
    "on_successes": ("previous", "first", "any"),
    "chosen_by": ("exits",),
}
"""Where exits lead, or who decides in their place. The first value is the default.

`chosen_by` is also `best`, or the name of any module in `_selectors`.
"""
ON_EVERY_STAGE = {"factor": 1.5, "beta": 2.5}
"""Two settings that a stage takes whatever its algorithm. Stored identities hold them."""


@dataclass(frozen=True, init=False)
class Stage:
    """An algorithm with its λ, its other settings as keywords, and its exits.

    These lead to the next stage: `failures` failed iterations in a row, a distance of at most
    `distance`, a fitness as good as `fitness`, and `evaluations` spent since it was entered.
    `successes` improving iterations in a row lead to the previous one. For the two GAs that vary
    λ, `lam` is its cap.
    """

    algorithm: str
    lam: Any
    failures: int | None
    distance: int | None
    successes: int | None
    factor: float
    beta: float
    more: tuple[tuple[str, Any], ...]
    """The other keywords. A checked stage has none that is at its default."""

    def __init__(
        self,
        algorithm: str,
        lam: int | str = 1,
        failures: int | None = None,
        distance: int | None = None,
        successes: int | None = None,
        factor: float | None = None,
        beta: float | None = None,
        more: tuple[tuple[str, Any], ...] = (),
        **keywords: Any,
    ) -> None:
        fields = {"algorithm": algorithm, "lam": keywords.pop("lambda", lam), "failures": failures}
        vars(self).update(fields, distance=distance, successes=successes)
        own = algorithm_named(algorithm).settings if algorithm in names() else {}
        for (key, default), value in zip(ON_EVERY_STAGE.items(), (factor, beta), strict=True):
            default = own[key].default if key in own else default  # type: ignore[assignment]
            vars(self)[key] = default if value is None else value
        given = sorted((dict(more) | keywords).items())
        vars(self)["more"] = tuple((key, value) for key, value in given if value is not None)

    def __getattr__(self, key: str) -> Any:
        """A keyword, which is None if it was left at its default."""
        more, name = dict(vars(self).get("more", ())), vars(self).get("algorithm")
        if key in (*more, *EXITS, *ROUTES) or (name in names() and key in self.method.settings):
            return more.get(key)
        raise AttributeError(key)

    @property
    def method(self) -> "Algorithm":
        return algorithm_named(self.algorithm)

    @property
    def family(self) -> str:
        return self.method.family

    @property
    def cost(self) -> int:
        """Evaluations per iteration, where that is one number."""
        from oas._plan.settings import values_of

        return self.method.cost({**values_of(self, 1), "practical": False}, 1)

    @property
    def given(self) -> dict[str, Any]:
        """The algorithm's settings that the stage holds."""
        held = {"lambda": self.lam, "factor": self.factor, "beta": self.beta, **dict(self.more)}
        return {key: held[key] for key in self.method.settings if key in held}

    @property
    def exits(self) -> dict[str, Any]:
        """With their routes."""
        return {key: v for key in (*EXITS, *ROUTES) if (v := getattr(self, key)) is not None}

    def exit_distance(self, n: int) -> int:
        """Where n - fitness is the level: the highest one on which it is left at once, or -1."""
        by_fitness = -1 if self.fitness is None else n - math.ceil(self.fitness)
        return max(-1 if self.distance is None else self.distance, by_fitness)

    @property
    def without_exits(self) -> "Stage":
        return Stage(self.algorithm, **self.given)

    @property
    def identity(self) -> list[object]:
        exits = self.failures, self.distance, self.successes
        return [self.algorithm, self.lam, *exits, self.factor, self.beta, *self.more]


Plan = tuple[Stage, ...]
