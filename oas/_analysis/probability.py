"""The check that an engine of expected values has lost no run on its way."""

from oas._errors import OasError

_ROUNDING = 1e-6
"""Far more than 2^26 levels can add up to."""


def require_whole_probability(engine: str, total: float) -> None:
    if not abs(total - 1) <= _ROUNDING:
        raise OasError(
            f"engine: the probability in {engine} adds up to {total:.6g} and not to 1, so it has "
            "no result. This is a fault of oas; engine=bits does without it"
        )
