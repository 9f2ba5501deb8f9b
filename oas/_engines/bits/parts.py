"""A job's problem, selector and stages, each in the form that the compiled loop calls."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib import import_module

import numpy as np

from oas._algorithms._acceptance import acceptance_of
from oas._algorithms._algorithm import Algorithm
from oas._algorithms._setting import Values
from oas._compiled.memory import Address
from oas._compiled.turn import Turn
from oas._engines.bits.evaluator import BuiltIn, Evaluator
from oas._engines.bits.loop import StageRow
from oas._engines.bits.noise import Noise
from oas._engines.bits.operator import Operator
from oas._engines.bits.rounded import Rounded
from oas._engines.bits.user_incremental import IncrementalEvaluator
from oas._engines.bits.user_jitted import function_evaluator
from oas._engines.levelwise.best import choices_for
from oas._errors import OasError
from oas._plan.job import Job
from oas._plan.plan import PlanStage
from oas._plan.settings import values_of
from oas._problems._problem import Problem
from oas._problems._quadratic.matrix import Quadratic
from oas._selectors import exits
from oas._selectors._selector import CompiledSelector
from oas._user.incremental import Incremental

_MOST_TABLED = 2**27
_ROUNDING = 2.0**-50
"""Per bit, relative to the optimum: eight times the most that one addition can lose."""


def evaluator_for(job: Job, noise: Noise | None, x: np.ndarray) -> Evaluator:
    if noise is None:
        return _built_in(job.problem, job, x)
    if isinstance(noise.function, Quadratic) and not job.problem.remembers:
        size = noise.function.form.n
        if size != job.n:
            raise OasError(f"n: is {job.n}, and the matrix of oas.quadratic has {size} rows")
        return _built_in(noise.function.form.problem("quadratic", sign=job.problem.sign), job, x)
    if isinstance(noise.function, Incremental):
        return IncrementalEvaluator(job.problem, noise.function, goal_of(job))
    return function_evaluator(job.problem, noise.function, x)


def _built_in(problem: Problem, job: Job, x: np.ndarray) -> Evaluator:
    if problem.rounding is None:
        return BuiltIn(problem)
    least_goal = goal_of(job) - slack_of(job) * problem.rounding.size
    return Rounded(problem, least_goal, x)


def selector_for(job: Job, turn: Turn) -> CompiledSelector:
    if job.plan.selector.is_automaton:
        return exits.build(job, choices_for(job))
    return import_module(f"oas._selectors.{job.plan.selector.name}").build(job, turn)


def goal_of(job: Job) -> float:
    """The least fitness that counts as the optimum, when it is to be maximised. NaN if none."""
    optimum = job.problem.optimum
    if optimum is None:
        return math.nan
    return job.problem.sign * optimum - job.target - min(job.n * _ROUNDING * abs(optimum), 0.25)


def slack_of(job: Job) -> float:
    """As in `Rules`."""
    return job.n * _ROUNDING if job.problem.optimum == 0 else 0.0


@dataclass(frozen=True)
class StageOnBits:
    take_turn: Address
    settings: np.ndarray
    """One record, or one for each level."""
    tables: list[np.ndarray]
    """What the records point to."""
    from_best: bool

    def calling(self, operator: Operator) -> "StageOnBits":
        settings = self.settings.copy()
        settings["operator"] = operator.callback.address
        settings["positions"] = operator.positions.ctypes.data
        return replace(self, settings=settings)

    def row(self, own: np.ndarray) -> StageRow:
        stride = self.settings.itemsize if len(self.settings) > 1 else 0
        settings = self.settings.ctypes.data
        return StageRow(
            self.take_turn, settings, stride, own.ctypes.data, own.nbytes, self.from_best
        )


@lru_cache(maxsize=16)
def stage_on_bits(stage: PlanStage, n: int) -> StageOnBits:
    method = stage.method
    values = values_of(stage, n)
    settings = np.zeros(n if stage.varies_by_level else 1, method.record)
    for field, value in acceptance_of(values)._asdict().items():
        settings[field] = value
    tables = []
    entries = 0
    for levels, part in _in_parts(method, values):
        fields, table = method.on_bits(part, n)
        for field, value in fields.items():
            settings[field][levels] = value
        if table is not None:
            settings["table"][levels] = table.ctypes.data
            tables.append(table)
            entries += len(table)
        if len(tables) > 1 and entries > _MOST_TABLED:
            raise OasError(
                f"policy: {stage.algorithm} needs a table of chances for each different row, and "
                "these would take over 1 GiB; use fewer different values"
            )
    return StageOnBits(method.turn.address, settings, tables, values["from_best"])


def _in_parts(method: Algorithm, values: Values) -> Iterator[tuple[np.ndarray | slice, Values]]:
    """The levels and their values, so that a setting that cannot be an array is one number."""
    arrays = [name for name, value in values.items() if np.ndim(value)]
    single = [k for k in arrays if not method.settings[k].may_use_d and k != "temperature"]
    if not single:
        yield slice(None), values
        return
    rows = np.column_stack([values[name] for name in single])
    _, groups, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    for levels in np.split(np.argsort(groups.ravel()), counts.cumsum()[:-1]):
        part = {**values, **{name: values[name][levels] for name in arrays}}
        yield levels, part | {name: values[name][levels[0]].item() for name in single}
