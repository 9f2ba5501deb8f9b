"""The tuner's settings."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import Field

from oas._analysis.stalling import possible_stall
from oas._errors import OasError, Obstacle
from oas._experiments.config.rule import Resolver
from oas._experiments.config.schema import (
    AlgorithmGroup,
    Formula,
    LambdasGroup,
    Rule,
    Storage,
    SwitchGroup,
    one_or_more,
    validated,
)
from oas._experiments.config.yaml_files import Tree
from oas._experiments.exact_tuner.bound import has_real_bound
from oas._experiments.exact_tuner.families import (
    SWITCHING_RULES,
    default_engine,
    default_lambda_max,
)
from oas._experiments.exact_tuner.portfolio import Portfolio
from oas._input.formula import sizes, whole
from oas._plan.checking import checked_plan
from oas._plan.job import ITERATIONS, Job, digest
from oas._plan.naming import DEFAULT_PORTFOLIO
from oas._plan.plan import Plan
from oas._plan.stage import Stage
from oas._problems.fitness import onemax
from oas._simulation.abilities import stage_obstacle
from oas._simulation.job_checks import checked_job

_MAX_EXACT_N = 2**20
_SEARCH_VERSION = 1
_USUAL_PROCESSORS = 64
"""The largest λ where iterations count. There a larger one is nearly always better."""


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
    count: Literal["evaluations", "iterations"] = "evaluations"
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
        if has_real_bound(self.job, portfolio):
            search.append("real λ")
        return [digest(search, label)[:32] for label in self.labels]


def tunings(config: Tree) -> list[Tuning]:
    """One per size in a composed config."""
    settings = validated(_Settings, config)
    return [_at_size(settings, n) for n in sizes(settings.n)]


def _at_size(settings: _Settings, n: int) -> Tuning:
    job = _job(settings, n)
    portfolio = _portfolio(settings, job)
    known = _possible_rules(portfolio, job)
    rules = known if settings.rules is None else settings.rules
    for name in rules:
        if name not in known:
            raise OasError(f"rules: {name!r} is none of {', '.join(known)}")
    return Tuning(
        job,
        settings.algorithm.name,
        portfolio,
        rules=tuple(dict.fromkeys(rules)),
        ladders=tuple(sorted(set(settings.m))),
        storage=settings.storage,
        fresh=settings.fresh,
    )


def _job(settings: _Settings, n: int) -> Job:
    engine = default_engine(n) if settings.engine == "auto" else settings.engine
    if engine == "exact" and n > _MAX_EXACT_N:
        raise OasError("n: the tuner's engine=exact goes up to 2^20; use engine=limit")
    names = {"n": lambda: n}
    start = None if settings.start is None else whole("start", settings.start, names, 0, n)
    target = whole("target", settings.target, names, 0, n)
    plan = checked_plan([Stage("ea")], n)
    return checked_job(Job(plan, onemax.build(n), engine, start, target, count=settings.count))


def _portfolio(settings: _Settings, job: Job) -> Portfolio:
    rule = Rule(
        algorithm=settings.algorithm, lambdas=LambdasGroup(ga=1), switch=SwitchGroup(name="kfail")
    )
    members, is_tuned = zip(*Resolver(rule, job.n).portfolio(), strict=True)
    tuned = [index for index in range(len(members)) if is_tuned[index]]
    if len({members[index] for index in tuned}) > 1:
        raise OasError("algorithm.portfolio: the members whose λ is tuned must be alike")
    if job.count == ITERATIONS:
        most = settings.lambda_max or _USUAL_PROCESSORS
        return Portfolio(job.n, members, is_tuned, most, pays_for_offspring=False)
    if settings.lambda_max:
        return Portfolio(job.n, members, is_tuned, settings.lambda_max)
    wide = Portfolio(job.n, members, is_tuned, default_lambda_max(job.n))
    if any(stage_obstacle(job.engine, wide.member(i, wide.largest_lambda), job) for i in tuned):
        return replace(wide, lambda_max=default_lambda_max(1))
    return wide


def _possible_rules(portfolio: Portfolio, job: Job) -> list[str]:
    """Each member that can finish alone, and the switching rules if there are several."""
    rules = []
    for index, is_tuned in enumerate(portfolio.is_tuned):
        stage = portfolio.member(index, portfolio.largest_lambda if is_tuned else None)
        found = stage_obstacle(job.engine, stage, job)
        if stage.varies_by_level:
            found = Obstacle("algorithm", "is not tuned with a formula in d or a policy")
        if found:
            key = "lambda_max" if is_tuned else f"algorithm.portfolio.{index}"
            raise OasError(f"{key}: with engine={job.engine}, {stage.algorithm} {found.cause}")
        stall = possible_stall(replace(job, plan=Plan((stage,))))
        if not stall:
            rules.append(portfolio.labels[index])
        elif index == len(portfolio.members) - 1:
            raise OasError(f"algorithm.portfolio: its last member must finish, but {stall}")
    if len(portfolio.members) > 1:
        rules += SWITCHING_RULES
    return rules
