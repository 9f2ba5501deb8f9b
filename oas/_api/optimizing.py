"""One run on a user's function."""

import math
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from oas._api.progress_bar import progress_bar
from oas._api.rules import Portfolio, RuleOrPlan, built_problem, plan_for
from oas._archive.journal import opened_journal
from oas._archive.records import Records
from oas._config.initial import initial_bits
from oas._engines.abilities import MAX_BUDGET
from oas._engines.job_checks import checked_job
from oas._errors import OasError, warn
from oas._input.formula import whole
from oas._input.numbers import require_double, shortened
from oas._plan.job import DEFAULT_SEED, Job
from oas._problems.python import require_repeatable
from oas._results.caveats import caveats_of
from oas._spaces.space import packed
from oas._user.incremental import Incremental

if TYPE_CHECKING:
    from oas._engines.bits.run import Result, Run
    from oas._engines.bits.users.lookup import Lookup

_SHOWN_SWITCHES = 3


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
    """The best parent. If no loss is accepted, that is the last one."""
    fitness: float
    evaluations: int
    switches: tuple[Switch, ...]
    finished: bool
    """Whether the fitness reached `optimum`."""
    best_x: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    """The best string that was evaluated. A GA's mutant can be better than any parent."""
    best_fitness: float = math.nan
    stopped_by: str = "budget"
    """`optimum`, `budget`, `seconds`, `callback`, `interrupt` or `exhausted`."""
    checks: int = field(default=0, compare=False)
    """Further calls of the function, which checked a journal or the direction of `optimum`."""

    def __repr__(self) -> str:
        """A long run has switched a million times, so only the first switches are shown."""
        parts = []
        for name, value in vars(self).items():
            if name == "checks":  # A resumed run reads as the unbroken one.
                continue
            if name == "switches" and len(value) > _SHOWN_SWITCHES:
                first = ", ".join(map(repr, value[:_SHOWN_SWITCHES]))
                parts.append(f"switches=({first}, and {len(value) - _SHOWN_SWITCHES:,} more)")
            else:
                parts.append(f"{name}={value!r}")
        return f"Optimized({', '.join(parts)})"


def optimize(
    f: Callable[[np.ndarray], object] | Incremental,
    n: int,
    *,
    budget: int | None = None,
    rule: RuleOrPlan = "kfail",
    optimum: float | None = None,
    maximize: bool = True,
    seed: int = DEFAULT_SEED,
    portfolio: Portfolio | None = None,
    initial: object = None,
    seconds: float | None = None,
    callback: Callable[[Improvement], object] | None = None,
    remember: bool = False,
    journal: str | os.PathLike[str] | None = None,
) -> Optimized:
    """One run on `f`, which gets n zeros and ones in an integer array and returns a number.

    It ends at `optimum`, before an iteration that `budget` evaluations would not cover, after
    `seconds`, or when `callback` returns something true for an improvement. With `remember`, no
    string is evaluated twice. With a `journal`, each call is written to that CSV file, and the same
    run later goes on from there. An exception or a Ctrl-C carries the result so far as `.result`.
    """
    switches: list[Switch] = []
    run = None
    try:
        from oas._engines.bits.direction import check_direction
        from oas._engines.bits.driver import Setup
        from oas._engines.bits.run import Listener, opened_run

        n = whole("n", n, {}, 1)
        _check_arguments(f, callback, seconds)
        if budget is None and (seconds is not None or callback):
            budget = MAX_BUDGET
        problem = built_problem(f, n, optimum, maximize, remember)
        plan = plan_for(rule, portfolio, n)
        start = initial_bits(initial, n)
        job = checked_job(Job(plan, problem, "bits", budget=budget, seed=seed, initial=start))
        listener = Listener(
            lambda *switch: switches.append(Switch(*switch)),
            None if callback is None else partial(_asks_to_stop, callback),
        )
        with _lookup_for(job, f, journal) as lookup:
            setup = Setup(lookup=lookup)
            with opened_run(job, setup, listener) as run:
                result = _completed(run, seconds)
            paid = lookup.calls if lookup else result.evaluations
            checks = lookup.records.checks if lookup and lookup.records else 0
            if result.finished and result.evaluations == 1:
                checks += check_direction(job, np.array([result.fitness]), setup)
        if job.budget and paid + checks > job.budget:
            warn(f"budget: is {job.budget:,}, and checks have made the calls {paid + checks:,}")
    except BaseException as error:
        so_far = _confirmed_so_far(run) if run else None
        _attach(so_far and Optimized(switches=tuple(switches), **so_far._asdict()), error)
        raise
    return Optimized(switches=tuple(switches), checks=checks, **result._asdict())


