"""The mean evaluations of an agent's policy."""

import copy
import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from gymnasium.utils.env_checker import data_equivalence

from oas._analysis.solving import solve
from oas._analysis.stalling import possible_stall
from oas._errors import OasError
from oas._input.numbers import require_whole, shortened
from oas._interfaces.api.runtimes import Exact, exact_values
from oas._interfaces.gym.environments import Environment
from oas._interfaces.gym.wrapping import (
    AnyEnv,
    Policy,
    copy_of,
    inner_action,
    maps_anything,
    opaque_wrapper,
    outer_observation,
)
from oas._plan.job import DEFAULT_SEED, Job
from oas._plan.naming import DEFAULT_RUNS
from oas._plan.plan import BEST, Plan, Selector
from oas._plan.results.runs import ert_of
from oas._simulation.abilities import MAX_RUNS, obstacle

_CALLS_TO_TRUST = 2000
"""A policy must repeat itself over so many calls to pass for one that does not draw."""
_MOST_IDLE_STEPS = 10**7
"""Without a budget, an episode that is stuck for so long is an error."""


def score(
    env: AnyEnv,
    policy: Policy,
    *,
    runs: int = DEFAULT_RUNS,
    seed: int = DEFAULT_SEED,
) -> Exact:
    """The values of `oas.exact` for a function from an observation to an action.

    Where there are no exact ones, it warns, plays `runs` episodes, and sets `approximate`. The
    policy acts through the environment's wrappers.
    """
    _bare(env)
    if not callable(policy):
        raise OasError(f"policy: must be a function of an observation, not {shortened(policy)}")
    job_or_cause = _exact_job(env, policy)
    if isinstance(job_or_cause, Job):
        return _exact(job_or_cause)
    runs = require_whole("runs", runs, 2, MAX_RUNS)
    warnings.warn(f"score simulates {runs} episodes, as {job_or_cause}", stacklevel=2)
    return _simulated(copy_of(env), policy, runs, seed)


def _bare(env: AnyEnv) -> Environment:
    bare = getattr(env, "unwrapped", None)
    if not isinstance(bare, Environment):
        raise OasError(f"env: must be oas/Select-v0 or oas/Control-v0, not {shortened(env)}")
    return bare


def _exact(job: Job) -> Exact:
    result = solve(job, must_end=False)
    stall = None if math.isfinite(result.mean) else possible_stall(job)
    if stall:
        return _without_curves(math.inf, math.nan, {"evaluations_mean": math.inf}, False, stall)
    return exact_values(job, result)


def _without_curves(
    mean: float, std: float, metrics: dict[str, float], approximate: bool, why: str | None = None
) -> Exact:
    nothing = pd.Series(dtype=float)
    return Exact(mean, std, metrics, nothing, nothing, approximate, why)


def _exact_job(env: AnyEnv, policy: Policy) -> Job | str:
    """Or why there is none."""
    bare = _bare(env)
    problem = bare.job.problem
    if bare.history:
        return "the observations hold a history"
    if not problem.landscape:
        return "exact scores are for onemax and leadingones"
    if name := opaque_wrapper(env):
        return f"the wrapper {name} may change the steps"
    if maps_anything(env):
        env = copy_of(env)
        if not _shows_each_level_alike(env, policy):
            return "a wrapper's observations depend on more than the fitness"
    actions = _actions_by_level(env, policy)
    for _ in range(max(1, _CALLS_TO_TRUST // problem.n)):
        if _actions_by_level(env, policy) != actions:
            return "the policy gives different actions for one observation"
    used, choices = np.unique(actions, return_inverse=True)
    stages = tuple(bare.job.plan.stages[action] for action in used)
    selector = Selector(BEST, choices=(0, *choices.tolist()))
    job = Job(Plan(stages, selector), problem, "exact")
    found = obstacle("exact", job)
    if found and len(stages) == 1:  # One algorithm alone may accept losses.
        job = replace(job, plan=Plan(stages))
        found = obstacle("exact", job)
    return f"there are no exact values ({found})" if found else job


def _on_level(env: AnyEnv, fitness: float) -> object:
    return outer_observation(env, np.array([_bare(env).job.n, fitness], float))


def _shows_each_level_alike(env: AnyEnv, policy: Policy) -> bool:
    """In a trial, against what the wrappers make of each level beforehand."""
    bare = _bare(env)
    observation, _ = env.reset(seed=DEFAULT_SEED)
    expected = [copy.deepcopy(_on_level(env, fitness)) for fitness in range(bare.job.n + 1)]
    for _ in range(_CALLS_TO_TRUST):
        if not data_equivalence(observation, expected[int(bare.fitness)], exact=True):
            return False
        observation, _, terminated, truncated, _ = env.step(policy(observation))
        if terminated or truncated:
            observation, _ = env.reset()
    return True


def _actions_by_level(env: AnyEnv, policy: Policy) -> list[int]:
    """For d = 1 to n."""
    bare = _bare(env)
    levels = reversed(range(bare.job.n))
    return [bare.index_of(inner_action(env, policy(_on_level(env, f)))) for f in levels]


def _simulated(env: AnyEnv, policy: Policy, runs: int, seed: int) -> Exact:
    bare = _bare(env)
    if bare.budget is None and bare.job.problem.optimum is None:
        raise OasError("budget: the environment needs one, as its problem has no optimum")
    env.reset(seed=seed)
    evaluations, finished, best = np.array([_episode(env, policy) for _ in range(runs)]).T
    metrics = {
        "runs": runs,
        "success_rate": finished.mean(),
        "best_fitness_mean": best.mean(),
        "ert": ert_of(evaluations, finished),
    }
    mean = std = math.nan
    if finished.all():  # Else the mean would flatter the policy.
        mean = metrics["evaluations_mean"] = float(evaluations.mean())
        std = metrics["evaluations_std"] = float(evaluations.std(ddof=1))
    metrics = {name: float(value) for name, value in metrics.items()}
    return _without_curves(mean, std, metrics, approximate=True)


def _episode(env: AnyEnv, policy: Policy) -> tuple[int, bool, float]:
    """One episode's evaluations, whether it has finished, and its best fitness."""
    bare = _bare(env)
    sign = bare.job.problem.sign
    observation, _ = env.reset()
    best = sign * bare.fitness
    idle = 0
    terminated = truncated = False
    while not terminated and not truncated:
        observation, _, terminated, truncated, _ = env.step(policy(observation))
        idle += 1
        if sign * bare.fitness > best:
            best = sign * bare.fitness
            idle = 0
        if bare.budget is None and idle == _MOST_IDLE_STEPS:
            raise OasError(
                f"budget: the environment needs one, as the policy has stayed at the fitness "
                f"{sign * best:g} for {idle:,} steps"
            )
    return bare.evaluations, bare.has_finished, sign * best
