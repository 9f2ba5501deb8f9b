"""The tuner's settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import Field

from oas._config.rule import Resolver
from oas._config.schema import (
    AlgorithmGroup,
    Formula,
    LambdasGroup,
    Rule,
    Storage,
    SwitchGroup,
    one_or_more,
    validated,
)
from oas._engines.abilities import checked_job, stage_obstacle
from oas._engines.stalling import possible_stall
from oas._errors import OasError
from oas._formula import sizes, whole
from oas._plan.job import Job, digest
from oas._plan.naming import DEFAULT_PORTFOLIO
from oas._plan.settings import varies_by_level
from oas._plan.stage import Stage
from oas._problems import onemax
from oas._tuner.families import SWITCHING_RULES, default_engine, default_lambda_max
from oas._tuner.portfolio import Portfolio

_MAX_EXACT_N = 2**20
_SEARCH_VERSION = 1


class _Settings(Storage):
    algorithm: AlgorithmGroup = AlgorithmGroup.model_validate(
        {"name": "ea_ga", "portfolio": DEFAULT_PORTFOLIO}
    )
    n: Any
    engine: Literal["auto", "exact", "limit"]
    start: Formula | None
    target: Formula
    rules: Annotated[list[str], one_or_more] | None
    m: Annotated[list[Annotated[int, Field(ge=1, le=12)]], one_or_more]
    lambda_max: int | None = Field(ge=1)
    fresh: bool


@dataclass(frozen=True)
class Tuning:
    job: Job
    """The size, start, target and engine. Its plan does not matter."""
    algorithm: str
    """The name of the portfolio."""
    portfolio: Portfolio
    rules: tuple[str, ...]
    ladders: tuple[int, ...]
    storage: Storage
    fresh: bool

    @property
    def labels(self) -> list[str]:
        return [*self.rules, *(f"ladder m={m}" for m in self.ladders), "bound"]

    @property
    def series(self) -> list[str]:
        """The labels for figures and tables."""
        return [*self.labels[:-1], f"bound over {self.portfolio.text()}"]

    @property
    def is_plain(self) -> bool:
        """Whether names say all about the portfolio."""
        members = self.portfolio.members
        are_free = tuple(stage.method.tunes_lambda for stage in members) == self.portfolio.is_tuned
        return are_free and all(stage == Stage(stage.algorithm) for stage in members)

    @property
    def identities(self) -> list[str]:
        portfolio = self.portfolio
        search = [_SEARCH_VERSION, self.job.identity, self.labels, portfolio.lambda_max]
        if not self.is_plain or portfolio.labels != DEFAULT_PORTFOLIO:
            search += [[stage.identity for stage in portfolio.members], portfolio.is_tuned]
        return [digest(search, label)[:32] for label in self.labels]


def tunings(config: Mapping[str, Any]) -> list[Tuning]:
    """One per size in a composed config."""
    settings = validated(_Settings, config)
    return [_at_size(settings, n) for n in sizes(settings.n)]


def _at_size(settings: _Settings, n: int) -> Tuning:
    engine = default_engine(n) if settings.engine == "auto" else settings.engine
    if engine == "exact" and n > _MAX_EXACT_N:
        raise OasError("n: the tuner's engine=exact goes up to 2^20; use engine=limit")
    names = {"n": n.__int__}
    start = None if settings.start is None else whole("start", settings.start, names, 0, n)
    target = whole("target", settings.target, names, 0, n)
    job = checked_job([Stage("ea")], onemax.build(n), engine, start, target)

    rule = Rule(
        algorithm=settings.algorithm, lambdas=LambdasGroup(ga=1), switch=SwitchGroup(name="kfail")
    )
    members, are_free = zip(*Resolver(rule, n).portfolio(), strict=True)
    portfolio = Portfolio(n, members, are_free, settings.lambda_max or default_lambda_max(n))
    largest = (
        portfolio.member(i, portfolio.largest_lambda) for i, free in enumerate(are_free) if free
    )
    if not settings.lambda_max and any(stage_obstacle(engine, stage, job) for stage in largest):
        portfolio = replace(portfolio, lambda_max=default_lambda_max(1))
    if len({stage for stage, is_free in zip(members, are_free, strict=True) if is_free}) > 1:
        raise OasError("algorithm.portfolio: the members whose λ is tuned must be alike")
    stuck = []
    for index, is_free in enumerate(are_free):
        stage = portfolio.member(index, portfolio.largest_lambda if is_free else None)
        cause = "is not tuned with a formula in d" * varies_by_level(stage)
        if cause := cause or stage_obstacle(engine, stage, job) or "":
            key = "lambda_max" if is_free else f"algorithm.portfolio.{index}"
            raise OasError(f"{key}: with engine={engine}, {stage.algorithm} {cause}")
        stuck.append(possible_stall(replace(job, plan=(stage,))))
    if stuck[-1]:
        raise OasError(f"algorithm.portfolio: its last member must finish, but {stuck[-1]}")

    known = [label for label, stall in zip(portfolio.labels, stuck, strict=True) if not stall]
    known += SWITCHING_RULES * (len(members) > 1)
    rules = known if settings.rules is None else settings.rules
    for name in set(rules) - set(known):
        raise OasError(f"rules: {name!r} is none of {', '.join(known)}")
    rules, ladders = [*dict.fromkeys(rules)], tuple(sorted(set(settings.m)))
    name = settings.algorithm.name
    return Tuning(job, name, portfolio, tuple(rules), ladders, settings.storage, settings.fresh)
