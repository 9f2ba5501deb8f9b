"""A rule as it was typed, in words. The sizes of one curve share them."""

from oas._experiments.config.schema import AlgorithmGroup, Entry, Settings
from oas._plan.job import Job, digest
from oas._plan.naming import DEFAULT_PORTFOLIO, controller_label, initial_label
from oas._plan.words import Params, formula_terms
from oas._search.algorithms import algorithm as algorithm_named
from oas._search.selectors import setting_names


def series_of(settings: Settings, job: Job, is_preset: bool) -> str:
    rule = settings.switch.name if settings.switches else settings.algorithm.name
    controller = job.plan.controller
    words = [controller_label(controller, rule) if controller else rule]
    members = [_member_text(entry) for entry in settings.algorithm.entries]
    implied = DEFAULT_PORTFOLIO if settings.switches else [rule]
    if members and not is_preset and members != implied:
        words.append(", ".join(members))

    user = job.plan.selector.user
    keys = _lambdas(settings) | exits_of(settings)
    if not is_preset:
        keys |= shared_settings(settings.algorithm)
    keys |= {
        "start": settings.start,
        "target": settings.target or None,
        "budget": settings.budget,
        "parallel": settings.parallel,
        "initial": initial_label(job),
        "selector": user.name if user else None,
    }
    words.append(formula_terms(keys))
    words.append(contents_digest(job) or "")
    return " ".join(word for word in words if word)


def contents_digest(job: Job) -> str | None:
    """A file's name does not tell an edited table or operator from the one before."""
    contents: list[object] = []
    if job.plan.controller and job.plan.controller.source:
        contents.append(job.plan.controller.source)
    for stage in job.plan:
        if stage.policy:
            rows = {name: column.tolist() for name, column in stage.policy.rows().items()}
            contents.append(rows)
        if stage.user_part:
            contents.append(stage.user_part.fingerprint)
    return f"#{digest(contents)[:8]}" if contents else None


def _member_text(entry: Entry) -> str:
    if not entry.settings:
        return entry.algorithm
    return f"{entry.algorithm}({formula_terms(entry.settings)})"


def _lambdas(settings: Settings) -> Params:
    """The params that a member of the portfolio takes its λ from."""
    group = settings.algorithm
    if not group.portfolio or "lambda" in group.settings:
        return {}
    takers = [entry for entry in group.portfolio if "lambda" not in entry.settings]
    used = {algorithm_named(entry.algorithm).lambda_key for entry in takers}
    keys: Params = {}
    if "lambdas.ea" in used and settings.lambdas.ea != 1:
        keys["λ_ea"] = settings.lambdas.ea
    if "lambdas.ga" in used:
        keys["λ"] = settings.lambdas.ga
    return keys


def exits_of(settings: Settings) -> Params:
    if not settings.switches:
        return {}
    switch = settings.switch
    return {
        "k": switch.k,
        "D": switch.distance,
        "successes": switch.successes,
        "fitness": switch.fitness,
        "evaluations": switch.evaluations,
        "weights": switch.weights,
        **switch.settings,
    }


def shared_settings(group: AlgorithmGroup) -> Params:
    """The settings that differ from some member's default, or are the selector's."""
    declared = [algorithm_named(entry.algorithm).settings for entry in group.entries]
    keys: Params = {}
    for name, value in group.settings.items():
        is_unusual = any(name in own and value != own[name].default for own in declared)
        if is_unusual or name in setting_names():
            keys[name] = value
    return keys | group.model_dump(exclude_defaults=True, include={"lambda_max"})
