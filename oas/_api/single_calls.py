"""`oas.optimize` where the run calls the function itself, one point at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from oas._api.optimized import Optimized, Switch, asks_to_stop, attach
from oas._api.progress_bar import progress_bar
from oas._api.request import Request
from oas._archive.journal import Journal
from oas._archive.records import Records
from oas._engines.abilities import MAX_BUDGET
from oas._engines.bits.direction import check_direction, tries_by_runs
from oas._engines.bits.driver import Setup
from oas._engines.bits.run import Listener, Result, Run, opened_run
from oas._engines.bits.users.lookup import Lookup
from oas._errors import warn
from oas._results.caveats import caveats_of
from oas._spaces.space import packed


def by_single_calls(request: Request, journal: Journal | None) -> Optimized:
    job = request.job
    switches: list[Switch] = []
    space = job.problem.space

    def report(evaluations: int, fitness: float, code: np.ndarray) -> bool:
        assert request.callback
        return asks_to_stop(request.callback, evaluations, fitness, space.point(code))

    listener = Listener(
        lambda *switch: switches.append(request.switch(*switch)),
        report if request.callback else None,
        request.patience,
    )
    records = Records(job.problem.space, job.problem.sign, journal) if journal else None
    lookup = Lookup(job, records) if records or job.remembers else None
    setup = Setup(lookup=lookup)
    run = None

    def optimized(result: Result, checks: int = 0) -> Optimized:
        return Optimized(
            **result._asdict() | {"x": space.point(result.x), "best_x": space.point(result.best_x)},
            switches=tuple(switches),
            checks=checks,
            rounds=result.evaluations,
            _archive=archive,
        )

    try:
        with opened_run(job, setup, listener) as run:
            try:
                result = _completed(run, request.seconds)
            finally:
                archive = lookup.archive if lookup else None  # A check would begin another.
        paid = lookup.calls if lookup else result.evaluations
        checks = records.checks if records else 0
        if result.finished and result.evaluations == 1:
            tries = partial(tries_by_runs, job, setup)
            checks += check_direction(job, np.array([result.fitness]), tries)
        request.warn_of_checks(paid + checks)
    except BaseException as error:
        so_far = _confirmed_so_far(run) if run else None
        attach(so_far and optimized(so_far), error)
        raise
    return optimized(result, checks)


def _completed(run: Run, seconds: float | None) -> Result:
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
def _stopping_after(run: Run, seconds: float | None) -> Iterator[None]:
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


def _confirmed_so_far(run: Run) -> Result | None:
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
