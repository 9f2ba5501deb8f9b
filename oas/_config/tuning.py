"""The tuner's settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from oas._config.schema import Formula, Place, one_or_more, validated
from oas._engines.limits import MAX_TABLE_LAMBDA, checked_job
from oas._errors import OasError
from oas._formula import sizes, whole
from oas._plan.job import Job, digest
from oas._plan.stage import Stage
from oas._problems import onemax

_MAX_EXACT_N = 2**20
_SEARCH_VERSION = 1


class _Settings(Place):
    n: Any
    engine: Literal["auto", "exact", "limit"]
    start: Formula | None
    target: Formula
    rules: Annotated[list[Literal["ea", "ga", "distance", "kfail", "hh", "back"]], one_or_more]
    m: Annotated[list[Annotated[int, Field(ge=1, le=12)]], one_or_more]
    lambda_max: int = Field(ge=1, le=MAX_TABLE_LAMBDA)
    fresh: bool


@dataclass(frozen=True)
class Tuning:
    job: Job
    """The size, start, target and engine, with the EA alone for a plan."""
    rules: tuple[str, ...]
    ladders: tuple[int, ...]
    lambda_max: int
    place: Place
    fresh: bool

    @property
    def labels(self) -> list[str]:
        return [*self.rules, *(f"ladder m={m}" for m in self.ladders), "bound"]

    @property
    def identities(self) -> list[str]:
        search = [_SEARCH_VERSION, self.job.identity, self.labels, self.lambda_max]
        return [digest(search, label)[:32] for label in self.labels]


def tunings(config: Mapping[str, Any]) -> list[Tuning]:
    """One per size in a composed config."""
    from oas._tuner.families import default_engine

    settings, found = validated(_Settings, config), []
    for n in sizes(settings.n):
        engine = default_engine(n) if settings.engine == "auto" else settings.engine
        if engine == "exact" and n > _MAX_EXACT_N:
            raise OasError("n: the tuner's engine=exact goes up to 2^20; use engine=limit")
        names = {"n": n.__int__}
        start = None if settings.start is None else whole("start", settings.start, names, 0, n)
        target = whole("target", settings.target, names, 0, n)
        found.append(
            Tuning(
                checked_job([Stage("ea")], onemax.build(n), engine, start, target),
                tuple(dict.fromkeys(settings.rules)),
                tuple(sorted(set(settings.m))),
                settings.lambda_max,
                settings.place,
                settings.fresh,
            )
        )
    return found
