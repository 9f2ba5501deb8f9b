"""A configuration: a job at one size, with its number of runs and its names."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from oas._config.problem import Builder, build_problem
from oas._config.rule import Resolver
from oas._config.schema import Session, Settings, validated
from oas._engines.limits import MAX_BUDGET, MAX_RUNS, checked_job
from oas._errors import OasError
from oas._formula import sizes, whole
from oas._plan.job import Job, digest
from oas._problems.problem import Problem


@dataclass(frozen=True)
class Configuration:
    job: Job
    runs: int
    """1 for an engine that does not sample."""
    algorithm: str
    switch: str | None
    series: str
    """The rule with its formulas, which the sizes of one curve share."""
    case: str | None
    """Its label within a named experiment."""
    session: Session
    resolved: Mapping[str, Any]
    """A config with numbers in place of formulas, which reruns it."""

    @property
    def label(self) -> str:
        return self.case or self.series

    @property
    def identity(self) -> str:
        return digest(self.job.identity, self.runs, self.algorithm, self.switch)[:32]


def configurations(
    config: Mapping[str, Any], case: str | None = None, build: Builder = build_problem
) -> list[Configuration]:
    """One per size in a composed config."""
    settings = validated(Settings, config)
    if settings.jobs == 0:
        raise OasError("jobs: must be at least 1, or null or -1 for all cores")
    all_sizes: list[int] | list[None] = [None] if settings.n is None else sizes(settings.n)
    return [_at_size(config, settings, build(settings.problem, n), case) for n in all_sizes]


def _at_size(
    config: Mapping[str, Any], settings: Settings, problem: Problem, case: str | None
) -> Configuration:
    resolver = Resolver(settings, problem.n)
    job = checked_job(
        resolver.plan(),
        problem,
        settings.engine,
        resolver.variable("start"),
        resolver.variable("target") or 0,
        resolver.number("budget", settings.budget, 1, MAX_BUDGET),
        whole("seed", settings.seed, {}, 0),
    )
    runs = whole("runs", settings.runs, {}, 1, MAX_RUNS)
    switches = len(settings.algorithm.portfolio or []) == 2
    return Configuration(
        job,
        runs if job.samples else 1,
        settings.algorithm.name,
        settings.switch.name if switches else None,
        _series(settings, switches),
        case,
        Session(**{key: getattr(settings, key) for key in Session.model_fields}),
        _resolved(config, job, runs),
    )


def _series(settings: Settings, switches: bool) -> str:
    algorithm, lambdas = settings.algorithm, settings.lambdas
    portfolio = algorithm.portfolio or []
    words: dict[str, object] = {}
    if "ea" in portfolio and lambdas.ea != 1:
        words["λ_ea"] = lambdas.ea
    if "ga" in portfolio:
        words["λ"] = lambdas.ga
    if switches:
        words |= {"k": settings.switch.k, "D": settings.switch.distance}
        words["successes"] = settings.switch.successes
    words |= algorithm.model_dump(exclude_defaults=True, include={"factor", "beta", "lambda_max"})
    for index, stage in enumerate(algorithm.stages or []):
        words[str(index)] = "/".join(map(str, stage.model_dump(exclude_defaults=True).values()))
    words |= {"start": settings.start, "target": settings.target or None, "budget": settings.budget}
    shown = (
        f"{key}={value}".replace("lambda", "λ") for key, value in words.items() if value is not None
    )
    return " ".join([settings.switch.name if switches else algorithm.name, *shown])


def _resolved(config: Mapping[str, Any], job: Job, runs: int) -> dict[str, Any]:
    resolved = copy.deepcopy(dict(config))
    resolved |= {"n": job.n, "engine": job.engine, "start": job.start, "target": job.target}
    resolved |= {"runs": runs, "seed": job.seed, "budget": job.budget, "cases": {}}
    # A rerun may happen elsewhere, and a server's address may hold a password.
    resolved |= Session().model_dump()
    resolved["problem"] |= {k: v for k, v in job.problem.params.items() if k in resolved["problem"]}

    algorithm, first, last = resolved["algorithm"], job.plan[0], job.plan[-1]
    if algorithm.get("stages"):
        for settings, stage in zip(algorithm["stages"], job.plan, strict=True):
            settings |= {key: getattr(stage, key.replace("lambda", "lam")) for key in settings}
        return resolved
    resolved["lambdas"] |= {s.algorithm: s.lam for s in job.plan if s.algorithm in ("ea", "ga")}
    if len(job.plan) == 2:
        exits = {"k": first.failures, "distance": first.distance, "successes": last.successes}
        resolved["switch"] |= {key: value for key, value in exits.items() if value is not None}
    return resolved
