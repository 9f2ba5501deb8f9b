"""The public `Stage`, which is how users and released jobs spell a plan.

It spreads the selector over the stages, and has `factor` and `beta` whatever its algorithm. Stored
identities, names and params hold this spelling. `checking.py` turns it into a `Plan`, and `spelled`
turns that back. All that is peculiar to it is known here alone.
"""

from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from frozendict import frozendict

from oas._algorithms import algorithm as algorithm_named
from oas._algorithms import names
from oas._errors import OasError
from oas._plan.plan import DRAW, Exits, FormulaInD, Plan, PlanStage, Selector
from oas._plan.settings import values_of

if TYPE_CHECKING:
    from oas._algorithm_parts.algorithm import Algorithm

Keyword = Any
"""Whatever a user has given, before its check."""

EXITS = ("failures", "distance", "successes", "fitness", "evaluations")
ROUTES = {
    "on_failures": ("next", "any"),
    "on_successes": ("previous", "first", "any"),
    "chosen_by": ("exits",),
}
"""Where exits lead, or who decides in their place. The first value is the default.

`chosen_by` is also `best`, or the name of any module in `_selectors`.
"""
OF_THE_SELECTOR = (*EXITS, *ROUTES, "weight")
"""All keywords that are no settings. A `weight` is the relative chance of being drawn."""
_ON_EVERY_STAGE = {"factor": 1.5, "beta": 2.5}


class _Default(int):
    """A number that the caller has not given."""


_DEFAULT_LAMBDA = _Default(1)


@dataclass(frozen=True, init=False)
class Stage:
    """An algorithm with its λ, its other settings as keywords, and its exits.

    These lead to the next stage: `failures` failed iterations in a row, a distance of at most
    `distance`, a fitness as good as `fitness`, and `evaluations` spent since it was entered.
    `successes` improving iterations in a row lead to the previous one. For the two GAs that vary
    λ, `lam` is its cap.
    """

    algorithm: str
    lam: Keyword
    failures: int | None
    distance: int | None
    successes: int | None
    factor: float
    beta: float
    more: tuple[tuple[str, Keyword], ...]
    """The other keywords. A stage from `oas.plan` has none that is at its default."""

    def __init__(
        self,
        algorithm: str,
        lam: int | str = _DEFAULT_LAMBDA,
        failures: int | None = None,
        distance: int | None = None,
        successes: int | None = None,
        factor: float | None = None,
        beta: float | None = None,
        more: tuple[tuple[str, Keyword], ...] = (),
        **keywords: Keyword,
    ) -> None:
        lam = keywords.pop("lambda", lam)
        others = sorted((dict(more) | keywords).items())
        fields = {
            "algorithm": algorithm,
            "lam": 1 if lam is _DEFAULT_LAMBDA else lam,
            "_lacks_lambda": lam is _DEFAULT_LAMBDA,
            "failures": failures,
            "distance": distance,
            "successes": successes,
            "factor": _default(algorithm, "factor") if factor is None else factor,
            "beta": _default(algorithm, "beta") if beta is None else beta,
            "more": tuple((key, value) for key, value in others if value is not None),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)  # It is frozen.

    def __getattr__(self, key: str) -> Keyword:
        """A keyword, which is None if it was left at its default."""
        if key.startswith("_") or key in ("algorithm", "more"):  # As while it is unpickled.
            raise AttributeError(key)
        more = dict(self.more)
        is_setting = self.algorithm in names() and key in self.method.settings
        if is_setting or key in (*more, *OF_THE_SELECTOR):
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
        values = values_of(PlanStage(self.algorithm, frozendict(self.given)), 1)
        return self.method.cost({**values, "practical": False}, 1)

    @property
    def given(self) -> dict[str, Keyword]:
        """The algorithm's settings that the stage holds."""
        held = {"lambda": self.lam, "factor": self.factor, "beta": self.beta, **dict(self.more)}
        return {key: held[key] for key in self.method.settings if key in held}

    @property
    def exits(self) -> dict[str, Keyword]:
        """With their routes, and its weight."""
        found = {key: getattr(self, key) for key in OF_THE_SELECTOR}
        return {key: value for key, value in found.items() if value is not None}

    def exit_distance(self, n: int) -> int:
        """Where n - fitness is the level: the highest one on which it is left at once, or -1."""
        return Exits(distance=self.distance, fitness=self.fitness).level(n)

    @property
    def without_exits(self) -> "Stage":
        return Stage(self.algorithm, **self.given)

    @property
    def identity(self) -> list[object]:
        exits = self.failures, self.distance, self.successes
        return [self.algorithm, self.lam, *exits, self.factor, self.beta, *self.more]


def lacks_lambda(stage: Stage) -> bool:
    """Whether its λ is 1 only as none was given."""
    return bool(vars(stage).get("_lacks_lambda"))


def with_settings(stage: Stage, **settings: Keyword) -> Stage:
    return replace(stage, **settings)


def spelled(plan: Plan) -> tuple[Stage, ...]:
    stages = [spelled_stage(stage, plan.selector) for stage in plan]
    for index, weight in enumerate(plan.selector.weights or ()):
        stages[index] = with_settings(stages[index], weight=weight)
    return tuple(stages)


def spelled_stage(stage: PlanStage, selector: Selector = Selector()) -> Stage:  # noqa: B008
    keywords: dict[str, Keyword] = dict(stage.salt)
    for name, value in stage.settings.items():
        keywords[name] = str(value) if isinstance(value, FormulaInD) else value
    for name in EXITS:
        keywords[name] = getattr(stage.exits, name)
    if stage.exits.returns_to_first:
        keywords["on_successes"] = "first"
    if selector.name == DRAW:
        keywords["on_failures"] = "any"
        if stage.exits.successes:
            keywords["on_successes"] = "any"
    elif not selector.is_ordered:
        keywords["chosen_by"] = selector.name
    return Stage(stage.algorithm, **keywords)


# `factor` and `beta`


def is_on_every_stage(name: str) -> bool:
    """Such a setting is accepted for any algorithm, and its params keep the decimal in 2.0."""
    return name in _ON_EVERY_STAGE


def _default(algorithm: str, name: str) -> Keyword:
    if algorithm in names() and name in algorithm_named(algorithm).settings:
        return algorithm_named(algorithm).settings[name].default
    return _ON_EVERY_STAGE[name]


def salt_of(stage: Stage, key: str) -> frozendict[str, float]:
    """The two, where they were given to an algorithm that does not have them."""
    salt = {}
    for name, least in (("factor", 1), ("beta", 0)):
        value = getattr(stage, name)
        if name in stage.method.settings or value == _ON_EVERY_STAGE[name]:
            continue
        if not isinstance(value, Real) or not float(value) > least:
            raise OasError(f"{key}: `factor` must be above 1 and `beta` above 0")
        salt[name] = float(value)
    return frozendict(salt)


def takes_shared_setting(algorithm: str, name: str, in_portfolio: bool) -> bool:
    """Whether a key directly under `algorithm` goes to this member or stage."""
    if is_on_every_stage(name):
        return in_portfolio
    return name in algorithm_named(algorithm).settings
