"""Runtimes, simulated or exact."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from oas._api.rules import Portfolio, RuleOrPlan, built_problem, job_for
from oas._config.initial import initial_bits
from oas._engines import compute
from oas._engines.abilities import MAX_RUNS
from oas._errors import OasError
from oas._formula import whole
from oas._numbers import require_whole
from oas._plan.job import DEFAULT_SEED
from oas._plan.naming import DEFAULT_RUNS
from oas._results.summary import fixed_target, metrics, run_columns
from oas._user.incremental import Incremental


def simulate(
    rule: RuleOrPlan,
    n: int,
    *,
    runs: int = DEFAULT_RUNS,
    problem: str | Mapping[str, Any] | Callable[[np.ndarray], Any] | Incremental = "onemax",
    engine: Literal["auto", "levels", "bits"] = "auto",
    start: int | None = None,
    target: int = 0,
    budget: int | None = None,
    seed: int = DEFAULT_SEED,
    portfolio: Portfolio | None = None,
    initial: Any = None,
    optimum: float | None = None,
    maximize: bool = True,
) -> pd.DataFrame:
    """A row per seeded run, the same as in the command line's `runs.csv`.

    `problem` is a name, the keys of the `problem` group such as `{"name": "jump", "gap": 3}`, or
    a function as in `optimize`.
    """
    n = whole("n", n, {}, 1)
    built, bits = built_problem(problem, n, optimum, maximize), initial_bits(initial, n)
    job = job_for(rule, portfolio, built, engine, start, target, budget, seed, initial=bits)
    if not job.samples:
        raise OasError(f"engine: {engine} does not sample; call oas.exact")
    result = compute.simulate(job, 0, require_whole("runs", runs, 1, MAX_RUNS))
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


def exact(
    rule: RuleOrPlan,
    n: int,
    *,
    start: int | None = None,
    target: int = 0,
    engine: Literal["exact", "limit"] = "exact",
    problem: str | Mapping[str, Any] = "onemax",
    portfolio: Portfolio | None = None,
) -> Exact:
    """Expected values on OneMax or LeadingOnes. `engine="limit"` approximates them at any size."""
    n = whole("n", n, {}, 1)
    job = job_for(rule, portfolio, built_problem(problem, n), engine, start, target)
    if job.samples:
        raise OasError(f"engine: {engine} samples; call oas.simulate")
    result = compute.solve(job)
    curve = fixed_target(job, result)
    return Exact(
        result.mean,
        result.std,
        metrics(job, result),
        pd.Series(curve["evaluations_mean"], curve["distance"]),
        pd.Series(result.switch_chances, result.switch_distances),
        approximate=engine == "limit",
    )
