"""A user's function of a point, by import path."""

import inspect
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from oas._compiling.user.importing.code import UserCode
from oas._compiling.user.importing.generators import holdings
from oas._compiling.user.importing.loading import loaded_code
from oas._compiling.user.incremental import Incremental
from oas._compiling.user.keywords import checked_keywords, require_fitting
from oas._errors import OasError
from oas._input.numbers import require_double, require_flag, shortened
from oas._problems.fitness._loaded_space import loaded_space
from oas._problems.fitness._problem import Objective, Problem, content_digest
from oas._problems.fitness._quadratic.matrix import Quadratic
from oas._problems.spaces.space import Space

_MOST_SECONDS = 1e6


def _loaded(code: UserCode, args: Mapping[str, object]) -> Objective:
    loaded = code.load()
    if isinstance(loaded, Incremental):
        return replace(loaded, setup=partial(loaded.setup, **args))
    assert callable(loaded)
    return partial(loaded, **args) if args else loaded


def check_remember(key: str, remember: object, function: object) -> None:
    if require_flag(key, remember) and not isinstance(function, Incremental):
        require_repeatable(key, function)


def skips_failures(key: str, failures: object) -> bool:
    if failures not in ("raise", "skip"):
        raise OasError(f"{key}: must be raise or skip, not {shortened(failures)}")
    return failures == "skip"


def checked_timeout(key: str, timeout: object) -> float | None:
    if timeout is None:
        return None
    seconds = require_double(key, timeout)
    if isinstance(timeout, bool) or not 0 < seconds <= _MOST_SECONDS:
        raise OasError(f"{key}: must be above 0 and at most 10^6 seconds, not {timeout}")
    return seconds


def require_repeatable(key: str, function: object, is_noisy: bool = False) -> None:
    """For a setting that looks strings up."""
    if not callable(function):
        raise OasError(f"{key}: is for your own function of a whole string")
    with suppress(TypeError, ValueError):  # Built-in functions have no signature.
        if "rng" in inspect.signature(function).parameters and not is_noisy:
            raise OasError(
                f"{key}: the function takes `rng`, so a repeat would give another value. If it is "
                f"noisy, set `noisy`"
            )


def require_fitting_space(key: str, function: object, space: Space) -> None:
    if isinstance(function, Incremental | Quadratic) and not space.is_bits:
        raise OasError(f"{key}: takes bits alone; on this space, give a function of a whole point")


def build(
    n: int | None,
    function: str,
    maximize: bool = True,
    optimum: float | None = None,
    version: str | None = None,
    args: dict[str, object] | None = None,
    remember: bool = False,
    failures: str = "raise",
    timeout: float | None = None,
    space: str | None = None,
    feasible: str | None = None,
) -> Problem:
    with loaded_code("problem.function", function) as (code, loaded):
        holds_generators = bool(holdings(loaded).generators)
    args = checked_keywords("problem.args", args or {})
    if not callable(loaded) and not isinstance(loaded, Incremental):
        raise OasError(f"problem.function: {function} is neither a function nor an oas.Incremental")
    if args:
        taker = loaded.setup if isinstance(loaded, Incremental) else loaded
        require_fitting("problem.args", function, taker, 1, args)
    check_remember("problem.remember", remember, loaded)
    where = loaded_space(n, space, feasible)
    require_fitting_space("problem.function", loaded, where.space)
    content = f"{version} {code.digest}"
    for own in where.codes:
        content += f" {own.name} {own.digest}"
    if remember:
        content += " remembered"
    unusual: dict[str, object] = {}
    if skips_failures("problem.failures", failures):
        unusual["failures"] = failures
    if checked_timeout("problem.timeout", timeout):
        unusual["timeout"] = timeout
    if args:
        content += f" {json.dumps(args, default=repr)}"
    # Format 1 replayed such generators in each batch. Its results must not be reused.
    noise = " reseeded" if holds_generators else ""
    params: dict[str, object] = {"function": function}
    if space is not None:
        params["space"] = space
    if feasible is not None:
        params["feasible"] = feasible
    if version is not None:
        params["version"] = version
    if remember:
        params["remember"] = True
    return Problem(
        "python",
        where.space.n,
        optimum,
        make_function=partial(_loaded, code, args),
        code=code,
        own_space=where.space,
        load_space=where.load,
        space_codes=where.codes,
        remembers=remember,
        skips_failures="failures" in unusual,
        timeout=timeout,
        maximize=maximize,
        params=params | unusual | {f"args_{name}": value for name, value in args.items()},
        fingerprint=f"{function} {content}{noise}{unusual or ''}",
        content=content_digest(f"{code.name} {content}".encode()),
        # A function can read files or other modules. Only its author knows that it is as before.
        reusable=version is not None,
    )
