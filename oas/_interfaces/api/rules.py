"""From a rule and a problem as the API takes them to a job."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from oas._compiling.user.incremental import Incremental
from oas._errors import OasError, warn
from oas._experiments.config.problem import build_problem
from oas._experiments.config.rule import Resolver
from oas._experiments.config.schema import Rule, validated
from oas._experiments.config.shipped import options, shipped
from oas._input.formula import Formula
from oas._input.numbers import require_double, shortened
from oas._plan.checking import checked_plan, require_algorithm
from oas._plan.exploring import Controller, controller_plan, is_controller
from oas._plan.plan import CONTROLLER, PYTHON, Plan
from oas._plan.spelling import spelled
from oas._plan.stage import Stage, lacks_lambda
from oas._problems.fitness._problem import Problem
from oas._problems.fitness.python import check_remember, require_fitting_space
from oas._problems.spaces.product import SpaceOrSize, space_of
from oas._problems.spaces.space import Space
from oas._search.algorithm_parts.user_part import user_part

RuleOrPlan = str | Sequence[Stage] | Controller | Callable[..., object]
"""A name, stages, a controller or its class, or a selector."""
Portfolio = Sequence[str | Mapping[str, object] | Stage]
ProblemOrFunction = str | Mapping[str, object] | Callable[..., object] | Incremental
ADVISED_RULE = "frugal2"
PAPERS_RULE = "kfail"
"""The paper's rule is also the default with a portfolio, as the advised rule has its own."""
_DEFAULT_OPTIONS = {"switch": "kfail", "algorithm": "ea_ga", "lambdas": "log"}


def plan(
    rule: str,
    n: SpaceOrSize,
    *,
    lambda_ea: Formula | None = None,
    lambda_ga: Formula | None = None,
    k: Formula | None = None,
    distance: Formula | None = None,
    successes: Formula | None = None,
    portfolio: Portfolio | None = None,
    weights: Sequence[Formula] | None = None,
) -> tuple[Stage, ...]:
    """Give the stages of a named rule at one size, with its settings changed as you like.

    Each setting may be a number, or a formula in n such as `"2*ln(n)"`.

    Parameters
    ----------
    rule : str
        The name of a rule or an algorithm: an option of the group `switch` or `algorithm`.
    n : int or space
        The number of bits, or a space.
    lambda_ea : number or str, optional
        The EA's offspring population size λ. In a switching rule it is ln n by default.
    lambda_ga : number or str, optional
        The same for the GA.
    k : number or str, optional
        The failed iterations in a row after which the rule switches.
    distance : number or str, optional
        The distance from the optimum at which the rule `"distance"` switches.
    successes : number or str, optional
        The successes in a row after which the rule switches back.
    portfolio : list, optional
        The algorithms that a switching rule chooses among: names, mappings or stages.
    weights : list, optional
        The relative probability or share of each algorithm, for a rule that takes weights.

    Returns
    -------
    tuple of Stage
        A rule for `optimize`, `simulate`, `exact` and `law`.

    Examples
    --------
    >>> first, second = oas.plan("kfail", 1024, lambda_ga="2*ln(n)", k=120)
    >>> first.algorithm, first.failures, second.algorithm, second.lam
    ('ea', 120, 'ga', 14)
    """
    keys: dict[str, dict[str, object]] = {
        "lambdas": {"ea": lambda_ea, "ga": lambda_ga},
        "switch": {"k": k, "distance": distance, "successes": successes, "weights": weights},
    }
    named = _named_plan(rule, space_of("n", n), portfolio, keys)
    if named.controller:
        raise OasError(
            f"rule: {rule} is a controller, and no list of stages. Give its name as the rule, or "
            f"oas.controllers.{named.controller.name}(n, …) to change its settings"
        )
    return spelled(named)


