"""A configuration: a job at one size, with its number of runs and its names."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from oas._errors import OasError
from oas._experiments.config.facts import facts_of
from oas._experiments.config.initial import initial_code, initial_for_a_config
from oas._experiments.config.overrides import is_shipped_ladder
from oas._experiments.config.problem import Builder, build_problem, built_problems
from oas._experiments.config.rule import Resolver
from oas._experiments.config.schema import Execution, Settings, validated
from oas._experiments.config.series import series_of
from oas._experiments.config.variables import FormulaValues
from oas._experiments.config.yaml_files import Tree
from oas._input.formula import sizes, whole
from oas._plan.job import MAX_BUDGET, Job, digest
from oas._problems.fitness._problem import Problem
from oas._simulation.abilities import MAX_PARALLEL, MAX_RUNS
from oas._simulation.job_checks import checked_job


@dataclass(frozen=True)
class Configuration:
    job: Job
    runs: int
    """1 for an engine that does not sample."""
    algorithm: str
    switch: str | None
    series: str
    """The rule with its formulas, which the sizes of one curve share."""
    facts: Mapping[str, str]
    """The same, key by key."""
    is_preset: bool
    """Whether it is a shipped ladder as it stands, so that its name says all."""
    case: str | None
    """The label of this configuration within a named experiment."""
    execution: Execution
    resolved: Tree
    """A config with numbers in place of formulas, which reruns it."""
    tuning: Mapping[str, str] = field(default_factory=dict)
    """Further params, if a tuner has chosen it."""

    @property
    def label(self) -> str:
        return self.case or self.series

    @property
    def identity(self) -> str:
        parts = self.job.identity, self.runs, self.algorithm, self.switch
        controller = self.job.plan.controller
        args = controller.args if controller else {}  # They are params, even of the same table.
        return digest(*parts, *self.tuning.items(), *args.items())[:32]


def configurations(
    config: Tree, case: str | None = None, build: Builder = build_problem
) -> list[Configuration]:
    """One per size and input file in a composed config."""
    settings = validated(Settings, config)
    if settings.jobs == 0:
        raise OasError("jobs: must be at least 1, or null or -1 for all cores")
    all_sizes: list[int] | list[None] = [None] if settings.n is None else sizes(settings.n)
    if settings.problem.get("space") is not None:  # It stands in place of n.
        all_sizes = [None]
    problems = built_problems(settings.problem, all_sizes, build)
    return [_at_size(config, settings, problem, case) for problem in problems]


def _at_size(config: Tree, settings: Settings, problem: Problem, case: str | None) -> Configuration:
    resolver = Resolver(settings, problem.n, problem.space)
    variables = resolver.variables
    plan = resolver.plan_with_user_selector()
    budget = None
    if settings.budget is not None:
        budget = variables.whole("budget", settings.budget, 1, MAX_BUDGET)
    parallel = None
    if settings.parallel is not None:
        parallel = variables.whole("parallel", settings.parallel, 1, MAX_PARALLEL)
    draft = Job(
        plan,
        problem,
        settings.engine,
        start=variables.value("start"),
        target=variables.value("target") or 0,
        budget=budget,
        seed=whole("seed", settings.seed, {}, 0),
        initial=initial_code(settings.initial, problem.space),
        parallel=parallel,
    )
    job = checked_job(draft)
    runs = whole("runs", settings.runs, {}, 1, MAX_RUNS)
    is_preset = is_shipped_ladder(config["algorithm"])
    return Configuration(
        job,
        runs if job.samples else 1,
        settings.algorithm.name,
        settings.switch.name if settings.switches else None,
        series_of(settings, job, is_preset),
        facts_of(settings, job, is_preset),
        is_preset,
        case,
        Execution(**{key: getattr(settings, key) for key in Execution.model_fields}),
        _resolved(config, variables, job, runs),
    )


def _resolved(config: Tree, variables: FormulaValues, job: Job, runs: int) -> Tree:
    resolved = copy.deepcopy(dict(config))
    resolved |= {"n": job.n, "engine": job.engine, "start": job.start, "target": job.target}
    resolved |= {"runs": runs, "seed": job.seed, "budget": job.budget, "cases": {}}
    resolved |= {"parallel": job.parallel}
    resolved["initial"] = initial_for_a_config(job.initial, job.problem.space)
    # A rerun may happen elsewhere, and a server's address may hold a password.
    resolved |= Execution().model_dump()
    resolved["problem"] |= {k: v for k, v in job.problem.params.items() if k in resolved["problem"]}

    for key, number in variables.numbers.items():
        *path, last = (int(step) if step.isdecimal() else step for step in key.split("."))
        holder: Any = resolved
        for step in path:
            holder = holder[step]
        if path and last in holder and not isinstance(holder[last], list):
            holder[last] = number
    return resolved
