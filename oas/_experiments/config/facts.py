"""A rule as it was typed, key by key. Figures tell their lines apart by these facts.

A stored param is a number, and λ = ln n gives another one at each size. A fact keeps the formula.
"""

from oas._experiments.config.schema import AlgorithmGroup, Entry, Settings
from oas._experiments.config.series import contents_digest, exits_of, shared_settings
from oas._plan.job import Job
from oas._plan.naming import DEFAULT_PORTFOLIO
from oas._plan.plan import CONTROLLER
from oas._plan.words import EXIT_NAMES, Params
from oas._search.algorithm_parts.user_part import UserPart
from oas._search.algorithms import algorithm as algorithm_named

_OF_A_USERS_CODE = ("mutate", "search", "args", "version")
"""Its name stands for the algorithm, its args are params, and its content has a digest."""
_LONGEST_FACT = 120


def facts_of(settings: Settings, job: Job, is_preset: bool) -> dict[str, str]:
    """By the names of the params."""
    group = settings.algorithm
    user = job.plan.selector.user
    facts: Params = {}
    if settings.switches:
        facts["switch"] = _short_name(user) if user else settings.switch.name
    facts["algorithm"] = _algorithm(settings, job, is_preset)
    facts |= _lambdas(settings)
    if not is_preset:
        facts |= _settings(group)
    facts |= {_param_name(key): value for key, value in exits_of(settings).items()}
    facts |= {
        "start": settings.start,
        "target": settings.target or None,
        "budget": settings.budget,
        "parallel": settings.parallel,
        "content": contents_digest(job),
    }
    for key, resolved in job.problem.params.items():
        typed = settings.problem.get(key)
        if isinstance(typed, str) and not isinstance(resolved, str):
            facts[f"problem_{key}"] = typed
    return {key: str(value)[:_LONGEST_FACT] for key, value in facts.items() if value is not None}


def _short_name(part: UserPart) -> str:
    """Without its digest and its args."""
    return part.code.name if part.code else part.name


def _algorithm(settings: Settings, job: Job, is_preset: bool) -> str | None:
    """None for the portfolio that a switching rule has anyway."""
    group = settings.algorithm
    if job.plan.controller:
        return job.plan.controller.name if group.name == CONTROLLER else group.name
    if is_preset:
        return group.name
    members = [entry.algorithm for entry in group.entries]
    if len(members) == len(job.plan):
        for index, stage in enumerate(job.plan):
            if stage.user_part:
                members[index] = _short_name(stage.user_part)
    if settings.switches and members == DEFAULT_PORTFOLIO:
        return None
    return " + ".join(members)


def _param_name(key: str, entry: Entry | None = None) -> str:
    if key == "lambda" and entry:
        return algorithm_named(entry.algorithm).lambda_name or f"lambda_{entry.algorithm}"
    return "distance" if key == "D" else EXIT_NAMES.get(key, key)


def _lambdas(settings: Settings) -> Params:
    """For the members of a portfolio that have none of their own."""
    group = settings.algorithm
    given = {"lambdas.ea": settings.lambdas.ea, "lambdas.ga": settings.lambdas.ga}
    facts: Params = {}
    for entry in group.portfolio or []:
        method = algorithm_named(entry.algorithm)
        value = group.settings.get("lambda", given.get(method.lambda_key or ""))
        is_implied = value == 1 and (settings.switches or entry.algorithm != "ea")
        if "lambda" not in entry.settings and not is_implied:
            facts[_param_name("lambda", entry)] = value
    return facts


def _settings(group: AlgorithmGroup) -> Params:
    """Where there are several stages, a setting of one ends in its index."""
    facts = {key: value for key, value in shared_settings(group).items() if key != "lambda"}
    if group.stages and "lambda" in group.settings:
        facts["lambda"] = group.settings["lambda"]
    for index, entry in enumerate(group.entries):
        ending = f"_{index}" if len(group.entries) > 1 else ""
        for key, value in entry.settings.items():
            if key not in _OF_A_USERS_CODE:
                facts[_param_name(key, entry) + ending] = value
    return {key: value for key, value in facts.items() if key not in _OF_A_USERS_CODE}
