"""What is stored of a configuration."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from oas._experiments.config.configuration import Configuration
from oas._experiments.config.overrides import overrides_of
from oas._experiments.store.artifacts import files_of
from oas._experiments.store.record import (
    CAVEAT_TAG,
    COLOUR_TAG,
    COLOURS,
    CONFIGURATION_TAG,
    FACTS_PREFIX,
    FIXED_TARGET_CURVE,
    NOTE_TAG,
    PROBLEM_TAG,
    SWEEP_PREFIX,
    TAIL_CURVE,
    Record,
)
from oas._input.numbers import compact
from oas._input.terminal.command_line import command_line
from oas._plan.job import Job, digest
from oas._plan.naming import engine_label, job_name, job_params, problem_label
from oas._plan.results.caveats import caveats_of
from oas._plan.results.expectation import Expectation, LawSummary
from oas._plan.results.runs import Runs
from oas._plan.results.summary import fixed_target, metrics
from oas._plan.words import plan_text

_LONGEST_TAG = 5000


@dataclass(frozen=True)
class Sweep:
    name: str
    series: Sequence[str] = ()

    @classmethod
    def of(cls, title: str, identities: Iterable[str], series: Iterable[str]) -> "Sweep":
        """The same results give the same name, however they were spelled."""
        word = re.sub(r"[^A-Za-z0-9_]", "_", title)[:60]
        return cls(f"{word}-{digest(sorted(set(identities)))[:6]}", list(dict.fromkeys(series)))

    def tags(self, series: str) -> dict[str, str]:
        tags = {"sweep": self.name, SWEEP_PREFIX + self.name: series[:_LONGEST_TAG] or "-"}
        if len(self.series) > 1 and series in self.series:  # Else MLflow colours each run.
            tags[COLOUR_TAG] = COLOURS[self.series.index(series) % len(COLOURS)]
        return tags


def engine_tags(job: Job) -> dict[str, str]:
    note = {"approximation": "engine=limit treats the distance as continuous"}
    return note if job.engine == "limit" else {}


def note(what: str, command: str) -> str:
    """A run's description. It is Markdown, in which indented lines stay text."""
    if len(command) > 4000:
        command = "python -m oas.run --config-path FOLDER_OF_ITS_config.yaml"
    return "\n".join("    " + " ".join(line.splitlines()) for line in (what[:800], command))


def run_command_of(configuration: Configuration) -> str:
    switches = configuration.switch is not None
    return command_line("oas.run", overrides_of(configuration.resolved, switches))


def bare_record(configuration: Configuration, sweep: Sweep) -> Record:
    job = configuration.job
    runs = configuration.runs
    switch = configuration.switch
    command = run_command_of(configuration)
    what = f"{runs} seeded runs" if job.samples else "Expected values"
    what += f" ({engine_label(job.engine)}) of {plan_text(job.plan)}"
    what += f" on {problem_label(job)}, n = {compact(job.n)}"
    tags = sweep.tags(configuration.series) | {PROBLEM_TAG: problem_label(job)}
    tags[FACTS_PREFIX + sweep.name] = json.dumps(configuration.facts)[:_LONGEST_TAG]
    name = job_name(job, runs, switch or configuration.algorithm, configuration.is_preset)
    return Record(
        configuration.identity,
        "configuration",
        f"best {name}" if configuration.tuning else name,
        job_params(job, runs, configuration.algorithm, switch) | dict(configuration.tuning),
        tags | engine_tags(job) | {NOTE_TAG: note(what, command)},
    )


def full_record(configuration: Configuration, sweep: Sweep, result: Runs | Expectation) -> Record:
    job = configuration.job
    identity = configuration.identity
    if isinstance(result, Runs) and not job.reusable:
        # Only the results tell whether the function is as it was.
        content = hashlib.sha256(result.trace.tobytes() + result.spent.tobytes()).hexdigest()
        identity = digest(identity, content)[:32]
    curve = fixed_target(job, result) if job.problem.has_distance else {}
    curves = {}
    if curve:
        curves[FIXED_TARGET_CURVE] = _by_step(curve["distance"], curve["evaluations_mean"])
    if isinstance(result, LawSummary):
        curves[TAIL_CURVE] = _by_step(result.chances["evaluations"], result.chances["sf"])
    bare = bare_record(configuration, sweep)
    tags = dict(bare.tags)
    if identity != configuration.identity:
        tags[CONFIGURATION_TAG] = configuration.identity
    if isinstance(result, Expectation) and result.why_infinite:
        tags["why_infinite"] = str(result.why_infinite)
    if isinstance(result, Runs):
        rows = result.rows
        caveats = caveats_of(job, rows["evaluations"], rows["finished"], result.is_noisy)
        if caveats:
            tags[CAVEAT_TAG] = "\n".join(caveats)
    return replace(
        bare,
        tags=tags,
        identity=identity,
        metrics=metrics(job, result),
        curves=curves,
        files=files_of(job, result, curve, configuration.resolved),
    )


def _by_step(steps: np.ndarray, values: np.ndarray) -> dict[int, float]:
    """The UI reads steps as doubles. An artifact has those beyond."""
    points = zip(steps, values, strict=True)
    return {int(step): float(value) for step, value in points if step <= 2**53}
