"""One run on a user's function."""

import math
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from oas._api.progress_bar import progress_bar
from oas._api.rules import Portfolio, RuleOrPlan, built_problem, plan_for
from oas._config.initial import initial_bits
from oas._engines.abilities import MAX_BUDGET
from oas._engines.job_checks import checked_job
from oas._errors import OasError
from oas._formula import whole
from oas._numbers import require_double, shortened
from oas._plan.job import DEFAULT_SEED, Job
from oas._problems.python import require_repeatable
from oas._user.incremental import Incremental

if TYPE_CHECKING:
    from oas._engines.bits.run import Result, Run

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

    def __repr__(self) -> str:
        """A long run has switched a million times, so only the first switches are shown."""
        parts = []
        for name, value in vars(self).items():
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
        with _with_journal(job, f, journal) as job:
            with opened_run(job, Setup(), listener) as run:
                result = _completed(run, seconds)
            if result.finished and result.evaluations == 1:
                check_direction(job, np.array([result.fitness]))
    except BaseException as error:
        so_far = run.result() if run else None
        _attach(so_far and _optimized(so_far._replace(stopped_by="interrupt"), switches), error)
        raise
    return _optimized(result, switches)


def _completed(run: "Run", seconds: float | None) -> "Result":
    budget = None if run.job.budget == MAX_BUDGET else run.job.budget
    clock = threading.Timer(seconds or 0, run.stop, ["seconds"])
    with run.in_progress(), progress_bar(run.progress, budget):
        run.begin(0)
        if seconds is not None:
            clock.start()
        try:
            run.go_on()
        finally:
            clock.cancel()
        run.finish()
    result = run.result()
    assert result
    return result


def _check_arguments(f: object, callback: object, seconds: float | None) -> None:
    if not callable(getattr(f, "patch", f)):
        raise OasError(f"f: must be a function, not {shortened(f)}")
    if callback and not callable(callback):
        raise OasError(f"callback: must be a function, not {shortened(callback)}")
    if seconds is not None and not 0 <= require_double("seconds", seconds) <= 1e9:
        raise OasError(f"seconds: must be from 0 to 10^9, not {seconds}")


@contextmanager
def _with_journal(job: Job, f: object, path: object) -> Iterator[Job]:
    if path is None:
        yield job
        return
    from oas._engines.bits.users.journal import opened_journal

    if not isinstance(path, str | os.PathLike):
        raise OasError(f"journal: must be the path of a file, not {shortened(path)}")
    require_repeatable("journal", f)
    with opened_journal(path, job.n) as journal:
        yield replace(job, problem=replace(job.problem, recorder=journal.around))


def _attach(so_far: Optimized | None, error: BaseException) -> None:
    """To the function's own exception too, which is the cause of an `OasError`."""
    for exception in (error, error.__cause__):
        with suppress(AttributeError):  # There may be no cause, or it may be frozen.
            exception.result = so_far  # type: ignore[union-attr]


def _optimized(result: "Result", switches: list[Switch]) -> Optimized:
    return Optimized(switches=tuple(switches), **result._asdict())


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
