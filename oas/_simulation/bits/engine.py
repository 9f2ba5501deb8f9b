"""Runs on bit strings."""

from functools import partial

from oas._compiling.user.importing.loading import Imports, imports_for
from oas._plan.job import Job
from oas._plan.results.runs import Runs
from oas._simulation.bits.asking import batch as in_rounds
from oas._simulation.bits.batch import batch_of, setup_for
from oas._simulation.bits.direction import check_direction, tries_by_runs
from oas._simulation.bits.driver import Setup
from oas._simulation.bits.run import opened_run
from oas._simulation.calling.outcomes import Calling


def simulate(
    job: Job,
    first: int,
    count: int,
    imports: Imports | None = None,
    calling: Calling | None = None,
) -> Runs:
    imports = imports or imports_for(job.user_code)
    if job.goes_in_rounds:
        return in_rounds.simulate(job, range(first, first + count), imports, calling)

    def needs_new_imports() -> bool:
        return any(imports.is_used_up(code) for code in job.user_code)

    pieces = []
    done = 0
    while done < count:
        indices = range(first + done, first + count)
        with opened_run(job, setup_for(job, indices), imports=imports) as run:
            piece = batch_of(run, indices, needs_new_imports)
        has_finished_at_once = piece.rows["finished"] & (piece.rows["evaluations"] == 1)
        tries = partial(tries_by_runs, job, Setup(), imports)
        check_direction(job, piece.rows["fitness"][has_finished_at_once], tries)
        pieces.append(piece)
        done += len(piece)
    return pieces[0] if len(pieces) == 1 else Runs.join(pieces)
