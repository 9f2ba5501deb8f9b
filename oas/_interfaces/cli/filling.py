"""Filling numba's cache, by running a small job of each kind."""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import joblib

from oas._errors import OasWarning
from oas._experiments.config.shipped import options
from oas._experiments.sweep.progress import with_progress
from oas._experiments.sweep.workers import die_with
from oas._interfaces.api.laws import law
from oas._interfaces.api.optimizer import Optimizer
from oas._interfaces.api.optimizing import optimize
from oas._interfaces.api.rules import built_problem, plan_for
from oas._interfaces.api.runtimes import exact, simulate
from oas._plan.job import Job
from oas._problems.spaces.kinds.bits import Bits
from oas._problems.spaces.kinds.choice import Choice
from oas._problems.spaces.kinds.integer import Integer
from oas._problems.spaces.kinds.permutation import Permutation
from oas._problems.spaces.kinds.real import Real
from oas._problems.spaces.kinds.subset import Subset
from oas._simulation.bits.stages import turns_to_compile

SmallJob = Callable[[], object]

_N = 16
_TABLED_N = 2**13
"""From about here, transitions are interpolated."""
_BUDGET = 200
_NEED_MORE = ("python", "controller", "ladder", "ioh", "maxsat", "maxcut", "unitation")
"""They take a user's code or data."""
_WITH_EXACT_VALUES = ("kfail", "random", "best", "rls", "fast_ea", "ga_one_fifth")
_SPACE = {
    "bits": Bits(3),
    "choice": Choice(["a", "b", "c"]),
    "integer": Integer(0, 20),
    "real": Real(0, 1),
    "subset": Subset(5, 2),
    "order": Permutation(4),
}


def fill_the_cache() -> int:
    """Return the number of jobs. A process takes a whole group, whose jobs share much code."""
    groups = [list(_on_bits()), list(_by_probabilities()), list(_of_functions())]
    backend = {"backend": "loky", "initializer": die_with, "initargs": (os.getpid(),)}
    with joblib.parallel_config(**backend):
        parallel = joblib.Parallel(min(len(groups), joblib.cpu_count()), return_as="generator")
        done = parallel(joblib.delayed(_run_all)(group) for group in groups)
        return sum(with_progress("compiling", len(groups), done))


def _run_all(jobs: list[SmallJob]) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OasWarning)
        for job in jobs:
            job()
    return len(jobs)


def _shipped(group: str) -> list[str]:
    return [name for name in options(group) if name not in _NEED_MORE]


def _on_bits() -> Iterator[SmallJob]:
    small = partial(simulate, n=_N, runs=1, budget=_BUDGET, engine="bits")
    for rule in [*_shipped("algorithm"), *_shipped("switch")]:
        yield partial(small, rule)
        yield partial(_compile_each_stage, rule)
    for problem in _shipped("problem"):
        yield partial(small, "rls", problem=problem)


def _compile_each_stage(rule: str) -> None:
    """A short run does not enter them all."""
    job = Job(plan_for(rule, None, _N), built_problem("onemax", _N))
    for task in turns_to_compile(job):
        task()


def _by_probabilities() -> Iterator[SmallJob]:
    for rule in _WITH_EXACT_VALUES:
        yield partial(exact, rule, _N)
        yield partial(_quantile, rule, "onemax")
    for rule in ("kfail", "random", "rls", "fast_ea"):
        yield partial(simulate, rule, _TABLED_N, runs=1, engine="levels")
    yield partial(exact, "kfail", 2**40, engine="limit")
    for rule in ("ea", "rls", "fast_ea"):
        yield partial(_quantile, rule, "leadingones")
    for rule in ("ea", "ga", "fast_ea", "mahh"):
        yield partial(_quantile, rule, "jump")


def _quantile(rule: str, problem: str) -> None:
    law(rule, _N, problem=problem).ppf(0.5)


def _of_functions() -> Iterator[SmallJob]:
    for rule in ("frugal2", "anytime"):
        yield partial(optimize, sum, _N, budget=_BUDGET, rule=rule)
    yield partial(optimize, _length, _SPACE, budget=_BUDGET, rule="frugal2")
    yield _ask_once


def _length(point: object) -> int:
    return len(str(point))


def _ask_once() -> None:
    Optimizer(_N, rule="frugal2").ask()
