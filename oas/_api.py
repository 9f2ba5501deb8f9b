"""The Python API. It imports neither Hydra nor MLflow."""

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
import yaml

from oas._config.initial import initial_bits
from oas._config.problem import build_problem
from oas._config.rule import Resolver
from oas._config.schema import Place, Rule, validated
from oas._config.shipped import CONF
from oas._engines import compute
from oas._engines.limits import MAX_BUDGET, MAX_RUNS, checked_job
from oas._errors import OasError
from oas._formula import Formula, whole
from oas._plan.checking import require_algorithm
from oas._plan.job import DEFAULT_SEED, Job, UserSelector
from oas._plan.naming import DEFAULT_RUNS
from oas._plan.stage import Stage
from oas._problems.incremental import Incremental
from oas._problems.problem import Problem
from oas._results.summary import fixed_target, metrics, run_columns
from oas._store.record import CURVE_METRIC, TEXT_PARAMS
from oas._store.store import Store
from oas._whole import require_double, require_whole, shortened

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
    files = {
        group: {path.stem: path for path in sorted((CONF / group).glob("*.yaml"))}
        for group in ("switch", "algorithm", "lambdas")
    }
    if rule not in (known := [*files["switch"], *files["algorithm"]]):
        raise OasError(f"rule: {rule!r} is none of {', '.join(known)}")
    defaults = {"switch": "kfail", "algorithm": "ea_ga", "lambdas": "log"}
    settings = {
        group: yaml.safe_load(files[group].get(rule, files[group][default]).read_bytes())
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
        if rule not in files["switch"]:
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


def _job(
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


def _built(problem: Any, n: int, optimum: float | None = None, maximize: bool = True) -> Problem:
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


@dataclass(frozen=True)
class Switch:
    evaluations: int
    fitness: float
    stage: int
    """The index of the stage entered."""


@dataclass(frozen=True)
class Improvement:
    evaluations: int
    fitness: float
    x: np.ndarray


@dataclass(frozen=True)
class Optimized:
    x: np.ndarray
    """The last parent."""
    fitness: float
    evaluations: int
    switches: tuple[Switch, ...]
    finished: bool
    """Whether the fitness reached `optimum`."""
    best_x: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """The best string that was evaluated. A GA's mutant can be better than the last parent."""
    best_fitness: float = math.nan


def optimize(
    f: Callable[[np.ndarray], Any] | Incremental,
    n: int,
    *,
    budget: int | None = None,
    rule: RuleOrPlan = "kfail",
    optimum: float | None = None,
    maximize: bool = True,
    seed: int = DEFAULT_SEED,
    portfolio: Portfolio | None = None,
    initial: Any = None,
    seconds: float | None = None,
    callback: Callable[[Improvement], object] | None = None,
) -> Optimized:
    """One run on `f`, which gets n zeros and ones in an integer array and returns a number.

    It ends at `optimum`, before an iteration that `budget` evaluations would not cover, after
    `seconds`, or when `callback` returns something true for an improvement.
    """
    from oas._engines.bits import engine
    from oas._engines.bits.watch import Watch

    n = whole("n", n, {}, 1)
    for key, function in (("f", getattr(f, "patch", f)), ("callback", callback or bool)):
        if not callable(function):
            raise OasError(f"{key}: must be a function, not {shortened(function)}")
    if seconds is not None and not 0 <= require_double("seconds", seconds) <= 1e9:
        raise OasError(f"seconds: must be from 0 to 10^9, not {seconds}")
    if budget is None and (seconds is not None or callback):
        budget = MAX_BUDGET
    problem, start = _built(f, n, optimum, maximize), initial_bits(initial, n)
    job = _job(rule, portfolio, problem, "bits", budget=budget, seed=seed, initial=start)
    switches: list[Switch] = []
    watch = Watch(
        lambda *switch: switches.append(Switch(*switch)),
        None if callback is None else lambda *improvement: callback(Improvement(*improvement)),
        seconds,
    )
    runs = engine.simulate(job, 0, 1, watch)
    [row] = runs.rows
    return Optimized(
        np.unpackbits(runs.strings[0], count=n).astype(np.int64),
        float(row["fitness"]),
        int(row["evaluations"]),
        tuple(switches),
        bool(row["finished"]),
        watch.best_x.astype(np.int64),
        problem.sign * watch.best,
    )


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
    built, bits = _built(problem, n, optimum, maximize), initial_bits(initial, n)
    job = _job(rule, portfolio, built, engine, start, target, budget, seed, initial=bits)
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
    job = _job(rule, portfolio, _built(problem, n), engine, start, target)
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


def load(
    output: str | os.PathLike[str] | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
) -> pd.DataFrame:
    """A row per stored configuration or tuner's winner, with its params and metrics.

    It reads `tracking_uri`, else the store in `output`, else MLFLOW_TRACKING_URI, else ./outputs.
    Only a tracking server makes this import MLflow.
    """
    keys: dict[str, Any] = {} if output is None else {"output": os.fspath(output)}
    keys["tracking"] = {"uri": tracking_uri} | ({"experiment": experiment} if experiment else {})
    place = validated(Place, keys)
    rows = [
        {"name": run.name, "kind": run.kind, "sweep": run.tags.get("sweep")}
        | {key: _typed(key, value) for key, value in run.params.items()}
        | {
            key: value
            for key, value in run.metrics.items()
            if key not in (CURVE_METRIC, *run.params)
        }
        | {"run_id": run.run_id}
        for run in Store(place, writing=False).all()
        if run.kind != "report"
    ]
    # Numbers that a float would round, such as n = 2^256 - 1, stay Python's integers.
    huge = {key for row in rows for key, v in row.items() if isinstance(v, int) and v > 2**53}
    frame = pd.DataFrame(rows, dtype=object)
    return frame.assign(**{key: pd.Series(frame[key].tolist()) for key in frame if key not in huge})


def _typed(key: str, text: str) -> object:
    if key in ("factor", "beta", "optimum"):
        return float(text)
    if re.fullmatch(r"(strength|bias|factor|beta)(_\d+)?", key) and "d" not in text:
        return float(text)
    return int(text) if text.isdecimal() and key not in TEXT_PARAMS else text