def _named_plan(
    rule: str, space: Space, portfolio: Portfolio | None, keys: Mapping[str, Mapping[str, object]]
) -> Plan:
    """`keys` has the values, by group, that replace the shipped ones unless they are None."""
    known = [*options("switch"), *options("algorithm")]
    if rule not in known:
        raise OasError(f"rule: {rule!r} is none of {', '.join(known)}")
    if rule == CONTROLLER:
        raise OasError("rule: give the controller itself, as an object or a class")
    own_group = "switch" if rule in options("switch") else "algorithm"  # Both have `python`.
    settings = {}
    for group, default in _DEFAULT_OPTIONS.items():
        option = rule if group == own_group else default
        settings[group] = dict(shipped(f"{group}/{option}"))
        for key, value in keys.get(group, {}).items():
            if value is None:
                continue
            if key not in settings[group]:
                raise OasError(f"{key}: the rule {rule} has no such setting")
            settings[group][key] = _as_text(value)
    if portfolio is not None:
        if rule not in options("switch"):
            raise OasError(f"portfolio: goes with a switching rule, and {rule} has its own")
        settings["algorithm"] = {"name": rule, "portfolio": _entries(portfolio)}
    return Resolver(validated(Rule, settings), space.n, space).plan()


def _as_text(value: object) -> object:
    return [*map(str, value)] if isinstance(value, list | tuple | np.ndarray) else str(value)


def _entries(portfolio: Portfolio) -> object:
    def entry(member: object) -> object:
        if not isinstance(member, Stage):
            return member
        require_algorithm("portfolio", member.algorithm)
        if member.family == "ga" and lacks_lambda(member) and member.policy is None:
            warn(
                f"portfolio: Stage({member.algorithm!r}) has λ = 1, as none is given, so it has "
                "nothing to cross over. Give it a λ, or write it as a mapping for the default at n"
            )
        return {"algorithm": member.algorithm, **member.given, **dict(member.more), **member.exits}

    return [*map(entry, portfolio)] if isinstance(portfolio, list | tuple) else portfolio


def plan_for(rule: RuleOrPlan, portfolio: Portfolio | None, n: int | Space) -> Plan:
    space = as_space(n)
    if isinstance(rule, str):
        return _named_plan(rule, space, portfolio, {})
    if is_controller(rule):
        if portfolio is not None:
            raise OasError("portfolio: a controller has its own stages, so leave it out")
        return controller_plan("rule", rule, space.n)
    if callable(rule):
        plan = _named_plan(PYTHON, space, portfolio, {})
        user = user_part("rule", rule)
        return replace(plan, selector=replace(plan.selector, user=user))
    if portfolio is not None:
        raise OasError("portfolio: goes with a rule's name or a selector; stages are one already")
    return checked_plan(cast(Sequence[Stage], rule), space.n)


def built_problem(
    problem: ProblemOrFunction,
    n: int | Space,
    optimum: float | None = None,
    maximize: bool = True,
    remember: bool = False,
) -> Problem:
    space = as_space(n)
    check_remember("remember", remember, problem)
    if callable(problem) or isinstance(problem, Incremental):
        require_fitting_space("f", problem, space)
        function = problem.patch if isinstance(problem, Incremental) else problem
        name = getattr(function, "__qualname__", None) or repr(problem)
        if optimum is not None:
            optimum = require_double("optimum", optimum)
        return Problem(
            name,
            space.n,
            optimum,
            make_function=lambda: problem,
            remembers=remember,
            maximize=maximize,
            own_space=space,
        )
    if not isinstance(problem, str | Mapping):
        raise OasError(
            f"problem: must be a name, a mapping or a function, not {shortened(problem)}"
        )
    keys: dict[str, object] = {"name": problem} if isinstance(problem, str) else dict(problem)
    if optimum is not None:
        keys["optimum"] = optimum
    if not maximize:
        keys["maximize"] = False
    built = build_problem(keys, space.n)
    if space.feasible:
        raise OasError("feasible: is for your own function")
    if not space.is_plain and space.identity != built.space.identity:
        own = shortened(built.space.given)
        raise OasError(f"n: {built.name} has its own space, {own}; give the number {space.n}")
    return built


def as_space(n: int | Space) -> Space:
    return n if isinstance(n, Space) else space_of("n", n)


def quadratic(Q: object) -> Callable[[np.ndarray], float]:
    """Make the function xᵀQx, which oas evaluates in constant time for a single flip.

    Parameters
    ----------
    Q : array or sparse matrix
        A square matrix.

    Returns
    -------
    callable
        A function of n bits, for `optimize` or `simulate`.

    Examples
    --------
    >>> f = oas.quadratic([[1, -3], [0, 2]])
    >>> oas.optimize(f, 2, budget=50, rule="anytime").best_x.tolist()
    [0, 1]
    """
    from oas._problems.fitness._quadratic.matrix import Quadratic

    return Quadratic(Q)
