"""Whose run an `Optimizer`'s journal holds. One of its rows describes that."""

import json

from oas._errors import OasError
from oas._input.numbers import shortened
from oas._interfaces.api.rules import RuleOrPlan
from oas._plan.job import Job, digest
from oas._simulation.archive.journal import Journal
from oas._simulation.archive.rows import RUN, Row

Description = dict[str, object]
_DIGESTED = {"space": "another space", "stages": "other stages", "initial": "another `initial`"}


def require_whole_rows(journal: Journal) -> None:
    if journal.unfinished:
        raise OasError(
            f"{journal.name}: {journal.unfinished.place} has no line break, so its value may be "
            "cut short. Add one to keep that row, or delete it"
        )


def recorded_run(journal: Journal) -> Description:
    """The description of the run. It is empty if no `Optimizer` has written to the journal."""
    row = next((row for row in journal.rows if row.status == RUN), None)
    if row is None:
        return {}
    try:
        return dict(json.loads(row.note))
    except (ValueError, TypeError):
        raise OasError(f"{journal.name}: {row.place} is damaged") from None


def description_of(job: Job, rule: RuleOrPlan) -> Description:
    return {
        "maximize": job.problem.maximize,
        "seed": job.seed,
        "noisy": job.problem.is_noisy or None,
        "rule": rule if isinstance(rule, str) else None,
        "space": job.problem.space.identity or None,
        "stages": digest(job.stream_key.tolist())[:8],
        "initial": job.initial and digest(job.initial)[:8],
    }


def as_row(description: Description) -> Row:
    return Row(b"", status=RUN, note=json.dumps(description))


def require_the_same_run(journal: Journal, recorded: Description, own: Description) -> None:
    for key, value in own.items():
        if recorded.get(key) != value:
            difference = f"{key}={shortened(recorded.get(key))}, not {shortened(value)}"
            raise OasError(
                f"{journal.name}: is of a run with {_DIGESTED.get(key, difference)}. Open it with "
                "its own arguments, or give it as `known` and name a new journal"
            )
