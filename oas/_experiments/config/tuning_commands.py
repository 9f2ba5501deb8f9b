"""The commands that repeat a tuning, and that run one of its winners."""

from oas._experiments.config.overrides import hydra_text
from oas._experiments.config.tuning import Tuning
from oas._input.numbers import compact
from oas._input.terminal.command_line import command_line
from oas._plan.job import EVALUATIONS, Job
from oas._plan.naming import DEFAULT_PORTFOLIO
from oas._plan.spelling import spelled
from oas._plan.stage import Stage
from oas._plan.words import Params


def tuning_command(tuning: Tuning) -> str:
    portfolio = tuning.portfolio
    entries = [_entry(stage) for stage in portfolio.members]
    for entry, is_tuned in zip(entries, portfolio.is_tuned, strict=True):
        if is_tuned:
            del entry["lambda"]
    keys: Params = {
        "algorithm.portfolio": entries,
        "rules": list(tuning.rules),
        "m": list(tuning.ladders),
        "lambda_max": portfolio.lambda_max,
        "count": None if tuning.job.count == EVALUATIONS else tuning.job.count,
    }
    return _command("oas.tune", tuning.job, keys)


def winner_command(tuning: Tuning, job: Job, algorithm: str, switch: str | None) -> str:
    """By the usual keys where they can say it, and else as a ladder."""
    stages = spelled(job.plan)
    names = [stage.algorithm for stage in stages]
    is_plain = tuning.is_plain and len(set(names)) == len(names) <= 2
    if algorithm == "ladder" or not is_plain:
        entries = [_entry(stage) for stage in stages]
        return _command("oas.run", job, {"algorithm": "ladder", "algorithm.stages": entries})
    keys: Params = {"switch": switch} if switch else {"algorithm": algorithm}
    if switch and names != DEFAULT_PORTFOLIO:
        keys["algorithm.portfolio"] = names
    for stage in stages:
        if stage.method.tunes_lambda:
            keys[str(stage.method.lambda_key)] = stage.lam
    keys["switch.k"] = stages[0].failures
    keys["switch.distance"] = stages[0].distance
    if switch == "back":
        keys["switch.successes"] = stages[-1].successes
    return _command("oas.run", job, keys)


def _entry(stage: Stage) -> Params:
    return {"algorithm": stage.algorithm, **stage.given, **stage.exits}


def _command(module: str, job: Job, keys: Params) -> str:
    keys = keys | {"start": job.start, "target": job.target or None, "engine": job.engine}
    overrides = [f"{key}={hydra_text(value)}" for key, value in keys.items() if value is not None]
    return command_line(module, [f"n={compact(job.n)}", *overrides])
