"""A plan as `Stage`s again, which is how identities, names and params hold it.

A plan has one selector. Stages have no place for that, so each of them names it.
"""

from oas._plan.oddities import spelled_selector
from oas._plan.plan import DRAW, FormulaInD, Plan, PlanStage, Selector
from oas._plan.stage import EXITS, Keyword, Stage, with_settings


def spelled(plan: Plan) -> tuple[Stage, ...]:
    stages = [spelled_stage(stage, plan.selector) for stage in plan]
    for index, weight in enumerate(plan.selector.weights or ()):
        stages[index] = with_settings(stages[index], weight=weight)
    return tuple(stages)


def spelled_stage(stage: PlanStage, selector: Selector = Selector()) -> Stage:  # noqa: B008
    keywords: dict[str, Keyword] = dict(stage.salt)
    for name, value in stage.settings.items():
        keywords[name] = str(value) if isinstance(value, FormulaInD) else value
    for name in EXITS:
        keywords[name] = getattr(stage.exits, name)
    if stage.exits.returns_to_first:
        keywords["on_successes"] = "first"
    if selector.name == DRAW:
        keywords["on_failures"] = "any"
        if stage.exits.successes:
            keywords["on_successes"] = "any"
    elif not selector.is_ordered:
        keywords |= spelled_selector(selector.name, selector.settings)
    return Stage(stage.algorithm, **keywords)
