"""Environments in which an action is an algorithm, or its settings, for one iteration."""

import copy
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import gymnasium
import numpy as np
import pandas as pd
from gymnasium import spaces
from gymnasium.utils import EzPickle

from oas._errors import OasError, warn
from oas._experiments.config.initial import initial_bits
from oas._input.formula import whole
from oas._input.numbers import shortened
from oas._interfaces.api.rules import Portfolio, ProblemOrFunction, built_problem, plan_for
from oas._plan.checking import checked_stage
from oas._plan.job import MAX_BUDGET, Job, digest
from oas._plan.plan import PYTHON, Plan, PlanStage, Selector
from oas._plan.policy_checks import is_population
from oas._plan.spelling import spelled_stage
from oas._plan.stage import OF_THE_SELECTOR, Stage, with_settings
from oas._problems.fitness._problem import Problem
from oas._search.algorithm_parts.user_part import UserPart
from oas._simulation.bits.episode import Episode
from oas._simulation.job_checks import checked_job

_MOST_ACTIONS = 10_000
_AGENT = Selector(PYTHON, UserPart("agent", object))
"""To a job, the agent is a user's selector. It is never called."""

Info = dict[str, int]
_PROGRESS = ("_has_ended", "_evaluations", "_finishes_at", "_last_action", "_failures")
_OF_GYMNASIUM = ("_np_random", "_np_random_seed", "action_space", "spec")
"""With the episode's snapshot, these attributes are what a copy must take over."""


