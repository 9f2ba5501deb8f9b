"""From a command line to the overrides of each single config: its sweeps, and a named config's."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from oas._cli.composer import Composer, explained
from oas._cli.quoting import split_line
from oas._config.configuration import Configuration, configurations
from oas._config.problem import sharing_builder
from oas._config.tuning import Tuning, tunings
from oas._errors import OasError

MAX_SWEEP = 100_000


@dataclass(frozen=True)
class Point:
    overrides: tuple[str, ...]
    case: str | None = None


def _check_size(size: int) -> None:
    if size > MAX_SWEEP:
        raise OasError(f"sweep: holds more than the limit of {MAX_SWEEP} configurations; split it")


def _choices(composer: Composer, argument: str) -> list[str]:
    override = composer.parse(argument)
    if not override.is_sweep_override():
        return [argument]
    if not override.is_discrete_sweep():
        raise OasError(f"{argument}: a sweep needs a list of values or a range()")
    values = list(itertools.islice(override.sweep_string_iterator(), MAX_SWEEP + 1))
    if not values:
        raise OasError(f"{argument}: holds no value")
    return [f"{override.get_key_element()}={value}" for value in values]


def _product(composer: Composer, arguments: Sequence[str]) -> Iterator[tuple[str, ...]]:
    choices = [_choices(composer, argument) for argument in arguments]
    _check_size(math.prod(map(len, choices)))
    return itertools.product(*choices)


def with_defaults(composer: Composer, defaults: Sequence[str], typed: Sequence[str]) -> list[str]:
    """What is typed wins over a default for the same key, or for a key in the same group."""
    keys = tuple(composer.parse(argument).key_or_group + "." for argument in typed)
    kept = [d for d in defaults if not f"{composer.parse(d).key_or_group}.".startswith(keys)]
    return [*kept, *typed]


def points(composer: Composer, arguments: Sequence[str], multirun: bool) -> Iterator[Point]:
    for typed in _product(composer, arguments):
        config = composer.whole(typed, strict=False)
        sweeps = [a for a in arguments if composer.parse(a).is_sweep_override()]
        if sweeps and not multirun and getattr(config.hydra.mode, "name", None) != "MULTIRUN":
            raise OasError(f"{sweeps[0]}: sweeps over several values, so add -m")
        if config.hydra.runtime.choices.get("hydra/sweeper") != "basic":
            raise OasError("hydra/sweeper: only `basic` works, as a sweep is checked as a whole")
        with explained():
            shared = [f"{k}={value}" for k, value in (config.hydra.sweeper.params or {}).items()]
            cases = _cases(config.get("cases"))
        for label, line in cases:
            merged = with_defaults(composer, with_defaults(composer, shared, line), typed)
            yield from (Point(overrides, label) for overrides in _product(composer, merged))


def _cases(cases: object) -> list[tuple[str | None, list[str]]]:
    if not cases:
        return [(None, [])]
    try:
        lines = cases.items_ex(resolve=False)  # type: ignore[attr-defined]
        return [(str(label), split_line(line or "")) for label, line in lines]
    except (AttributeError, TypeError, ValueError):
        raise OasError("cases: must map each label to one line of overrides") from None


def checked_sweep(composer: Composer, sweep: Sequence[Point]) -> list[Configuration]:
    found: list[Configuration] = []
    build = sharing_builder()
    for point in sweep:
        found += configurations(composer.settings(point.overrides), point.case, build)
        _check_size(len(found))
    return found


def checked_tunings(composer: Composer, arguments: Sequence[str], multirun: bool) -> list[Tuning]:
    sweep = points(composer, arguments, multirun)
    return [tuning for point in sweep for tuning in tunings(composer.settings(point.overrides))]
