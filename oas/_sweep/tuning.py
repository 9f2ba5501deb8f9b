"""Running the tuner at one size, and storing each winner as a run."""

import itertools
import math
from dataclasses import replace

from oas._command_line import command_line
from oas._config.tuning import Tuning
from oas._engines.compute import solve
from oas._plan.job import Job
from oas._plan.naming import job_name, job_params
from oas._plan.stage import Stage
from oas._results.summary import metrics
from oas._store.record import NOTE_TAG, Record, Stored
from oas._store.store import Store
from oas._sweep.progress import progress
from oas._sweep.records import Sweep, engine_tags, note
from oas._tuner.bound import bound, lambda_grid, wide_portfolio
from oas._tuner.families import Winner, best_ladders, best_of_rule
from oas._whole import compact


def tune(tuning: Tuning, sweep: Sweep) -> tuple[list[Stored], bool]:
    """The winners and, last, the bound; and whether they were stored already."""
    job, labels, store = tuning.job, tuning.labels, Store(tuning.place)
    found = [run for identity in tuning.identities if (run := store.find(identity))]
    if len(found) == len(labels) and not tuning.fresh:
        records = [Record("", "tuning", run.name, run.params, run.tags) for run in found]
        return [
            store.join(r, _in(sweep, tuning, x)) for r, x in zip(found, records, strict=True)
        ], True

    ladders = itertools.islice(best_ladders(job, tuning.lambda_max), max(tuning.ladders, default=0))
    searches = itertools.chain(
        (best_of_rule(rule, job, tuning.lambda_max) for rule in tuning.rules),
        (winner for m, winner in enumerate(ladders, start=1) if m in tuning.ladders),
    )
    winners = list(progress(f"tuning n={compact(job.n)}", len(labels) - 1, searches))
    lambdas = {stage.lam for winner in winners for stage in winner.plan}
    lambdas.update(lambda_grid(min(job.n, tuning.lambda_max)))
    least = bound(job, wide_portfolio(lambdas, job.n))

    records = [_winner_record(job, *pair, least) for pair in zip(labels, winners, strict=False)]
    records.append(_bound_record(job, max(lambdas), least))
    return [store.save(_in(sweep, tuning, r), replace=tuning.fresh) for r in records], False


def _in(sweep: Sweep, tuning: Tuning, record: Record) -> Record:
    label, plan = record.params["tuned"], record.params["plan"]
    what = (
        f"The tuner's {label} on onemax, n = {compact(tuning.job.n)} ({tuning.job.engine}): {plan}"
    )
    command = record.tags.get("command") or _tuning_command(tuning)
    return replace(
        record,
        identity=tuning.identities[tuning.labels.index(label)],
        tags={**record.tags, **sweep.tags(label), NOTE_TAG: note(what, command)},
    )


def _tuning_command(tuning: Tuning) -> str:
    job = tuning.job
    keys = {
        "n": compact(job.n),
        "engine": job.engine,
        "start": job.start,
        "target": job.target or None,
    }
    keys |= {
        "rules": f"[{','.join(tuning.rules)}]",
        "m": str(list(tuning.ladders)).replace(" ", ""),
    }
    keys["lambda_max"] = tuning.lambda_max
    return command_line("oas.tune", (f"{k}={v}" for k, v in keys.items() if v is not None))


def _winner_record(setting: Job, label: str, winner: Winner, least: float) -> Record:
    job, rule = replace(setting, plan=winner.plan), label.split()[0]
    found = metrics(job, solve(job))
    own = bound(job, tuple(Stage(stage.algorithm, stage.lam) for stage in job.plan))
    for name, floor in (("gap", least), ("portfolio_gap", own)):
        # A winner that attains its bound may fall below it by rounding.
        found[name] = max(0.0, found["evaluations_mean"] / floor - 1)
    algorithm, switch = (rule, None) if rule in ("ea", "ga", "ladder") else ("ea_ga", rule)
    params = job_params(job, 1, algorithm, switch) | {"tuned": label}
    tags = engine_tags(job) | {"command": _command(job, algorithm, switch)}
    tags |= {"on_edge": ", ".join(winner.on_edge)} if winner.on_edge else {}
    return Record("", "tuning", job_name(job, 1, f"best {label}"), params, tags, found)


def _bound_record(job: Job, lambda_max: int, least: float) -> Record:
    params = job_params(replace(job, plan=()), 1, "bound", None)
    params |= {
        "tuned": "bound",
        "plan": f"the EA or a GA with λ ≤ {lambda_max}, chosen per distance",
    }
    found = {"evaluations_mean": least, "evaluations_per_n": least / job.n}
    found["log2_n"] = math.log2(job.n)
    name = job_name(replace(job, plan=()), 1, "bound")
    return Record("", "tuning", name, params, engine_tags(job), found)


def _command(job: Job, algorithm: str, switch: str | None) -> str:
    first, last = job.plan[0], job.plan[-1]
    keys: dict[str, object] = {"switch": switch} if switch else {"algorithm": algorithm}
    if algorithm == "ladder":
        stages = (
            f"{{algorithm:{stage.algorithm},lambda:{stage.lam}"
            + ("}" if stage.distance is None else f",distance:{stage.distance}}}")
            for stage in job.plan
        )
        keys["algorithm.stages"] = f"[{','.join(stages)}]"
    elif algorithm != "ea":
        keys |= {"lambdas.ga": last.lam, "switch.k": first.failures}
        keys["switch.distance"] = first.distance
        keys["switch.successes"] = last.successes if switch == "back" else None
    keys |= {"start": job.start, "target": job.target or None, "engine": job.engine}
    overrides = (f"{key}={value}" for key, value in keys.items() if value is not None)
    return command_line("oas.run", [f"n={compact(job.n)}", *overrides])
