"""Runs of a job that goes in rounds, collected as `Runs`."""

import multiprocessing
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import NamedTuple

import numpy as np

from oas._compiling.user.importing.loading import Imports
from oas._input.answers import as_fitness
from oas._plan.job import Job
from oas._plan.results.runs import POINT, RUN, UNCOUNTED, Runs
from oas._plan.results.shares import moments_of
from oas._simulation.bits.asking.asker import NO_STAGE, Asker
from oas._simulation.bits.asking.measuring import Measurer
from oas._simulation.bits.asking.opening import opened_asker
from oas._simulation.bits.asking.progress import Limits, TrueValue
from oas._simulation.bits.asking.rounds import Rounds
from oas._simulation.bits.calls import counted
from oas._simulation.bits.whole_strings import WholeStrings
from oas._simulation.calling.functions import Imported, OnPoints, entropy_of
from oas._simulation.calling.outcomes import Call, Caller, Calling, Function, calling_here
from oas._simulation.calling.workers import calling_in_workers


def simulate(job: Job, indices: range, imports: Imports, calling: Calling | None) -> Runs:
    """Without `calling`, the calls of a round are made one after the other."""
    problem = job.problem
    function: Function
    if problem.code:
        function = Imported(problem, job.seed, imports)
    elif problem.make_function:
        function = OnPoints(problem, job.seed)
    else:
        function = WholeStrings(problem)
    true_value = None
    if not problem.is_users and (problem.noise or problem.is_noisy):
        true_value = partial(_true_value, function)
        function = partial(_with_noise, true_value, job)
    calling = calling or (_in_one_worker if problem.may_fail else _here)
    with calling(function, problem.timeout) as caller:
        return Runs.join([_one_run(job, index, imports, caller, true_value) for index in indices])


def _true_value(function: Function, string: bytes) -> float:
    return as_fitness(function(Call(string)))


def _with_noise(true_value: TrueValue, job: Job, call: Call) -> float:
    rng = np.random.default_rng(entropy_of(job.seed, call))
    return true_value(call.string) + job.problem.noise * rng.normal()


def _here(function: Function, timeout: float | None) -> AbstractContextManager[Caller]:
    return nullcontext(calling_here(function, timeout))


def _in_one_worker(function: Function, timeout: float | None) -> AbstractContextManager[Caller]:
    """So that a crash ends one call alone. A worker of Dask may have no process of its own."""
    if multiprocessing.current_process().daemon:
        return _here(function, timeout)
    return calling_in_workers(function, 1, timeout)


def _one_run(
    job: Job, index: int, imports: Imports, caller: Caller, true_value: TrueValue | None
) -> Runs:
    with opened_asker(job, index, imports) as asker:
        measurer = Measurer(job, index, caller)
        rounds = Rounds(asker, measurer, Limits(), true_value)
        with counted(lambda: measurer.calls):
            rounds.run()
        rounds.check_direction()
        if true_value:
            achieved = _by_true_values(rounds, true_value)
        elif job.problem.is_noisy:
            achieved = _by_the_report(rounds)
        else:
            achieved = _by_values(rounds)
        return _as_runs(job, rounds, achieved, bool(Runs.with_history(job, index, 1)))


class _Achieved(NamedTuple):
    trace: np.ndarray
    best: bytes


def _trace(asker: Asker, fitness: np.ndarray) -> np.ndarray:
    """From a fitness for each evaluation. It is known when its round has ended, but the first."""
    ends = np.unique([1, *asker.ahead.paid_by_round[1:]])
    bests = np.maximum.accumulate(fitness)[ends - 1]
    is_better = np.append(True, bests[1:] > bests[:-1])
    sign = asker.archive.sign
    return np.asarray(np.rec.fromarrays([ends[is_better], sign * bests[is_better]], POINT))


def _by_values(rounds: Rounds) -> _Achieved:
    asker = rounds.asker
    archive = asker.archive
    fitness = np.array([archive.fitness(string) for string in archive.values])
    best = next(iter(archive.values)) if archive.best is None else asker.best_parent()
    return _Achieved(_trace(asker, fitness), best)


def _by_true_values(rounds: Rounds, true_value: TrueValue) -> _Achieved:
    """The true fitness of the points that the run has held to be the best."""
    fitness = np.full(rounds.asker.evaluations, -np.inf)
    for evaluations, string in rounds.progress.bests:
        fitness[evaluations - 1] = max(fitness[evaluations - 1], true_value(string))
    best = max((string for _, string in rounds.progress.bests), key=true_value)
    return _Achieved(_trace(rounds.asker, fitness), best)


def _by_the_report(rounds: Rounds) -> _Achieved:
    """Only the first value and the fresh ones have had no luck."""
    archive = rounds.asker.archive
    first = archive.rows[0]
    best = rounds.asker.reported_point()
    estimate = rounds.asker.reported_fitness()
    values = np.array([first.value, estimate.mean])
    values[np.isnan(values)] = -archive.sign * np.inf
    trace = np.rec.fromarrays([[1, rounds.asker.evaluations], values], POINT)
    return _Achieved(np.asarray(trace), best or first.string)


def _as_runs(job: Job, rounds: Rounds, achieved: _Achieved, keeps_history: bool) -> Runs:
    asker = rounds.asker
    trace = achieved.trace
    stages = np.array([asker.stages[row.string] for row in asker.archive.rows])
    stages[1:][stages[1:] == NO_STAGE] = 0  # Points drawn after failures.
    spent_so_far = (stages[:, None] == np.arange(len(job.plan))).cumsum(axis=0)

    rows = np.zeros(1, RUN)
    rows["evaluations"] = rounds.asker.evaluations
    rows["finished"] = rounds.progress.has_finished
    rows["fitness"] = trace["fitness"][-1]
    rows["points"] = len(trace)
    rows["iterations"] = UNCOUNTED
    rows["rounds"] = asker.rounds
    rows["failed"] = asker.failed
    rows["switches"] = len(asker.ahead.switches)
    if asker.ahead.switches:
        rows["switch_evaluations"], rows["switch_fitness"], _ = asker.ahead.switches[0]

    moments = np.minimum(moments_of(job), rounds.asker.evaluations)
    return Runs(
        rows,
        spent_so_far[-1:],
        trace,
        history=spent_so_far[trace["evaluations"] - 1][: None if keeps_history else 0],
        timelines=spent_so_far[None, moments - 1][: int(keeps_history)],
        strings=np.frombuffer(achieved.best, np.uint8)[None],
        string_runs=np.zeros(1, np.int64),
        skipped=asker.ahead.run.log.skipped[:1].copy(),
    )