class Environment(gymnasium.Env[np.ndarray, int], EzPickle):
    """An episode is a run. The reward is minus the evaluations of the step."""

    shares_state = False
    """If so, an algorithm's state lasts from one of its actions to another."""

    def _set_up(
        self, stages: Sequence[PlanStage], problem: Problem, budget: int | None, history: bool
    ) -> None:
        if problem.noise or problem.is_noisy:
            raise OasError("problem: an environment takes no `noise`; give a function with `rng`")
        self.budget = None if budget is None else whole("budget", budget, {}, 1, MAX_BUDGET)
        self.history = history
        self.actions = tuple(map(spelled_stage, stages))
        """The `oas.Stage` that each action runs."""
        self._limit = self.budget or MAX_BUDGET
        plan = Plan(tuple(stages), _AGENT)
        if plan.remembers:
            raise OasError("portfolio: an environment has no archive, for `model` or `remember`")
        self.job = checked_job(Job(plan, problem, "bits", budget=self._limit))
        self._build_episode()
        self._has_failed = False
        """An error leaves the episode in the middle of an iteration."""
        self._n = problem.n
        self._sign = problem.sign
        self._count = len(stages)
        self._has_ended = True
        self._evaluations = 0
        self._finishes_at = math.nan
        self._last_action = -1
        self._failures = 0

        least, most = sorted(self._sign * bound for bound in self._episode.run.evaluator.bounds)
        bounds = [(0.0, float(problem.n)), (least, most)]
        if history:
            bounds += [(-1, len(stages) - 1), (0, self._limit), (0, self._limit)]
        low, high = np.array(bounds, float).T
        self.observation_space = spaces.Box(low, high, dtype=np.float64)
        self.action_space = spaces.Discrete(len(stages))  # type: ignore[assignment]

    def _build_episode(self) -> None:
        self._episode = Episode(self.job, self.shares_state)
        self._turn = self._episode.turn

    def reset(
        self, *, seed: int | None = None, options: Mapping[str, object] | None = None
    ) -> tuple[np.ndarray, Info]:
        initial = _initial_in(options or {}, self._n)
        super().reset(seed=seed)
        if self._has_failed or not self._episode.is_current:
            self._build_episode()
        self._has_failed = True
        self._episode.begin(int(self.np_random.integers(2**62)), initial)
        self._finishes_at = self._episode.run.driver.loop.finishes_at
        self._last_action = -1
        self._failures = 0
        self._evaluations = 1
        self._has_ended = self.has_finished
        self._has_failed = False
        return self._observation(), {"evaluations": 1}

    def step(self, action: int) -> tuple[np.ndarray, float, bool, bool, Info]:
        if self._has_failed:
            raise gymnasium.error.ResetNeeded("the episode has ended in an error; call reset")
        if not self._evaluations:
            raise gymnasium.error.ResetNeeded("call reset before step")
        action = self.index_of(action)
        self._has_failed = True  # Until the iteration is through.
        spent = 0 if self._has_ended else self._iterate(action)
        self._has_failed = False
        terminated = self._turn.fitness >= self._finishes_at
        truncated = not terminated and (spent == 0 or self._evaluations == self._limit)
        if (terminated or truncated) and not self._has_ended:
            self._has_ended = True
            self._episode.end()
        info = {"evaluations": self._evaluations}
        return self._observation(), float(-spent), terminated, truncated, info

    def __getstate__(self) -> dict[str, object]:
        """After an error, the copy needs a reset, as the environment itself does."""
        state = EzPickle.__getstate__(self)
        state["content"] = self._content
        state["attributes"] = {name: getattr(self, name, None) for name in _OF_GYMNASIUM}
        if self._evaluations and not self._has_failed:
            state["attributes"] |= {name: getattr(self, name) for name in _PROGRESS}
            state["episode"] = self._episode.run.snapshot()
        return state

    @property
    def _content(self) -> str:
        """A digest of the actions and the problem. A function has no content that oas can see."""
        problem = self.job.problem
        stages = [stage.identity for stage in self.actions]
        return digest(stages, None if problem.make_function else problem.identity)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A released pickle has the constructor's arguments alone."""
        type(self).__init__(self, *state["_ezpickle_args"], **state["_ezpickle_kwargs"])
        if state.get("content", self._content) != self._content:
            raise OasError("env: cannot be copied, as a file that it has read has changed since")
        attributes = state.get("attributes", {})
        for name, value in attributes.items():
            setattr(self, name, value)
        if "episode" in state:
            self._episode.run.restore(state["episode"])

    def __copy__(self) -> "Environment":
        """A copy shares the user's functions, and has its own generator and episode."""
        arguments = self._ezpickle_args, self._ezpickle_kwargs
        not_to_copy = {id(each): each for each in arguments}
        return copy.deepcopy(self, not_to_copy)

    def index_of(self, action: object) -> int:
        try:
            index = action.__index__()  # type: ignore[attr-defined]
        except (AttributeError, TypeError):
            index = -1
        if not 0 <= index < self._count:
            raise OasError(f"action: must be from 0 to {self._count - 1}, not {shortened(action)}")
        return index

    def _iterate(self, action: int) -> int:
        spent = self._episode.iterate(action)
        if spent:
            self._evaluations += spent
            self._failures = 0 if self._turn.has_succeeded else self._failures + 1
            self._last_action = action
        return spent

    @property
    def fitness(self) -> float:
        return self._sign * self._turn.fitness

    @property
    def has_finished(self) -> bool:
        return self._turn.fitness >= self._finishes_at

    @property
    def evaluations(self) -> int:
        return self._evaluations

    def _observation(self) -> np.ndarray:
        fitness = self._sign * self._turn.fitness
        if self.history:
            past = self._last_action, self._failures, self._evaluations
            return np.array((self._n, fitness, *past))
        return np.array((self._n, fitness))


class Select(Environment):
    """An action is the index of a member of the portfolio."""

    def __init__(
        self,
        n: int,
        problem: ProblemOrFunction = "onemax",
        portfolio: Portfolio | None = None,
        budget: int | None = None,
        history: bool = False,
        optimum: float | None = None,
        maximize: bool = True,
        render_mode: None = None,
    ) -> None:
        _refuse_rendering(render_mode)
        problem, portfolio = _own_copy(problem), _own_copy(portfolio)
        EzPickle.__init__(self, n, problem, portfolio, budget, history, optimum, maximize)
        n = whole("n", n, {}, 1)
        stages = plan_for(PYTHON, portfolio, n).stages
        self._set_up(stages, built_problem(problem, n, optimum, maximize), budget, history)


