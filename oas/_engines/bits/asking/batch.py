"""Runs of a job that goes in rounds, collected as `Runs`."""

import multiprocessing
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from oas._archive.records import Records
from oas._calling.functions import Imported, OnPoints
from oas._calling.outcomes import Caller, Calling, Function, calling_here
from oas._calling.workers import calling_in_workers
from oas._engines.bits.asking.asker import NO_STAGE, opened_asker
from oas._engines.bits.asking.rounds import Limits, Rounds
from oas._engines.bits.whole_strings import WholeStrings
from oas._engines.calls import counted
from oas._plan.job import Job
from oas._results.runs import POINT, RUN, UNCOUNTED, Runs
from oas._results.shares import moments_of
from oas._user.importing.loading import Imports


def simulate(job: Job, indices: range, imports: Imports, calling: Calling | None) -> Runs:
    """Without `calling`, the calls of a round are made one after the other."""
    problem = job.problem
    function: Function
    if problem.code:
        function = Imported(problem, job.seed, imports)
    else:
        function = OnPoints(problem) if problem.make_function else WholeStrings(problem)
    calling = calling or (_in_one_worker if problem.may_fail else _here)
    with calling(function, problem.timeout) as caller:
        return Runs.join([_one_run(job, index, imports, caller) for index in indices])


def _here(function: Function, timeout: float | None) -> AbstractContextManager[Caller]:
    return nullcontext(calling_here(function, timeout))


def _in_one_worker(function: Function, timeout: float | None) -> AbstractContextManager[Caller]:
    """So that a crash ends one call alone. A worker of Dask may have no process of its own."""
    if multiprocessing.current_process().daemon:
        return _here(function, timeout)
    return calling_in_workers(function, 1, timeout)


def _one_run(job: Job, index: int, imports: Imports, caller: Caller) -> Runs:
    records = Records(job.problem.space, job.problem.sign, None)
    with opened_asker(job, index, imports) as asker:
        rounds = Rounds(asker, caller, records, Limits())
        with counted(lambda: rounds.calls):
            rounds.run()
        rounds.check_direction()
        return _as_runs(job, rounds, keeps_history=bool(Runs.with_history(job, index, 1)))


def _as_runs(job: Job, rounds: Rounds, keeps_history: bool) -> Runs:
    asker = rounds.asker
    archive = asker.archive
    fitness = np.array([archive.fitness(string) for string in archive.values])
    stages = np.array([asker.stages[string] for string in archive.values])
    stages[1:][stages[1:] == NO_STAGE] = 0  # Points drawn after failures.
    spent_so_far = (stages[:, None] == np.arange(len(job.plan))).cumsum(axis=0)

    # A value is known when its round has ended. The start point's stands first, as in any trace.
    ends = np.unique([1, *asker.ahead.paid_by_round[1:]])
    bests = np.maximum.accumulate(fitness)[ends - 1]
    is_better = np.append(True, bests[1:] > bests[:-1])
    trace = np.rec.fromarrays([ends[is_better], job.problem.sign * bests[is_better]], POINT)

    rows = np.zeros(1, RUN)
    rows["evaluations"] = rounds.evaluations
    rows["finished"] = rounds.has_finished
    rows["fitness"] = trace["fitness"][-1]
    rows["points"] = len(trace)
    rows["iterations"] = UNCOUNTED
    rows["rounds"] = asker.rounds
    rows["failed"] = asker.failed
    rows["switches"] = len(asker.ahead.switches)
    if asker.ahead.switches:
        rows["switch_evaluations"], rows["switch_fitness"], _ = asker.ahead.switches[0]

    best = next(iter(archive.values)) if archive.best is None else asker.best_parent()
    moments = np.minimum(moments_of(job), rounds.evaluations)
    return Runs(
        rows,
        spent_so_far[-1:],
        np.asarray(trace),
        history=spent_so_far[trace["evaluations"] - 1][: None if keeps_history else 0],
        timelines=spent_so_far[None, moments - 1][: int(keeps_history)],
        strings=np.frombuffer(best, np.uint8)[None],
        string_runs=np.zeros(1, np.int64),
        skipped=asker.ahead.run.log.skipped[:1].copy(),
    )
