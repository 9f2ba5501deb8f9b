"""Runtimes, simulated or exact."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from oas._analysis.solving import solve
from oas._errors import OasError, warn
from oas._experiments.config.initial import initial_code
from oas._input.formula import whole
from oas._input.numbers import require_flag, require_whole
from oas._interfaces.api.rules import (
    Portfolio,
    ProblemOrFunction,
    RuleOrPlan,
    built_problem,
    plan_for,
)
from oas._plan.job import DEFAULT_SEED, Job
from oas._plan.naming import DEFAULT_RUNS
from oas._plan.results.caveats import caveats_of
from oas._plan.results.expectation import Expectation
from oas._plan.results.summary import fixed_target, metrics, run_columns
from oas._problems.fitness._noise import with_noise
from oas._problems.spaces.product import SpaceOrSize, space_of
from oas._problems.spaces.space import Point
from oas._simulation import compute
from oas._simulation.abilities import MAX_RUNS
from oas._simulation.job_checks import checked_job


def simulate(
    rule: RuleOrPlan,
    n: SpaceOrSize,
    *,
    runs: int = DEFAULT_RUNS,
    problem: ProblemOrFunction = "onemax",
    engine: Literal["auto", "levels", "bits"] = "auto",
    start: int | None = None,
    target: int = 0,
    budget: int | None = None,
    seed: int = DEFAULT_SEED,
    portfolio: Portfolio | None = None,
    initial: object = None,
    optimum: float | None = None,
    maximize: bool = True,
    remember: bool = False,
    parallel: int | None = None,
    feasible: Callable[[Point], object] | None = None,
    noisy: bool = False,
) -> pd.DataFrame:
    """A row per seeded run, the same as in the command line's `runs.csv`.

    `problem` is a name, the keys of the `problem` group such as `{"name": "jump", "gap": 3}`, or
    a function as in `optimize`. With `parallel`, runs go in rounds of so many evaluations.
    """
    built = built_problem(problem, space_of("n", n, feasible), optimum, maximize, remember)
    if require_flag("noisy", noisy):
        built = with_noise(built, built.noise, noisy=True)
    plan = plan_for(rule, portfolio, built.space)
    first = initial_code(initial, built.space)
    job = checked_job(
        Job(plan, built, engine, start, target, budget, seed, first, parallel=parallel)
    )
    if not job.samples:
        raise OasError(f"engine: {engine} does not sample; call oas.exact")
    result = compute.simulate(job, 0, require_whole("runs", runs, 1, MAX_RUNS))
    rows = result.rows
    for caveat in caveats_of(job, rows["evaluations"], rows["finished"], result.is_noisy):
        warn(caveat)
    return pd.DataFrame(run_columns(job, result))


@dataclass(frozen=True)
class Exact:
    mean: float
    std: float
    """NaN from `limit`, and where the cost of an iteration is random."""
    metrics: Mapping[str, float]
    """Under the names that MLflow gets."""
    fixed_target: pd.Series
    """Mean evaluations by distance, which is n - fitness."""
    switch_distance: pd.Series
    """The chance of the first switch by distance. It sums to the chance of a switch."""
    approximate: bool
    why_infinite: str | None = None
    """Where a run can get stuck, if the mean is infinite."""


def exact(
    rule: RuleOrPlan,
    n: int,
    *,
    start: int | None = None,
    target: int = 0,
    engine: Literal["exact", "limit"] = "exact",
    problem: str | Mapping[str, object] = "onemax",
    portfolio: Portfolio | None = None,
) -> Exact:
    """Expected values. On OneMax, `engine="limit"` approximates them at any size."""
    n = whole("n", n, {}, 1)
    built = built_problem(problem, n)
    job = checked_job(Job(plan_for(rule, portfolio, n), built, engine, start, target))
    if job.samples:
        raise OasError(f"engine: {engine} samples; call oas.simulate")
    return exact_values(job, solve(job))


def exact_values(job: Job, result: Expectation) -> Exact:
    curve = fixed_target(job, result)
    return Exact(
        result.mean,
        result.std,
        metrics(job, result),
        pd.Series(curve["evaluations_mean"], curve["distance"]),
        pd.Series(result.switch_chances, result.switch_distances),
        approximate=job.engine == "limit",
        why_infinite=result.why_infinite or None,
    )
