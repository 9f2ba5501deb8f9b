"""`oas.optimize` in rounds: with parallel calls, failures or earlier measurements."""

import math
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from oas._api.optimized import Optimized, asks_to_stop, attach
from oas._api.progress_bar import progress_bar
from oas._api.request import Request
from oas._archive.journal import Journal
from oas._archive.records import Records, records_of
from oas._calling.executors import calling_on
from oas._calling.functions import OnPoints
from oas._calling.outcomes import Caller, calling_here
from oas._calling.workers import calling_in_workers
from oas._engines.abilities import MAX_BUDGET
from oas._engines.bits.asking.opening import opened_asker
from oas._engines.bits.asking.rounds import Limits, Rounds
from oas._errors import OasError, warn


def in_rounds(request: Request, journal: Journal | None) -> Optimized:
    job = request.job
    records = records_of(job.problem, journal, request.known)
    rounds = None
    try:
        with _caller(request) as caller, opened_asker(job) as asker:
            limits = Limits(request.seconds, request.patience, on_failure=_warn_of_a_failure)
            if request.callback:
                limits = replace(
                    limits, on_improvement=lambda *best: _report(request, rounds, *best)
                )
            rounds = Rounds(asker, caller, records, limits)
            records.check_some(rounds.value_of)
            for row in request.known:
                asker.tell(row)
            result = _completed(request, rounds, records)
    except BaseException as error:
        attach(_result(request, rounds, records, "interrupt") if rounds else None, error)
        raise
    request.warn_of_checks(rounds.calls + result.checks)
    return result


def _caller(request: Request) -> AbstractContextManager[Caller]:
    problem = request.job.problem
    function = OnPoints(problem, request.job.seed)
    count = request.job.parallel or 1
    if request.executor:
        return calling_on(request.executor, function, problem.timeout)
    if count > 1 or problem.timeout:
        return calling_in_workers(function, count, problem.timeout)
    return nullcontext(calling_here(function))


def _warn_of_a_failure(failure: str) -> None:
    warn(f"{failure}. The run goes on, and its `history` keeps this and any later failure")


def _report(request: Request, rounds: Rounds | None, evaluations: int, string: bytes) -> bool:
    assert rounds and request.callback
    archive = rounds.asker.archive
    point = archive.space.point_of(string)
    return asks_to_stop(request.callback, evaluations, archive.values[string], point)


def _completed(request: Request, rounds: Rounds, records: Records) -> Optimized:
    job = request.job
    archive = rounds.asker.archive

    def progress() -> tuple[int, float]:
        best = archive.best
        return rounds.evaluations, math.nan if best is None else archive.values[best]

    with progress_bar(progress, None if job.budget == MAX_BUDGET else job.budget):
        cause = rounds.run()
    rounds.require_a_value()
    if archive.best is None:
        raise OasError("known: has failures alone, and leaves no point to try")
    if job.problem.is_noisy:
        return _noisy_result(request, rounds, cause)
    for string in (archive.best, rounds.asker.best_parent()):
        records.confirm(string, rounds.value_of)
    best = archive.values[archive.best]
    further_checks = rounds.check_direction()
    if cause != "optimum":
        records.warn_of_a_better_row(records.values.keys() - archive.values.keys(), best)
    result = _result(request, rounds, records, cause)
    assert result
    return replace(result, checks=records.checks + further_checks)


def _result(request: Request, rounds: Rounds, records: Records, cause: str) -> Optimized | None:
    """No call is made after an error, so an unchecked value gives way to a checked one."""
    asker = rounds.asker
    best = asker.archive.best
    if best is None:
        return None
    if request.job.problem.is_noisy:
        return _noisy_result(request, rounds, cause)
    parent = best if cause == "interrupt" else asker.best_parent()
    if not records.is_confirmed(best):
        best = records.best_confirmed()
        assert best  # The best value is checked before a run begins.
        parent = best
    return _optimized(request, rounds, cause, parent, best, records.values)


def _noisy_result(request: Request, rounds: Rounds, cause: str) -> Optimized:
    best, estimate = rounds.asker.report()
    assert best
    if math.isnan(estimate.mean) and cause != "interrupt":
        warn("all fresh measurements of the best point have failed, so its fitness is NaN")
    result = _optimized(request, rounds, cause, best, best, {best: estimate.mean})
    return replace(result, fitness_sem=estimate.sem)


def _optimized(
    request: Request,
    rounds: Rounds,
    cause: str,
    parent: bytes,
    best: bytes,
    values: Mapping[bytes, float],
) -> Optimized:
    asker = rounds.asker
    space = asker.archive.space
    return Optimized(
        x=space.point_of(parent),
        fitness=values[parent],
        evaluations=rounds.evaluations,
        switches=tuple(request.switch(*switch) for switch in asker.ahead.switches),
        finished=cause == "optimum",
        best_x=space.point_of(best),
        best_fitness=values[best],
        stopped_by=cause,
        rounds=asker.rounds,
        _archive=asker.archive,
    )
