"""What a command line computes, in brief. `released_jobs*.json` hold this for each release."""

import hashlib

from oas._analysis.solving import solve
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.expansion import checked_sweep, points
from oas._interfaces.cli.flags import parse_flags
from oas._plan.checking import checked_plan
from oas._plan.job import Job
from oas._simulation.compute import simulate
from oas._simulation.job_checks import checked_job


def configurations(*arguments):
    flags = parse_flags(arguments)
    composer = Composer(flags, "config")
    return checked_sweep(composer, points(composer, flags.overrides, True))


def outcome(configuration):
    if not configuration.job.samples:
        return solve(configuration.job).mean
    runs = simulate(configuration.job, 0, configuration.runs)
    fields = ("evaluations", "finished", "fitness", "switches", "switch_fitness", "points")
    parts = [*(runs.rows[field] for field in fields), runs.spent, runs.trace]
    return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()[:16]


def job_of(stages, problem, engine="auto", **keys):
    return checked_job(Job(checked_plan(list(stages), problem.n), problem, engine, **keys))
