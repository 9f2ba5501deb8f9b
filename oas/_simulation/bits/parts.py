"""A job's problem and selector, each in the form that the compiled loop calls."""

import math

import numpy as np

from oas._analysis.levelwise.best import choices_for
from oas._compiling.compiled.stream_numbers import RandomStream
from oas._compiling.compiled.turn import Turn
from oas._compiling.user.incremental import Incremental
from oas._errors import OasError
from oas._input.rounding import LAST_DIGITS
from oas._plan.job import Job
from oas._problems.fitness._problem import Problem
from oas._problems.fitness._quadratic.matrix import Quadratic
from oas._search.selectors import selector_kind
from oas._search.selectors._selector import CompiledSelector, Selection
from oas._simulation.bits import exits
from oas._simulation.bits.added_noise import AddedNoise
from oas._simulation.bits.evaluator import BuiltIn, Evaluator
from oas._simulation.bits.looked_up import LookedUp
from oas._simulation.bits.rounded import Rounded
from oas._simulation.bits.users.incremental import IncrementalEvaluator
from oas._simulation.bits.users.jitted import function_evaluator
from oas._simulation.bits.users.lookup import Lookup
from oas._simulation.bits.users.noise import Noise


def evaluator_for(job: Job, noise: Noise | None, x: np.ndarray, lookup: Lookup | None) -> Evaluator:
    problem = job.problem
    if noise is None:
        evaluator = _built_in(problem, job, x)
    elif isinstance(noise.function, Quadratic) and lookup is None:
        evaluator = _quadratic(noise.function, job, x)
    elif isinstance(noise.function, Incremental):
        evaluator = IncrementalEvaluator(problem, noise.function, goal_of(job))
    elif problem.noise:
        evaluator = function_evaluator(problem, noise.function, x, None)
    else:  # It does its own looking up, which saves a call through Python.
        return function_evaluator(problem, noise.function, x, lookup)
    if problem.noise:
        evaluator = AddedNoise(evaluator, job, goal_of(job), x)
    return LookedUp(evaluator, lookup, x, problem.sign) if lookup else evaluator


def _quadratic(function: Quadratic, job: Job, x: np.ndarray) -> Evaluator:
    size = function.form.n
    if size != job.n:
        raise OasError(f"n: is {job.n}, and the matrix of oas.quadratic has {size} rows")
    return _built_in(function.form.problem("quadratic", sign=job.problem.sign), job, x)


def _built_in(problem: Problem, job: Job, x: np.ndarray) -> Evaluator:
    if problem.rounding is None:
        return BuiltIn(problem)
    least_goal = goal_of(job) - slack_of(job) * problem.rounding.size
    return Rounded(problem, least_goal, x)


def selector_for(job: Job, turn: Turn) -> CompiledSelector:
    if job.plan.selector.is_automaton:
        return exits.build(job, choices_for(job))
    selector = job.plan.selector
    selection = Selection(
        job.problem,
        [stage.method for stage in job.plan],
        selector.weights,
        selector.settings,
        selector.user,
        entropy=lambda run: job.entropy(run, RandomStream.SELECTOR),
    )
    return selector_kind(selector.name).build(selection, turn)


def goal_of(job: Job) -> float:
    """The least fitness that counts as the optimum, when it is to be maximised. NaN if none."""
    optimum = job.problem.optimum
    if optimum is None:
        return math.nan
    return job.problem.sign * optimum - job.target - rounding_at(optimum, job.n)


def rounding_at(optimum: float, n: int) -> float:
    """The most by which a fitness may differ from the optimum, and yet count as equal."""
    return min(n * LAST_DIGITS * abs(optimum), 0.25)


def slack_of(job: Job) -> float:
    """As in `Loop`."""
    return job.n * LAST_DIGITS if job.problem.optimum == 0 else 0.0
