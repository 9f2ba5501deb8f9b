"""A plan in words, for the terminal, names, reports and messages. All are made of `terms`."""

from collections.abc import Mapping

from oas._input.numbers import compact
from oas._plan.job import digest
from oas._plan.oddities import is_on_every_stage
from oas._plan.plan import Plan, PlanStage
from oas._plan.policy import is_replaced
from oas._plan.spelling import spelled, spelled_stage
from oas._plan.stage import ROUTES, Stage

Params = dict[str, object]
EXIT_NAMES = {"failures": "k", "fitness": "exit_fitness", "evaluations": "exit_evaluations"}
_SIGNS = {"lambda_ga": "λ", "distance": "D"}


def terms(values: Mapping[str, object]) -> str:
    """Such as `λ=7 practical`. None is left out."""
    words = []
    for key, value in values.items():
        if value is True:
            words.append(_greek(key))
        elif value is not None:
            words.append(f"{_greek(key)}={value}")
    return " ".join(words)


def formula_terms(values: Mapping[str, object]) -> str:
    """For a rule as it was typed, before its formulas are worked out."""
    return _greek(terms(values))


def _greek(text: str) -> str:
    return text.replace("lambda", "λ")


def short_terms(params: Params) -> str:
    """With the paper's signs, and large numbers as powers."""
    shown = {
        _SIGNS.get(key, key): _short(plain_number(key, value)) for key, value in params.items()
    }
    return terms(shown)


def plain_number(key: str, value: object) -> object:
    """2, not 2.0."""
    if not isinstance(value, float) or is_on_every_stage(key):
        return value
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _short(value: object) -> object:
    if not isinstance(value, int) or isinstance(value, bool):
        return value
    text = compact(value)
    return text if len(text) < 13 else f"{value:.4g}"


def lambda_params(stage: Stage) -> Params:
    if is_replaced(stage.policy, "lambda"):
        return {}
    if stage.method.lambda_name:
        return {stage.method.lambda_name: stage.lam}
    return {} if stage.lam == 1 else {f"lambda_{stage.algorithm}": stage.lam}


def setting_params(stage: Stage) -> Params:
    """All but λ."""
    return {key: value for key, value in stage.given.items() if key != "lambda"}


def exit_params(stage: Stage, with_routes: bool = True) -> Params:
    exits = {key: value for key, value in stage.exits.items() if with_routes or key not in ROUTES}
    return {EXIT_NAMES.get(key, key): value for key, value in exits.items()}


def stage_text(stage: Stage, exits: Params | None = None, with_lambda: bool = True) -> str:
    """Such as `ea(1) strength=2 k=49`."""
    head = stage.algorithm
    if with_lambda and not is_replaced(stage.policy, "lambda"):
        head += f"({stage.lam})"
    return f"{head} {short_terms(setting_params(stage) | (exits or {}))}".rstrip()


def algorithm_text(stage: PlanStage) -> str:
    """With its settings, and without its exits."""
    return stage_text(spelled_stage(stage))


def plan_text(plan: Plan, with_routes: bool = True) -> str:
    """Stages in no order stand side by side, with the exits that they share at the end."""
    if controller := plan.controller:
        algorithms = ", ".join(dict.fromkeys(stage.algorithm for stage in plan))
        states = f"{len(controller.states)} state{'s' if len(controller.states) > 1 else ''}"
        content = digest([stage.identity for stage in spelled(plan)], controller)
        return f"{controller.title}: {states} of {algorithms} #{content[:8]}"
    stages = spelled(plan)
    exits = [exit_params(stage, with_routes) for stage in stages]
    if plan.selector.is_ordered:
        return " → ".join(map(stage_text, stages, exits))
    if any(own != exits[0] for own in exits):
        return " | ".join(map(stage_text, stages, exits))
    members = " | ".join(map(stage_text, stages))
    return f"{members}; {short_terms(exits[0])}" if exits[0] else members
