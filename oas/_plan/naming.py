"""A job's params, and a name that tells it from others."""

import re
from typing import Any

from oas._numbers import compact
from oas._plan.job import DEFAULT_SEED, Job
from oas._plan.stage import ON_EVERY_STAGE, ROUTES, Plan, Stage
from oas._problems._problem import content_digest

DEFAULT_RUNS = 100
_SELF_EXPLAINING = ("path", "function", "hidden")
DEFAULT_PORTFOLIO = ["ea", "ga"]


def _short(number: int) -> str:
    text = compact(number)
    return text if len(text) < 13 else f"{number:.4g}"


def _lambda(stage: Stage) -> dict[str, Any]:
    if not stage.method.lambda_name and stage.lam == 1:
        return {}
    return {stage.method.lambda_name or f"lambda_{stage.algorithm}": stage.lam}


def _settings(stage: Stage) -> dict[str, Any]:
    return {key: value for key, value in stage.given.items() if key != "lambda"}


def _exits(stage: Stage) -> dict[str, Any]:
    exits = {"k" if key == "failures" else key: value for key, value in stage.exits.items()}
    return {f"exit_{k}" if k in ("fitness", "evaluations") else k: v for k, v in exits.items()}


def _plain(key: str, value: Any) -> Any:
    """2, not 2.0; the stored names of `factor` and `beta` have the decimal."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if is_whole and key not in ON_EVERY_STAGE else value


def _words(values: dict[str, Any]) -> list[str]:
    signs = {"lambda_ga": "λ", "distance": "D"}
    words = []
    for key, value in values.items():
        sign, value = signs.get(key, key.replace("lambda", "λ")), _plain(key, value)
        shown = _short(value) if isinstance(value, int) else value
        words.append(sign if value is True else f"{sign}={shown}")
    return words


def stage_text(stage: Stage) -> str:
    """Such as `ea(1) strength=2 k=49`."""
    return " ".join([f"{stage.algorithm}({stage.lam})", *_words(_settings(stage) | _exits(stage))])


def plan_text(plan: Plan) -> str:
    """Stages in no order stand side by side, with the exits that they share at the end."""
    if not plan or not (plan[0].chosen_by or plan[0].on_failures):
        return " → ".join(map(stage_text, plan))
    if any(stage.exits != plan[0].exits for stage in plan):
        return " | ".join(map(stage_text, plan))
    members = " | ".join(stage_text(stage.without_exits) for stage in plan)
    return f"{members}; {' '.join(_words(_exits(plan[0])))}"


def plan_params(plan: Plan) -> dict[str, Any]:
    """The λs, settings and exits by name; nothing if a name would stand for two stages."""
    items = [item for stage in plan for item in _lambda(stage).items()]
    items += [item for stage in plan for item in (_settings(stage) | _exits(stage)).items()]
    return dict(items) if len(dict(items)) == len(items) else {}


def setting_params(plan: Plan) -> dict[str, Any]:
    """A name alone stands for all stages that have the setting. Else it ends in a stage's index."""
    by_name: dict[str, dict[int, Any]] = {}
    for index, stage in enumerate(plan):
        defaults = {key: setting.default for key, setting in stage.method.settings.items()}
        del defaults["lambda"]
        held = {key: None if isinstance(d, str) else d for key, d in defaults.items()}
        for key, value in (held | _settings(stage) | _lambda(stage) | _exits(stage)).items():
            by_name.setdefault(key, {})[index] = _plain(key, value)
    params = {}
    for key, values in by_name.items():
        if len(set(values.values())) == 1:
            params[key] = next(iter(values.values()))
        else:
            given = (
                i for i in values if key in {*plan[i].given, *_lambda(plan[i]), *_exits(plan[i])}
            )
            params |= {f"{key}_{index}": values[index] for index in given}
    return params


def plan_summary(plan: Plan, rule: str) -> str:
    """What the rule's name leaves open. A switching rule's usual portfolio goes without saying."""
    named, portfolio = plan_params(plan), [stage.algorithm for stage in plan]
    is_plain = portfolio == [rule] or (
        portfolio == DEFAULT_PORTFOLIO and named and not any(map(_settings, plan))
    )
    if not is_plain:  # The rule's name says where the exits lead.
        return re.sub(rf";? ({'|'.join(ROUTES)})=\w+", "", plan_text(plan))
    named = {key: value for key, value in named.items() if key not in ROUTES}
    return " ".join(_words({k: v for k, v in named.items() if (k, v) != ("lambda_ea", 1)}))


def job_params(job: Job, runs: int, algorithm: str, switch: str | None) -> dict[str, str]:
    params = {"algorithm": algorithm, "switch": switch, "n": job.n, **setting_params(job.plan)}
    params |= {key: _plain(key, value) for key, value in plan_params(job.plan).items()}
    params |= {"plan": plan_text(job.plan), "problem": job.problem.name, "engine": job.engine}
    params |= {f"problem_{key}": value for key, value in job.problem.params.items()}
    params |= {"initial": initial_label(job)}
    params |= {"selector": job.selector and job.selector.name}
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
        _tail(value) if key in _SELF_EXPLAINING else f"{key.removeprefix('args_')}={value}"[:40]
        for key, value in problem.params.items()
        if key != "number" and (key, value) != ("instance", 1)
    ]
    details += ["minimised"] * (not problem.maximize)
    details += [f"#{problem.content}"] * bool(problem.content)
    return problem.name + (f"({', '.join(details)})" if details else "")


def _tail(path: str) -> str:
    return re.split(r"[/\\]", path)[-1][:40]


def initial_label(job: Job) -> str | None:
    is_long = job.initial and len(job.initial) > 40
    return f"#{content_digest(str(job.initial).encode())}" if is_long else job.initial


def engine_label(engine: str) -> str:
    return "limit, approximate" if engine == "limit" else engine


def job_name(job: Job, runs: int, rule: str, is_preset: bool = False) -> str:
    """What is as usual is left out, and so are the stages of a preset if they are long."""
    summary = plan_summary(job.plan, rule)
    unusual: dict[str, Any] = {"start": job.start, "initial": initial_label(job)}
    unusual |= {"target": job.target or None, "budget": job.budget}
    if job.samples:
        unusual["runs"] = None if runs == DEFAULT_RUNS else runs
        unusual["seed"] = None if job.seed == DEFAULT_SEED else job.seed
    words = [
        f"{rule}({job.selector.name})" if job.selector else rule,
        f"n={compact(job.n)}",
        "" if is_preset and len(summary) > 60 else summary,
    ]
    words += _words({key: value for key, value in unusual.items() if value is not None})
    if (problem := problem_label(job)) != "onemax":
        words.append(f"on {problem}")
    if job.engine != ("levels" if job.problem.has_distance else "bits"):
        words.append(f"({engine_label(job.engine)})")
    return " ".join(filter(None, words))
