"""A plan is a short tuple of stages."""

from collections.abc import Sequence
from dataclasses import dataclass

from oas._errors import OasError
from oas._whole import MAX_NUMBER, require_whole

ALGORITHMS = ("ea", "ga", "rls", "ga_one_fifth", "ga_heavy_tailed")
MAX_LAMBDA = 2**24
MAX_SUCCESSES = 256
MAX_STAGES = 64


@dataclass(frozen=True)
class Stage:
    """An algorithm with its λ and its exits.

    `failures` failed iterations in a row, or a distance of at most `distance`, lead to the next
    stage. `successes` improving iterations in a row lead to the previous one. For the two GAs
    that vary λ, `lam` is its cap, `factor` the one-fifth rule's step and `beta` the exponent of
    the heavy tail.
    """

    algorithm: str
    lam: int = 1
    failures: int | None = None
    distance: int | None = None
    successes: int | None = None
    factor: float = 1.5
    beta: float = 2.5

    @property
    def family(self) -> str:
        """`ea`, `ga` or `rls`."""
        return self.algorithm.partition("_")[0]

    @property
    def cost(self) -> int:
        """Evaluations per iteration, where λ is static."""
        return 2 * self.lam if self.family == "ga" else self.lam


Plan = tuple[Stage, ...]


def largest_lambda(algorithm: str, n: int) -> int:
    # The GA mutates at rate λ/n.
    return {"ea": MAX_LAMBDA, "rls": 1}.get(algorithm, min(n, MAX_LAMBDA))


def checked_plan(stages: Sequence[Stage], n: int, key: str) -> Plan:
    """The stages with plain numbers in them, provided that they form a plan at size n."""
    if not 1 <= len(stages) <= MAX_STAGES:
        raise OasError(f"{key}: needs 1 to {MAX_STAGES} stages, not {len(stages)}")
    plan = tuple(_checked_stage(stage, n, f"{key}.{i}") for i, stage in enumerate(stages))
    for index, stage in enumerate(plan):
        leads_on = stage.failures is not None or stage.distance is not None
        if leads_on and index == len(plan) - 1:
            raise OasError(f"{key}.{index}: the last stage can exit only by `successes`")
        if not leads_on and index < len(plan) - 1:
            raise OasError(f"{key}.{index}: needs `failures` or `distance` to reach the next stage")
    if plan[0].successes is not None:
        raise OasError(f"{key}.0: the first stage has none before it for `successes` to lead to")
    return plan


def _checked_stage(stage: Stage, n: int, key: str) -> Stage:
    def optional(name: str, least: int, most: int = MAX_NUMBER) -> int | None:
        value = getattr(stage, name)
        return None if value is None else require_whole(f"{key}.{name}", value, least, most)

    if stage.algorithm not in ALGORITHMS:
        raise OasError(f"{key}.algorithm: {stage.algorithm!r} is none of {', '.join(ALGORITHMS)}")
    if not (stage.factor > 1 and stage.beta > 0):
        raise OasError(f"{key}: `factor` must be above 1 and `beta` above 0")
    return Stage(
        stage.algorithm,
        require_whole(f"{key}.lambda", stage.lam, 1, largest_lambda(stage.algorithm, n)),
        optional("failures", 1),
        optional("distance", 0),
        optional("successes", 1, MAX_SUCCESSES),
        float(stage.factor),
        float(stage.beta),
    )
