"""A configuration: a job at one size, with its number of runs and its names."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from oas._algorithms import algorithm as algorithm_named
from oas._config.initial import initial_bits
from oas._config.overrides import is_shipped_ladder
from oas._config.problem import Builder, build_problem, built_problems
from oas._config.rule import Resolver
from oas._config.schema import Execution, Settings, validated
from oas._engines.abilities import MAX_BUDGET, MAX_RUNS, checked_job
from oas._errors import OasError
from oas._formula import sizes, whole
from oas._plan.job import Job, digest
from oas._plan.naming import DEFAULT_PORTFOLIO, initial_label
from oas._problems._problem import Problem


@dataclass(frozen=True)
class Configuration:
    job: Job
    runs: int
    """1 for an engine that does not sample."""
    algorithm: str
    switch: str | None
    series: str
    """The rule with its formulas, which the sizes of one curve share."""
    is_preset: bool
    """Whether it is a shipped ladder as it stands, so that its name says all."""
    case: str | None
    """Its label within a named experiment."""
    execution: Execution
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
    """One per size and input file in a composed config."""
    settings = validated(Settings, config)
    if settings.jobs == 0:
        raise OasError("jobs: must be at least 1, or null or -1 for all cores")
    all_sizes: list[int] | list[None] = [None] if settings.n is None else sizes(settings.n)
    problems = built_problems(settings.problem, all_sizes, build)
    return [_at_size(config, settings, problem, case) for problem in problems]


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
        resolver.selector(),
        initial_bits(settings.initial, problem.n),
    )
    runs = whole("runs", settings.runs, {}, 1, MAX_RUNS)
    switches = len(settings.algorithm.portfolio or []) >= 2
    is_preset = is_shipped_ladder(config["algorithm"])
    return Configuration(
        job,
        runs if job.samples else 1,
        settings.algorithm.name,
        settings.switch.name if switches else None,
        _series(settings, job, switches, is_preset),
        is_preset,
        case,
        Execution(**{key: getattr(settings, key) for key in Execution.model_fields}),
        _resolved(config, resolver, job, runs),
    )


def _series(settings: Settings, job: Job, switches: bool, is_preset: bool) -> str:
    algorithm, lambdas = settings.algorithm, settings.lambdas
    entries = algorithm.portfolio or algorithm.stages or []
    methods = [algorithm_named(entry.algorithm) for entry in entries]
    words: dict[str, object] = {}
    read = {
        m.lambda_key for m, e in zip(methods, entries, strict=True) if "lambda" not in e.settings
    }
    if algorithm.portfolio and "lambda" not in algorithm.settings:
        words |= {"λ_ea": lambdas.ea} if "lambdas.ea" in read and lambdas.ea != 1 else {}
        words |= {"λ": lambdas.ga} if "lambdas.ga" in read else {}
    if switches:
        words |= {"k": settings.switch.k, "D": settings.switch.distance}
        words |= {
            key: getattr(settings.switch, key) for key in ("successes", "fitness", "evaluations")
        }
    for key, value in algorithm.settings.items():
        defaults = (m.settings[key].default for m in methods if key in m.settings)
        words |= {key: value} if any(value != default for default in defaults) else {}
    words |= algorithm.model_dump(exclude_defaults=True, include={"lambda_max"})
    words |= {"start": settings.start, "target": settings.target or None, "budget": settings.budget}
    words |= {"initial": initial_label(job), "selector": job.selector and job.selector.name}

    rule = settings.switch.name if switches else algorithm.name
    members = [
        entry.algorithm + f"({_words(entry.settings)})" * bool(entry.settings) for entry in entries
    ]
    is_implied = is_preset or members == (DEFAULT_PORTFOLIO if switches else [rule])
    return " ".join(filter(None, [rule, "" if is_implied else ", ".join(members), _words(words)]))


def _words(values: Mapping[str, object]) -> str:
    shown = (key if v is True else f"{key}={v}" for key, v in values.items() if v is not None)
    return " ".join(shown).replace("lambda", "λ")


def _resolved(config: Mapping[str, Any], resolver: Resolver, job: Job, runs: int) -> dict[str, Any]:
    resolved = copy.deepcopy(dict(config))
    resolved |= {"n": job.n, "engine": job.engine, "start": job.start, "target": job.target}
    resolved |= {"runs": runs, "seed": job.seed, "budget": job.budget, "cases": {}}
    resolved["initial"] = job.initial
    # A rerun may happen elsewhere, and a server's address may hold a password.
    resolved |= Execution().model_dump()
    resolved["problem"] |= {k: v for k, v in job.problem.params.items() if k in resolved["problem"]}

    for key, number in resolver.numbers.items():
        *path, last = (int(step) if step.isdecimal() else step for step in key.split("."))
        holder: Any = resolved
        for step in path:
            holder = holder[step]
        if path and last in holder and not isinstance(holder[last], list):
            holder[last] = number
    return resolved
