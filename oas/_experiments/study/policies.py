"""A search for the best policy, with its files and its run in the store."""

import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

from oas._analysis.solving import solve
from oas._errors import OasError
from oas._experiments.config.configuration import Configuration, configurations
from oas._experiments.exact_tuner.policy import SEARCHED, best_policy, check_search, open_policy
from oas._experiments.report.drawing import draw
from oas._experiments.report.policies import policy_plot
from oas._experiments.store.artifacts import write_csv
from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._experiments.sweep.progress import with_progress
from oas._experiments.sweep.records import Sweep, full_record
from oas._plan.job import digest

_NAME = "best_policy"


def searched_setting(configuration: Configuration) -> str:
    job = configuration.job
    algorithm = job.plan.stages[0].algorithm
    if len(job.plan) > 1 or algorithm != configuration.algorithm or algorithm not in SEARCHED:
        raise OasError(f"algorithm: must be one of {', '.join(SEARCHED)}, as in algorithm=rls")
    if job.engine != "exact":
        raise OasError("engine: the search is exact")
    if job.plan.stages[0].policy:
        raise OasError("algorithm.policy: is what this command finds, so leave it out")
    check_search(job)
    return SEARCHED[algorithm]


def _with_policy(configuration: Configuration, policy: object) -> Configuration:
    config = dict(configuration.resolved)
    config["algorithm"] = {**config["algorithm"], "policy": policy}
    [changed] = configurations(config)
    return replace(changed, series=f"best {configuration.series}")


def search_and_log(
    configuration: Configuration, setting: str, sweep: Sweep, store: Store
) -> tuple[Stored, Path]:
    """The run of the algorithm with its best policy, and the table's file."""
    job = configuration.job
    open_job = _with_policy(configuration, open_policy(setting)).job
    name = f"{configuration.algorithm}_{job.problem.name}_{job.n}_{open_job.identity[:6]}"
    folder = store.output / "policies" / name
    folder.mkdir(parents=True, exist_ok=True)
    levels = with_progress("searching", job.n, range(1, job.n + 1))
    found = best_policy(open_job, setting, levels=levels)
    table = folder / f"{_NAME}.csv"
    write_csv(found.columns(setting), table)
    plot = policy_plot(_NAME, job, setting, found)
    draw(plot, folder)
    (folder / f"{_NAME}.data.csv").write_bytes(plot.csv().encode())

    with_policy = _with_policy(configuration, str(table))
    record = full_record(with_policy, sweep, solve(with_policy.job))
    files = {file.name: partial(shutil.copyfile, file) for file in folder.glob(f"{_NAME}.*")}
    record = replace(
        record,
        identity=digest(record.identity, _NAME)[:32],
        name=f"best {record.name}",
        files={**record.files, **files},
    )
    return store.save(record, replace=configuration.execution.fresh), table
