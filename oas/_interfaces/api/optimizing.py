"""One run on a user's function."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Literal

from oas._compiling.user.incremental import Incremental
from oas._errors import OasError, warn
from oas._experiments.config.initial import initial_code
from oas._input.numbers import require_double, require_flag, require_whole, shortened
from oas._interfaces.api.optimized import Improvement, Optimized, Switch, attach
from oas._interfaces.api.request import Request
from oas._interfaces.api.rules import (
    ADVISED_RULE,
    PAPERS_RULE,
    Portfolio,
    RuleOrPlan,
    built_problem,
    plan_for,
)
from oas._plan.job import DEFAULT_SEED, MAX_BUDGET, Job
from oas._problems.fitness.python import checked_timeout, require_repeatable, skips_failures
from oas._problems.spaces.product import SpaceOrSize, space_of
from oas._problems.spaces.space import Point
from oas._problems.spaces.variables import Variables
from oas._simulation.archive.amendments import never_measured
from oas._simulation.archive.journal import Journal, opened_journal
from oas._simulation.archive.known.gathering import known_rows
from oas._simulation.calling.executors import checked_executor
from oas._simulation.job_checks import checked_job

__all__ = ["Improvement", "Optimized", "Switch", "optimize"]  # Released pickles look for them here.


def optimize(
    f: Callable[..., object] | Incremental,
    n: SpaceOrSize,
    *,
    budget: int | None = None,
    rule: RuleOrPlan | None = None,
    optimum: float | None = None,
    maximize: bool = True,
    seed: int = DEFAULT_SEED,
    portfolio: Portfolio | None = None,
    initial: object = None,
    seconds: float | None = None,
    callback: Callable[[Improvement], object] | None = None,
    remember: bool = False,
    journal: str | os.PathLike[str] | None = None,
    patience: int | None = None,
    known: object = None,
    parallel: int | None = None,
    executor: Executor | None = None,
    failures: Literal["raise", "skip"] = "raise",
    timeout: float | None = None,
    feasible: Callable[[Point], object] | None = None,
    noisy: bool = False,
    retry_failed: bool = False,
    known_defaults: Mapping[str, object] | None = None,
    known_column: str | None = None,
) -> Optimized:
    """Search for the point on which your function is highest, in one run.

    Without a `rule`, a plain number of bits gets the paper's rule `"kfail"`, which is made for
    OneMax. For your own function, give `rule="frugal2"`, or `"anytime"` if an evaluation takes less
    than about 0.2 ms. A space, `feasible` and `noisy` get `"frugal2"` by default.

    One of `budget`, `seconds`, `patience` and `callback` must be given.

    Parameters
    ----------
    f : callable or Incremental
        It takes a point and returns a number. On bits, a point is an integer array of zeros and
        ones. With `noisy`, it may have a parameter `rng`, which gets a seeded NumPy generator.
    n : int, space, or dict of spaces
        The number of bits, or a space such as `Integer(1, 9)`. A dict gives its spaces names.
    budget : int, optional
        The most evaluations.
    rule : str, sequence of Stage, controller or callable, optional
        The name of a rule or an algorithm, such as `"kfail"` or `"rls"`; a list of stages; or your
        own controller or selector.
    optimum : float, optional
        The run ends as soon as it has a value this good.
    maximize : bool, default True
        With False, lower values are better.
    seed : int, default 2026
        The same seed and arguments give the same result.
    portfolio : list, optional
        The algorithms that a switching rule chooses among: names, mappings or stages.
    initial : point or path, optional
        The start point. By default it is random, or the best of `known`.
    seconds : float, optional
        The run ends after this time. Compiling and reading a journal take none of it.
    callback : callable, optional
        It gets an `Improvement` for each new best point, and returns True to end the run.
    remember : bool, default False
        Evaluate no point twice, and count no repeat. `"frugal2"` always does so.
    journal : path, optional
        A CSV file that gets each call. After a kill, the same run goes on from it.
    patience : int, optional
        The run ends after so many evaluations without a new best.
    known : pairs, DataFrame, path or Optuna study, optional
        Earlier measurements: pairs of a point and its value, a `history`, a CSV file, or a study
        or its table. They do not count as evaluations.
    parallel : int, optional
        The number of calls to make at once, in worker processes.
    executor : concurrent.futures.Executor or Dask client, optional
        It makes the parallel calls, in place of oas's own workers.
    failures : "raise" or "skip", default "raise"
        With `"skip"`, the run goes on after a call that raises an exception, returns NaN or None,
        crashes or times out.
    timeout : float, optional
        The seconds after which a call has failed.
    feasible : callable, optional
        A cheap test that takes a point and returns True or False. Only points that pass it are
        evaluated.
    noisy : bool, default False
        Measure the best points again, and report a mean of fresh measurements.
    retry_failed : bool, default False
        First try the failed points of the journal or of `known` again.
    known_defaults : dict, optional
        For a variable that those measurements lack: the value that they had.
    known_column : str, optional
        The column of their values, unless that is `fitness` or the only one left.

    Returns
    -------
    Optimized
        The best point, its value, and how the run went.

    Raises
    ------
    OasError
        For a bad argument, or if `f` fails. Like a KeyboardInterrupt, it carries the result so far
        as `.result`, which is None before the first value.

    Examples
    --------
    >>> def changes(x):
    ...     return (x[1:] != x[:-1]).sum()
    >>> best = oas.optimize(changes, 10, budget=200, rule="frugal2", optimum=9)
    >>> best.fitness, best.stopped_by
    (9.0, 'optimum')
    """
    try:
        space = space_of("n", n, feasible)
        noisy = require_flag("noisy", noisy)
        if rule is None:
            is_a_plain_n = space.is_plain and not isinstance(n, Variables) and not noisy
            rule = PAPERS_RULE if is_a_plain_n or portfolio is not None else ADVISED_RULE
            seems_costly = any(value is not None for value in (journal, parallel, timeout))
            if is_a_plain_n and portfolio is None and seems_costly:
                warn(
                    f"rule: is the paper's {PAPERS_RULE} by default. On a costly function, "
                    f"rule={ADVISED_RULE!r} usually needs far fewer evaluations. Name either rule, "
                    "and this warning goes away"
                )
        _check_arguments(f, callback, seconds)
        if patience is not None:
            patience = require_whole("patience", patience, 1, MAX_BUDGET)
        if executor is not None and parallel is None:
            raise OasError("executor: needs `parallel`, the number of calls to make at once")
        if budget is None and (seconds is not None or callback or patience):
            budget = MAX_BUDGET
        problem = replace(
            built_problem(f, space, optimum, maximize, remember and not noisy),
            is_noisy=noisy,
            skips_failures=skips_failures("failures", failures),
            timeout=checked_timeout("timeout", timeout),
        )
        looking_up = {"journal": journal, "known": known, "parallel": parallel, "timeout": timeout}
        looking_up["failures"] = problem.skips_failures or None
        for key, value in looking_up.items():
            if value is not None:
                require_repeatable(key, f, noisy)
        plan = plan_for(rule, portfolio, space)
        start = initial_code(initial, space)
        draft = Job(
            plan, problem, "bits", budget=budget, seed=seed, initial=start, parallel=parallel
        )
        job = checked_job(draft)
        earlier = known_rows(known, space, noisy, known_column, known_defaults, maximize)
        pool = None if executor is None else checked_executor(executor)
        retry_failed = require_flag("retry_failed", retry_failed)
        with opened_journal(journal, space) as file:
            retries = []
            if retry_failed:
                retries = never_measured([*earlier, *(file.rows if file else [])], space)
                earlier = [row for row in earlier if not row.has_failed]
            request = Request(job, seconds, patience, callback, earlier, pool, retries)
            goes_in_rounds = job.goes_in_rounds or known is not None or bool(retries)
            return _run(request, file, goes_in_rounds)
    except BaseException as error:
        if not hasattr(error, "result"):
            attach(None, error)
        raise


def _run(request: Request, journal: Journal | None, goes_in_rounds: bool) -> Optimized:
    """The engine is imported only now, as that takes a while."""
    from oas._interfaces.api.running import run

    return run(request, journal, goes_in_rounds)


def _check_arguments(f: object, callback: object, seconds: float | None) -> None:
    if not callable(getattr(f, "patch", f)):
        raise OasError(f"f: must be a function, not {shortened(f)}")
    if callback and not callable(callback):
        raise OasError(f"callback: must be a function, not {shortened(callback)}")
    if seconds is not None and not 0 <= require_double("seconds", seconds) <= 1e9:
        raise OasError(f"seconds: must be from 0 to 10^9, not {seconds}")
