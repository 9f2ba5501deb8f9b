"""What is stored of a configuration."""

import hashlib
from dataclasses import replace

from oas._config.configuration import Configuration
from oas._plan.job import Job, digest
from oas._plan.naming import job_name, job_params, problem_label
from oas._results.expectation import Expectation
from oas._results.runs import Runs
from oas._results.summary import fixed_target, metrics
from oas._store.artifacts import files_of
from oas._store.record import PROBLEM_TAG, SWEEP_PREFIX, Record


def engine_tags(job: Job) -> dict[str, str]:
    note = {"approximation": "engine=limit treats the distance as continuous"}
    return note if job.engine == "limit" else {}


def bare_record(configuration: Configuration, sweep: str) -> Record:
    job, runs = configuration.job, configuration.runs
    tags = {"sweep": sweep, SWEEP_PREFIX + sweep: configuration.series[:5000]}
    tags[PROBLEM_TAG] = problem_label(job)
    return Record(
        configuration.identity,
        "configuration",
        job_name(job, runs, configuration.switch or configuration.algorithm),
        job_params(job, runs, configuration.algorithm, configuration.switch),
        tags | engine_tags(job),
    )


def full_record(configuration: Configuration, sweep: str, result: Runs | Expectation) -> Record:
    job, identity = configuration.job, configuration.identity
    if isinstance(result, Runs) and not job.problem.reusable:
        # Only the results tell whether the function is as it was.
        content = hashlib.sha256(result.trace.tobytes() + result.spent.tobytes()).hexdigest()
        identity = digest(identity, content)[:32]
    curve = fixed_target(job, result) if job.problem.has_distance else {}
    points = zip(curve.get("distance", []), curve.get("evaluations_mean", []), strict=True)
    return replace(
        bare_record(configuration, sweep),
        identity=identity,
        metrics=metrics(job, result),
        # The UI reads steps as doubles. The artifact has the distances beyond.
        curve={distance: float(mean) for distance, mean in points if distance <= 2**53},
        files=files_of(job, result, curve, configuration.resolved),
    )
