"""Whether stages form a plan."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from oas._algorithms import names
from oas._errors import OasError
from oas._numbers import MAX_NUMBER, require_double, require_whole
from oas._plan.settings import checked_settings
from oas._plan.stage import EXITS, ON_EVERY_STAGE, ROUTES, Plan, Stage

MAX_SUCCESSES = 256
MAX_STAGES = 64
EXIT_RANGES = {
    "failures": (1, MAX_NUMBER),
    "distance": (0, MAX_NUMBER),
    "successes": (1, MAX_SUCCESSES),
    "evaluations": (1, 2**62),
}


def checked_plan(stages: Sequence[Stage], n: int, key: str) -> Plan:
    """The stages with plain numbers in them, provided that they form a plan at size n."""
    if not isinstance(stages, Sequence) or not all(isinstance(s, Stage) for s in stages):
        raise OasError(f"{key}: must be a rule's name or a list of oas.Stage, not {stages!r:.60}")
    if not 1 <= len(stages) <= MAX_STAGES:
        raise OasError(f"{key}: needs 1 to {MAX_STAGES} stages, not {len(stages)}")
    plan = tuple(checked_stage(stage, n, f"{key}.{i}") for i, stage in enumerate(stages))
    if any(stage.chosen_by or "any" in (stage.on_failures, stage.on_successes) for stage in plan):
        _check_peers(plan, key)
    else:
        _check_chain(plan, key)
    return plan


def _check_chain(plan: Plan, key: str) -> None:
    for index, stage in enumerate(plan):
        leads_on = bool(stage.exits.keys() - {"successes", "on_successes"})
        if leads_on and index == len(plan) - 1:
            raise OasError(f"{key}.{index}: the last stage can exit only by `successes`")
        if not leads_on and index < len(plan) - 1:
            raise OasError(
                f"{key}.{index}: needs `failures`, `distance`, `fitness` or `evaluations` to reach "
                "the next stage"
            )
    if plan[0].successes is not None:
        raise OasError(f"{key}.0: the first stage has none before it for `successes` to lead to")


def _check_peers(plan: Plan, key: str) -> None:
    """Stages in no order: a draw or a selector chooses among them."""
    chooser = next((stage.chosen_by for stage in plan if stage.chosen_by), None)
    for index, stage in enumerate(plan):
        drawn = {"failures": stage.failures or 1, "on_failures": "any"}
        drawn |= {"successes": stage.successes, "on_successes": "any"} if stage.successes else {}
        if stage.exits != ({"chosen_by": chooser} if chooser else drawn):
            wanted = (
                f"no exits, as {chooser} chooses"
                if chooser
                else "`failures`, and no other exits than those to `any`"
            )
            raise OasError(f"{key}.{index}: must have {wanted}")


def require_algorithm(key: str, name: object) -> None:
    if name not in names():
        raise OasError(f"{key}: {name!r} is none of {', '.join(names())}")


def checked_stage(stage: Stage, n: int, key: str, keys: Mapping[str, str] | None = None) -> Stage:
    """`keys` names the settings that were given elsewhere than under `key`."""
    require_algorithm(f"{key}.algorithm", stage.algorithm)
    known = stage.method.settings
    for name, _ in stage.more:
        if name not in (*known, *EXITS, *ROUTES):
            has = ", ".join(known)
            raise OasError(f"{key}.{name}: {stage.algorithm} has no such setting, only {has}")
    fields: dict[str, Any] = {}
    for name, limits in EXIT_RANGES.items():
        if (value := getattr(stage, name)) is not None:
            fields[name] = require_whole(f"{key}.{name}", value, *limits)
    if stage.fitness is not None:
        fields["fitness"] = require_double(f"{key}.fitness", stage.fitness)
        if not math.isfinite(fields["fitness"]):
            raise OasError(f"{key}.fitness: must be finite")
    for name, (default, *others) in ROUTES.items():  # The job's check knows the selectors.
        if (route := getattr(stage, name)) not in (None, default, *others) and others:
            raise OasError(f"{key}.{name}: {route!r} is none of {', '.join(ROUTES[name])}")
        fields[name] = None if route == default else route
    fields |= checked_settings(
        stage, n, {name: f"{key}.{name}" for name in known} | dict(keys or {})
    )
    for name in ON_EVERY_STAGE.keys() - known.keys():
        if not isinstance(value := getattr(stage, name), Real) or not float(value) > (
            name == "factor"
        ):
            raise OasError(f"{key}: `factor` must be above 1 and `beta` above 0")
        fields[name] = float(value)
    return Stage(stage.algorithm, **fields)