def _completed(run: "Run", seconds: float | None) -> "Result":
    budget = None if run.job.budget == MAX_BUDGET else run.job.budget
    lookup = run.lookup
    with run.in_progress(), progress_bar(run.progress, budget):
        if lookup and lookup.records:
            lookup.records.check_some(lookup.value_of)
        run.begin(0)
        with _stopping_after(run, seconds):
            run.go_on()
        run.finish()
        result = run.result()
        assert result
        if lookup and lookup.records:
            for x in (result.best_x, result.x):
                lookup.records.confirm(packed(x), lookup.value_of)
            if not result.finished:
                lookup.records.warn_of_a_better_row(lookup.unmet, result.best_fitness)
    ended_otherwise = np.array([result.stopped_by != "budget"])
    evaluations = np.array([result.evaluations])
    for caveat in caveats_of(run.job, evaluations, ended_otherwise, run.is_noisy):
        warn(caveat)
    return result


@contextmanager
def _stopping_after(run: "Run", seconds: float | None) -> Iterator[None]:
    """Replaying a journal takes none of them."""
    clock = threading.Timer(seconds or 0, run.stop, ["seconds"])
    if seconds is not None:
        if run.lookup and run.lookup.is_replaying:
            run.lookup.after_the_replay = clock.start
        else:
            clock.start()
    try:
        yield
    finally:
        clock.cancel()


def _confirmed_so_far(run: "Run") -> "Result | None":
    """The function is not called after an error, so an unchecked row gives way to a checked one."""
    result = run.result()
    if result is None:
        return None
    records = run.lookup.records if run.lookup else None
    if records and not records.is_confirmed(packed(result.best_x)):
        best = records.best_confirmed()
        assert best  # The best row is checked before a run begins.
        best_x = run.job.problem.space.unpacked(best).astype(np.int64)
        result = result._replace(best_x=best_x, best_fitness=records.values[best])
    if records and not records.is_confirmed(packed(result.x)):
        result = result._replace(x=result.best_x, fitness=result.best_fitness, finished=False)
    return result._replace(stopped_by="interrupt")


def _check_arguments(f: object, callback: object, seconds: float | None) -> None:
    if not callable(getattr(f, "patch", f)):
        raise OasError(f"f: must be a function, not {shortened(f)}")
    if callback and not callable(callback):
        raise OasError(f"callback: must be a function, not {shortened(callback)}")
    if seconds is not None and not 0 <= require_double("seconds", seconds) <= 1e9:
        raise OasError(f"seconds: must be from 0 to 10^9, not {seconds}")


@contextmanager
def _lookup_for(job: Job, f: object, journal: object) -> Iterator["Lookup | None"]:
    from oas._engines.bits.users.lookup import Lookup

    if journal is not None:
        require_repeatable("journal", f)
    problem = job.problem
    with opened_journal(journal, problem.space) as file:
        if file:
            yield Lookup(job, Records(problem.space, problem.sign, file))
        else:
            yield Lookup(job) if problem.remembers else None


def _attach(so_far: Optimized | None, error: BaseException) -> None:
    """To the function's own exception too, which is the cause of an `OasError`."""
    for exception in (error, error.__cause__):
        with suppress(AttributeError):  # There may be no cause, or it may be frozen.
            exception.result = so_far  # type: ignore[union-attr]


def _asks_to_stop(
    callback: Callable[[Improvement], object], evaluations: int, fitness: float, x: np.ndarray
) -> bool:
    answer = callback(Improvement(evaluations, fitness, x))
    if answer and not isinstance(answer, bool | np.bool_):
        warnings.warn(
            f"the callback returned {shortened(answer)}, which stops the run; return True to "
            "stop it on purpose, and None to go on",
            stacklevel=2,
        )
    return bool(answer)
