"""A job's params, and a name that tells it from others."""

import re
from typing import Any

from oas._plan.job import DEFAULT_SEED, Job
from oas._plan.stage import Plan, Stage
from oas._whole import compact

DEFAULT_RUNS = 100


def _short(number: int) -> str:
    text = compact(number)
    return text if len(text) < 13 else f"{number:.4g}"


def _shape(stage: Stage) -> dict[str, float]:
    shapes = {"ga_one_fifth": {"factor": stage.factor}, "ga_heavy_tailed": {"beta": stage.beta}}
    return shapes.get(stage.algorithm, {})


def _exits(stage: Stage) -> dict[str, int]:
    exits = {"k": stage.failures, "distance": stage.distance, "successes": stage.successes}
    return {key: value for key, value in exits.items() if value is not None}


def _words(values: dict[str, Any]) -> list[str]:
    signs = {"lambda_ea": "λ_ea", "lambda_ga": "λ", "lambda_max": "λ_max", "distance": "D"}
    return [
        f"{signs.get(key, key)}={_short(value) if isinstance(value, int) else value}"
        for key, value in values.items()
    ]


def plan_text(plan: Plan) -> str:
    """Such as `ea(1) k=49 → ga(7)`."""
    return " → ".join(
        " ".join([f"{stage.algorithm}({stage.lam})", *_words(_shape(stage) | _exits(stage))])
        for stage in plan
    )


def plan_params(plan: Plan) -> dict[str, Any]:
    """The λs and exits by name; nothing if a name would stand for two stages."""
    items: list[tuple[str, Any]] = []
    for stage in plan:
        if stage.algorithm != "rls":
            items.append((f"lambda_{'max' if _shape(stage) else stage.algorithm}", stage.lam))
    items += [item for stage in plan for item in (_shape(stage) | _exits(stage)).items()]
    return dict(items) if len(dict(items)) == len(items) else {}


def plan_summary(plan: Plan) -> str:
    named = plan_params(plan)
    if len(plan) > 1 and not named:
        return plan_text(plan)
    return " ".join(_words({k: v for k, v in named.items() if (k, v) != ("lambda_ea", 1)}))


def job_params(job: Job, runs: int, algorithm: str, switch: str | None) -> dict[str, str]:
    params = {"algorithm": algorithm, "switch": switch, "n": job.n, **plan_params(job.plan)}
    params |= {"plan": plan_text(job.plan), "problem": job.problem.name, "engine": job.engine}
    params |= {f"problem_{key}": value for key, value in job.problem.params.items()}
    params |= {"start": job.start, "target": job.target, "budget": job.budget}
    if not job.problem.has_distance:
        params |= {"target": None, "optimum": job.problem.optimum, "maximize": job.problem.maximize}
    if job.samples:
        params |= {"runs": runs, "seed": job.seed}
    return {key: str(value)[:5000] for key, value in params.items() if value is not None}


def problem_label(job: Job) -> str:
    """Such as `jump(gap=2)` or `maxsat(a.cnf, #5f0c21d7)`."""
    problem = job.problem
    details = [
        f"{key}={value}" if key == "version" or not isinstance(value, str) else _tail(value)
        for key, value in problem.params.items()
        if key != "number" and (key, value) != ("instance", 1)
    ]
    details += ["minimised"] * (not problem.maximize)
    details += [f"#{problem.content}"] * bool(problem.content)
    return problem.name + (f"({', '.join(details)})" if details else "")


def _tail(path: str) -> str:
    return re.split(r"[/\\]", path)[-1][:40]


def engine_label(engine: str) -> str:
    return "limit, approximate" if engine == "limit" else engine


def job_name(job: Job, runs: int, rule: str) -> str:
    """What is as usual is left out."""
    unusual = {"start": job.start, "target": job.target or None, "budget": job.budget}
    if job.samples:
        unusual["runs"] = None if runs == DEFAULT_RUNS else runs
        unusual["seed"] = None if job.seed == DEFAULT_SEED else job.seed
    words = [rule, f"n={compact(job.n)}", plan_summary(job.plan)]
    words += _words({key: value for key, value in unusual.items() if value is not None})
    if (problem := problem_label(job)) != "onemax":
        words.append(f"on {problem}")
    if job.problem.has_distance and job.engine != "levels":
        words.append(f"({engine_label(job.engine)})")
    return " ".join(filter(None, words))
