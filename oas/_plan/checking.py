"""Whether stages form a plan."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from oas._algorithms import names
from oas._errors import OasError
from oas._plan.settings import checked_settings
from oas._plan.stage import ON_EVERY_STAGE, Plan, Stage
from oas._whole import MAX_NUMBER, require_whole

MAX_SUCCESSES = 256
MAX_STAGES = 64
EXIT_RANGES = {
    "failures": (1, MAX_NUMBER),
    "distance": (0, MAX_NUMBER),
    "successes": (1, MAX_SUCCESSES),
}


def checked_plan(stages: Sequence[Stage], n: int, key: str) -> Plan:
    """The stages with plain numbers in them, provided that they form a plan at size n."""
    if not isinstance(stages, Sequence) or not all(isinstance(s, Stage) for s in stages):
        raise OasError(f"{key}: must be a rule's name or a list of oas.Stage, not {stages!r:.60}")
    if not 1 <= len(stages) <= MAX_STAGES:
        raise OasError(f"{key}: needs 1 to {MAX_STAGES} stages, not {len(stages)}")
    plan = tuple(checked_stage(stage, n, f"{key}.{i}") for i, stage in enumerate(stages))
    for index, stage in enumerate(plan):
        leads_on = stage.failures is not None or stage.distance is not None
        if leads_on and index == len(plan) - 1:
            raise OasError(f"{key}.{index}: the last stage can exit only by `successes`")
        if not leads_on and index < len(plan) - 1:
            raise OasError(f"{key}.{index}: needs `failures` or `distance` to reach the next stage")
    if plan[0].successes is not None:
        raise OasError(f"{key}.0: the first stage has none before it for `successes` to lead to")
    return plan


def require_algorithm(key: str, name: object) -> None:
    if name not in names():
        raise OasError(f"{key}: {name!r} is none of {', '.join(names())}")


def checked_stage(stage: Stage, n: int, key: str, keys: Mapping[str, str] | None = None) -> Stage:
    """`keys` names the settings that were given elsewhere than under `key`."""
    require_algorithm(f"{key}.algorithm", stage.algorithm)
    known = stage.method.settings
    for name, _ in stage.more:
        if name not in known:
            has = ", ".join(known)
            raise OasError(f"{key}.{name}: {stage.algorithm} has no such setting, only {has}")
    fields: dict[str, Any] = {}
    for name, limits in EXIT_RANGES.items():
        if (value := getattr(stage, name)) is not None:
            fields[name] = require_whole(f"{key}.{name}", value, *limits)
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
