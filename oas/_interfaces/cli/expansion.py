"""From a command line to the overrides of each single config: its sweeps, and a named config's."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from oas._errors import OasError
from oas._experiments.config.configuration import Configuration, configurations
from oas._experiments.config.problem import sharing_builder
from oas._experiments.config.tuning import Tuning, tunings
from oas._input.terminal.logins import login_of
from oas._interfaces.cli.composer import Composer, SweepPoint, explained
from oas._interfaces.cli.quoting import split_line

MAX_SWEEP = 100_000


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


def points(composer: Composer, arguments: Sequence[str], multirun: bool) -> list[SweepPoint]:
    """Typed overrides win over a case, and a case over `hydra.sweeper.params`."""
    sweeps = [argument for argument in arguments if composer.parse(argument).is_sweep_override()]
    for sweep in sweeps:
        has_split_login = any(
            "://" in value and "@" not in value for value in _choices(composer, sweep)
        )
        if has_split_login and login_of(sweep):
            raise OasError(f"{sweep}: write a comma in a password as %2C")
        if composer.parse(sweep).key_or_group == "hydra.searchpath":
            raise OasError(f"{sweep}: cannot be swept; put several folders into [ ]")
    if multirun or sweeps:
        arguments = _one_per_key(composer, arguments)
    found: list[SweepPoint] = []
    for typed in _product(composer, arguments):
        hydra = composer.whole(typed, strict=False).hydra
        multirun = multirun or hydra.mode == RunMode.MULTIRUN
        if sweeps and not multirun:
            raise OasError(f"{sweeps[0]}: sweeps over several values, so add -m")
        if hydra.runtime.choices.get("hydra/sweeper") != "basic":
            raise OasError("hydra/sweeper: only `basic` works, as a sweep is checked as a whole")
        with explained():
            params = [f"{key}={value}" for key, value in (hydra.sweeper.params or {}).items()]
        found += _with_params(composer, params, typed)
        _check_size(len(found))
    found = list(dict.fromkeys(found))
    if multirun:
        return [replace(point, number=number) for number, point in enumerate(found)]
    return found


def _one_per_key(composer: Composer, arguments: Sequence[str]) -> list[str]:
    """As in Hydra's sweeper: of the overrides of one key, the last takes the first's place."""
    return list({composer.parse(a).get_key_element(): a for a in arguments}.values())


def _with_params(
    composer: Composer, params: Sequence[str], typed: Sequence[str]
) -> Iterator[SweepPoint]:
    merged = _one_per_key(composer, [*params, *typed]) if params else typed
    for overrides in _product(composer, merged):
        yield from _with_cases(composer, SweepPoint(overrides), typed, known=set())


def _with_cases(
    composer: Composer, point: SweepPoint, typed: Sequence[str], known: set[str]
) -> Iterator[SweepPoint]:
    """A case may choose an experiment, and so bring cases that are not `known` yet."""
    with explained():
        cases = _cases(composer.job(point.overrides, strict=False).get("cases"))
    new = {label: line for label, line in cases.items() if label not in known}
    if not new:
        yield point
    # What chose the cases stays chosen.
    fixed = [o for o in point.overrides if o in typed or _key(composer, o) == "experiment"]
    defaults = [override for override in point.overrides if override not in fixed]
    for label, line in new.items():
        case = f"{point.case}: {label}" if point.case else label
        for chosen in _product(composer, with_defaults(composer, line, fixed)):
            overrides = (*_still_needed(composer, defaults, chosen), *chosen)
            yield from _with_cases(
                composer, SweepPoint(overrides, case), typed, known | cases.keys()
            )


def _key(composer: Composer, argument: str) -> str:
    return composer.parse(argument).key_or_group


def _still_needed(composer: Composer, defaults: Sequence[str], chosen: Sequence[str]) -> list[str]:
    """Not those that a case sets itself, nor those that its choice of a group has no key for."""
    keys = {_key(composer, override) for override in chosen}
    needed = []
    for default in defaults:
        key = _key(composer, default)
        group, dot, name = key.partition(".")
        if key in keys:
            continue
        if dot and group in keys and not default.startswith("+"):
            option = OmegaConf.select(composer.job(chosen, strict=False), group)
            if isinstance(option, DictConfig) and name.partition(".")[0] not in list(option):
                continue
        needed.append(default)
    return needed


def _cases(cases: object) -> dict[str, list[str]]:
    if not cases:
        return {}
    try:
        lines = cases.items_ex(resolve=False)  # type: ignore[attr-defined]
        return {str(label): split_line(line or "") for label, line in lines}
    except (AttributeError, TypeError, ValueError):
        raise OasError("cases: must map each label to one line of overrides") from None


def checked_sweep(composer: Composer, sweep: Sequence[SweepPoint]) -> list[Configuration]:
    found: list[Configuration] = []
    build = sharing_builder()
    for point in sweep:
        found += configurations(composer.settings(point), point.case, build)
        _check_size(len(found))
    return found


def checked_tunings(composer: Composer, arguments: Sequence[str], multirun: bool) -> list[Tuning]:
    sweep = points(composer, arguments, multirun)
    return [tuning for point in sweep for tuning in tunings(composer.settings(point))]
