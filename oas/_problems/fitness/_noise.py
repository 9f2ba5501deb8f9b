"""The keys `noise` and `noisy`, which any problem takes."""

from dataclasses import replace

from oas._errors import OasError
from oas._input.numbers import require_double, require_flag
from oas._problems.fitness._problem import Problem

_MOST_NOISE = 1e100


def with_noise(problem: Problem, noise: object, noisy: object) -> Problem:
    sigma = require_double("problem.noise", noise)
    if isinstance(noise, bool) or not 0 <= sigma <= _MOST_NOISE:
        raise OasError(f"problem.noise: must be a standard deviation from 0 to 10^100, not {noise}")
    is_noisy = require_flag("problem.noisy", noisy)
    unusual = {key: value for key, value in {"noise": sigma, "noisy": is_noisy}.items() if value}
    if not unusual:
        return problem
    return replace(
        problem,
        noise=sigma,
        is_noisy=is_noisy,
        needs_budget=True,
        landscape=None,  # A value no longer tells the level.
        by_ones=None,
        params={**problem.params, **unusual},
        fingerprint=f"{problem.fingerprint} {unusual}",
    )
