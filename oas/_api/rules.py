"""From a rule and a problem as the API takes them to a job."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from oas._config.problem import build_problem
from oas._config.rule import Resolver
from oas._config.schema import Rule, validated
from oas._config.shipped import options, shipped
from oas._engines.abilities import checked_job
from oas._errors import OasError
from oas._formula import Formula, whole
from oas._numbers import require_double, shortened
from oas._plan.checking import require_algorithm
from oas._plan.job import Job, UserSelector
from oas._plan.stage import Stage
from oas._problems._problem import Problem
from oas._user.incremental import Incremental

RuleOrPlan = str | Sequence[Stage] | Callable[..., Any]
"""A name, stages, or a selector."""
Portfolio = Sequence[str | Mapping[str, Any] | Stage]


def plan(
    rule: str,
    n: int,
    *,
    lambda_ea: Formula | None = None,
    lambda_ga: Formula | None = None,
    k: Formula | None = None,
    distance: Formula | None = None,
    successes: Formula | None = None,
    portfolio: Portfolio | None = None,
) -> tuple[Stage, ...]:
    """The stages of a rule at size n, with the command line's defaults and formulas.

    `rule` is an option of the `switch` group or of the `algorithm` group.
    """
    if rule not in (known := [*options("switch"), *options("algorithm")]):
        raise OasError(f"rule: {rule!r} is none of {', '.join(known)}")
    defaults = {"switch": "kfail", "algorithm": "ea_ga", "lambdas": "log"}
    settings = {
        group: dict(shipped(f"{group}/{rule if rule in options(group) else default}"))
        for group, default in defaults.items()
    }
    given = {"lambdas": {"ea": lambda_ea, "ga": lambda_ga}}
    given["switch"] = {"k": k, "distance": distance, "successes": successes}
    for group, values in given.items():
        for key, value in values.items():
            if value is not None and key not in settings[group]:
                raise OasError(f"{key}: the rule {rule} has no such setting")
            settings[group] |= {} if value is None else {key: _as_text(value)}
    if portfolio is not None:
        if rule not in options("switch"):
            raise OasError(f"portfolio: goes with a switching rule, and {rule} has its own")
        settings["algorithm"] = {"name": rule, "portfolio": _entries(portfolio)}
    return Resolver(validated(Rule, settings), whole("n", n, {}, 1)).plan()


def _as_text(value: object) -> object:
    return [*map(str, value)] if isinstance(value, list | tuple) else str(value)


def _entries(portfolio: Portfolio) -> object:
    def entry(member: object) -> object:
        if not isinstance(member, Stage):
            return member
        require_algorithm("portfolio", member.algorithm)
        return {"algorithm": member.algorithm, **member.given, **dict(member.more), **member.exits}

    return [*map(entry, portfolio)] if isinstance(portfolio, list | tuple) else portfolio


def job_for(
    rule: RuleOrPlan, portfolio: Portfolio | None, problem: Problem, *arguments: Any, **keys: Any
) -> Job:
    if callable(rule):
        name = getattr(rule, "__qualname__", type(rule).__qualname__)
        selector, rule = rule, "python"
        keys["selector"] = UserSelector(name, lambda: selector)
    if isinstance(rule, str):
        rule = plan(rule, problem.n, portfolio=portfolio)
    elif portfolio is not None:
        raise OasError("portfolio: goes with a rule's name or a selector; stages are one already")
    return checked_job(rule, problem, *arguments, **keys)


def built_problem(
    problem: Any, n: int, optimum: float | None = None, maximize: bool = True
) -> Problem:
    if callable(problem) or isinstance(problem, Incremental):
        name = getattr(getattr(problem, "patch", problem), "__qualname__", None) or repr(problem)
        optimum = None if optimum is None else require_double("optimum", optimum)
        return Problem(name, n, optimum, make_function=lambda: problem, maximize=maximize)
    if not isinstance(problem, str | Mapping):
        raise OasError(
            f"problem: must be a name, a mapping or a function, not {shortened(problem)}"
        )
    keys = {"name": problem} if isinstance(problem, str) else dict(problem)
    keys |= {} if optimum is None else {"optimum": optimum}
    return build_problem(keys | ({} if maximize else {"maximize": False}), n)
