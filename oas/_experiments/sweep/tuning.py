"""Running the tuner at one size, and storing each winner as a run."""

import itertools
import math
from dataclasses import replace

from oas._analysis.solving import solve
from oas._experiments.config.tuning import Tuning
from oas._experiments.config.tuning_commands import tuning_command, winner_command
from oas._experiments.exact_tuner.bound import bound, has_real_bound, portfolio_bound
from oas._experiments.exact_tuner.families import (
    SWITCHING_RULES,
    Winner,
    best_ladders,
    best_of_rule,
)
from oas._experiments.store.record import NOTE_TAG, Record, Stored
from oas._experiments.store.store import Store
from oas._experiments.sweep.progress import progress
from oas._experiments.sweep.records import Sweep, engine_tags, note
from oas._input.numbers import compact
from oas._plan.job import EVALUATIONS, Job
from oas._plan.naming import job_name, job_params
from oas._plan.plan import Plan
from oas._plan.results.summary import metrics
from oas._plan.spelling import spelled


def tune(tuning: Tuning, sweep: Sweep) -> tuple[list[Stored], bool]:
    """The winners and, last, the bound; and whether they were stored already."""
    job = tuning.job
    labels = tuning.labels
    store = Store(tuning.storage)
    found = [run for run in map(store.find, tuning.identities) if run]
    if len(found) == len(labels) and not tuning.fresh:
        records = [Record("", "tuning", run.name, run.params, run.tags) for run in found]
        return [
            store.join(r, _in(sweep, tuning, x)) for r, x in zip(found, records, strict=True)
        ], True

    portfolio = tuning.portfolio
    ladders = itertools.islice(best_ladders(job, portfolio), max(tuning.ladders, default=0))
    searches = itertools.chain(
        (best_of_rule(rule, job, portfolio) for rule in tuning.rules),
        (winner for m, winner in enumerate(ladders, start=1) if m in tuning.ladders),
    )
    with progress(f"tuning n={compact(job.n)}", len(labels)) as bar:
        winners = []
        for winner in searches:
            winners.append(winner)
            bar.update()
        records = _records(tuning, winners)
    return [store.save(_in(sweep, tuning, r), replace=tuning.fresh) for r in records], False


def _records(tuning: Tuning, winners: list[Winner]) -> list[Record]:
    portfolio = tuning.portfolio
    stages = [stage for winner in winners for stage in spelled(winner.plan)]
    lambdas = [s.lam for s in stages if s.method.tunes_lambda and s.lam <= portfolio.largest_lambda]
    least = portfolio_bound(tuning.job, portfolio, lambdas)
    labelled = zip(tuning.labels, winners, strict=False)
    records = [_winner_record(tuning, label, winner, least) for label, winner in labelled]
    return [*records, _bound_record(tuning, least)]


def _in(sweep: Sweep, tuning: Tuning, record: Record) -> Record:
    job = tuning.job
    index = tuning.labels.index(record.params["tuned"])
    what = f"The tuner's {tuning.labels[index]} on onemax, n = {compact(job.n)} ({job.engine})"
    command = record.tags.get("command") or tuning_command(tuning)
    tags = sweep.tags(tuning.series[index]) | {
        NOTE_TAG: note(f"{what}: {record.params['plan']}", command)
    }
    return replace(record, identity=tuning.identities[index], tags={**record.tags, **tags})


def _counted(job: Job, mean: float) -> float:
    """An engine's mean holds the start point, which is no iteration."""
    return mean if job.count == EVALUATIONS else mean - 1


def _winner_record(tuning: Tuning, label: str, winner: Winner, least: float) -> Record:
    job = replace(tuning.job, plan=winner.plan)
    in_evaluations = replace(job, count=EVALUATIONS)
    found = metrics(in_evaluations, solve(in_evaluations))
    own = bound(job, Plan(tuple(stage.without_exits for stage in job.plan)))
    for name, floor in (("gap", least), ("portfolio_gap", own)):
        # A winner that attains its bound may fall below it by rounding.
        floor = _counted(job, floor)
        found[name] = max(0.0, found[f"{job.count}_mean"] / floor - 1) if floor else 0.0
    switch = label if label in SWITCHING_RULES else None
    if switch:
        algorithm = tuning.algorithm
    elif label in tuning.rules:
        algorithm = job.plan.stages[0].algorithm
    else:
        algorithm = "ladder"
    params = job_params(job, 1, algorithm, switch) | {"tuned": label}
    tags = engine_tags(job) | {"command": winner_command(tuning, job, algorithm, switch)}
    if winner.on_edge:
        tags |= {"on_edge": ", ".join(winner.on_edge)}
    name = "best " + job_name(job, 1, label)
    return Record("", "tuning", name, params, tags, found)


def _bound_record(tuning: Tuning, least: float) -> Record:
    job = replace(tuning.job, plan=Plan(()))
    covered = tuning.portfolio.text(cap=True)
    if has_real_bound(job, tuning.portfolio):
        covered += ", real"
    params = job_params(job, 1, "bound", None)
    params |= {"tuned": "bound", "plan": f"the best of {covered} at each distance"}
    found = {f"{job.count}_mean": _counted(job, least), "log2_n": math.log2(job.n)}
    if job.count == EVALUATIONS:
        found["evaluations_per_n"] = least / job.n
    name = job_name(job, 1, f"bound over {covered}")
    return Record("", "tuning", name, params, engine_tags(job), found)