class Control(Environment):
    """An action is the index of a combination of `values`, whose last setting runs fastest."""

    shares_state = True

    def __init__(
        self,
        n: int,
        stage: Stage | str,
        values: Mapping[str, Iterable[object]],
        problem: ProblemOrFunction = "onemax",
        budget: int | None = None,
        history: bool = False,
        optimum: float | None = None,
        maximize: bool = True,
        render_mode: None = None,
    ) -> None:
        _refuse_rendering(render_mode)
        n = whole("n", n, {}, 1)
        stage, problem = _own_copy(stage), _own_copy(problem)
        lists = _own_copy(_lists(values))
        EzPickle.__init__(self, n, stage, lists, problem, budget, history, optimum, maximize)
        base = stage if isinstance(stage, Stage) else Stage(stage)
        if base.exits or set(lists) & set(OF_THE_SELECTOR):
            raise OasError("stage: takes no exits, as the agent decides")
        stages = [
            checked_stage(_with(base, dict(zip(lists, combination, strict=True))), n, "values")
            for combination in itertools.product(*lists.values())
        ]
        self._set_up(stages, built_problem(problem, n, optimum, maximize), budget, history)


def _own_copy(given: Any) -> Any:
    """A copy of the environment is built from its arguments, which the caller may change later.

    Functions stay the same objects.
    """
    if isinstance(given, Mapping):
        return {key: _own_copy(value) for key, value in given.items()}
    if isinstance(given, list):
        return [_own_copy(value) for value in given]
    if type(given) is tuple:
        return tuple(_own_copy(value) for value in given)
    if isinstance(given, np.ndarray | pd.DataFrame | pd.Series):
        return given.copy()
    if isinstance(given, Stage) and isinstance(dict(given.more).get("policy"), pd.DataFrame):
        return with_settings(given, policy=given.policy.copy())
    return given


def _initial_in(options: Mapping[str, object], n: int) -> str | None:
    for name in options:
        if name != "initial":
            warn(f"options: {shortened(name)} is ignored; reset knows only 'initial'")
    return initial_bits(options.get("initial"), n)


def _refuse_rendering(render_mode: object) -> None:
    if render_mode is not None:
        raise OasError(
            f"render_mode: must be None, as nothing is drawn, not {shortened(render_mode)}"
        )


def _lists(values: Mapping[str, Iterable[object]]) -> dict[str, list[object]]:
    is_mapping = isinstance(values, Mapping) and values
    if not is_mapping or not all(np.ndim(each) == 1 for each in values.values()):  # type: ignore[arg-type]
        raise OasError(f"values: must map settings to lists, not be {shortened(values)}")
    lists = {name: list(each) for name, each in values.items()}
    count = np.prod([float(len(each)) for each in lists.values()])
    if not 1 <= count <= _MOST_ACTIONS:
        raise OasError(f"values: must give 1 to {_MOST_ACTIONS:,} actions, not {count:,.0f}")
    return lists


def _with(stage: Stage, settings: dict[str, object]) -> Stage:
    """A real λ means what it means in a policy."""
    real = {k: v for k, v in settings.items() if is_population(k) and _is_fraction(v)}
    keywords = {name: value for name, value in settings.items() if name not in real}
    if real:
        if stage.policy is not None:
            raise OasError("values: a real λ does not go with a stage that has a policy")
        keywords["policy"] = lambda n, d: real
    return with_settings(stage, **keywords)


def _is_fraction(value: object) -> bool:
    return isinstance(value, Real) and not float(value).is_integer()
