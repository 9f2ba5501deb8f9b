"""From a command line to what is to be tuned by trials."""

import argparse
import math
from collections.abc import Sequence
from dataclasses import replace

from hydra.core.override_parser.types import ChoiceSweep, IntervalSweep, QuotedString, ValueType

from oas._errors import OasError
from oas._experiments.config.configuration import Configuration, configurations
from oas._experiments.config.overrides import hydra_text
from oas._experiments.config.problem import Builder, sharing_builder
from oas._experiments.config.yaml_files import Tree
from oas._experiments.racing_tuner.contenders import (
    DEFAULT_RULES,
    Contender,
    members_of,
    with_ranges,
    with_tuned_rate,
)
from oas._experiments.racing_tuner.race import LAST_HEAT_FACTOR
from oas._experiments.racing_tuner.ranges import NumberRange, Range, ValueList
from oas._experiments.racing_tuner.tuning import TuningRequest
from oas._input.formula import whole
from oas._interfaces.cli.composer import Composer, SweepPoint, has_inner_range
from oas._interfaces.cli.expansion import points
from oas._plan.job import MAX_BUDGET
from oas._simulation.abilities import MAX_RUNS

_DEFAULT_TRIALS = 48
_MOST_TRIALS = 10_000
_TUNABLE_GROUPS = ("algorithm.", "switch.", "lambdas.")


def requests_of(composer: Composer, flags: argparse.Namespace) -> list[TuningRequest]:
    """One for each size and instance, and for each point of a sweep."""
    own: dict[str, object] = {"trials": _DEFAULT_TRIALS, "rules": None}
    ranges: dict[str, Range] = {}
    rest = []
    for argument in flags.overrides:
        override = composer.parse(argument)
        key = override.key_or_group
        if key in own and not override.is_sweep_override():
            own[key] = override.value()
        elif override.value_type in (ValueType.INTERVAL_SWEEP, ValueType.CHOICE_SWEEP):
            ranges.pop(key, None)  # A key that is given again also takes its later place.
            ranges[key] = _range(argument, key, override.value())
        elif has_inner_range(override.value()):
            plain = _without_ranges(argument, key, override.value(), ranges)
            rest.append(f"{argument.partition('=')[0]}={hydra_text(plain)}")
        else:
            rest.append(argument)
    trials = whole("trials", str(own["trials"]), {}, 1, _MOST_TRIALS)
    names = _names_in(own["rules"])
    asked = list(ranges.values())

    of_the_switch = [a for a in rest if composer.parse(a).key_or_group.startswith("switch.")]
    rest = [argument for argument in rest if argument not in of_the_switch]
    build = sharing_builder()
    requests = []
    for point in points(composer, rest, flags.multirun):
        asking = _Asking(composer, point, of_the_switch, build)
        requests += [asking.request(each, names, asked, trials) for each in asking.instances()]
    return requests


def _names_in(rules: object) -> list[str] | None:
    """`rules` is one name or a list of them. None leaves the choice to oas."""
    if rules is None:
        return None
    if isinstance(rules, list):
        return [str(rule) for rule in rules]
    return [str(rules)]


def _without_ranges(argument: str, key: str, value: object, ranges: dict[str, Range]) -> object:
    """A list or a mapping, with None for each range in it. These go into `ranges`."""
    if isinstance(value, IntervalSweep | ChoiceSweep):
        ranges[key] = _range(argument, key, value)
        return None
    if isinstance(value, list):
        inner = enumerate(value)
        return [_without_ranges(argument, f"{key}.{i}", each, ranges) for i, each in inner]
    if isinstance(value, dict):
        return {k: _without_ranges(argument, f"{key}.{k}", v, ranges) for k, v in value.items()}
    return value.text if isinstance(value, QuotedString) else value


def _range(argument: str, key: str, sweep: object) -> Range:
    if not key.startswith(_TUNABLE_GROUPS):
        raise OasError(f"{argument}: only keys under algorithm, switch and lambdas can be tuned")
    if not isinstance(sweep, IntervalSweep):
        assert isinstance(sweep, ChoiceSweep)
        values = [v.text if isinstance(v, QuotedString) else v for v in sweep.list]
        plain = [v for v in values if v is None or isinstance(v, int | float | str)]
        if len(plain) < len(values) or len(set(plain)) < 2:
            raise OasError(f"{argument}: needs two or more different numbers or words")
        return ValueList(key, tuple(dict.fromkeys(plain)))
    low, high = sweep.start or 0, sweep.end or 0
    if not (math.isfinite(high - low) and low < high):
        raise OasError(f"{argument}: needs two finite numbers, the lower one first")
    if sweep.tags - {"log"}:
        raise OasError(f"{argument}: the only tag is log")
    if sweep.tags and low <= 0:
        raise OasError(f"{argument}: a range with the tag log must lie above 0")
    return NumberRange(key, low, high, bool(sweep.tags), isinstance(sweep.start, int))


class _Asking:
    """For one point. The keys under `switch` are kept apart, as each rule has only some."""

    def __init__(
        self, composer: Composer, point: SweepPoint, of_the_switch: Sequence[str], build: Builder
    ) -> None:
        self._composer = composer
        self._point = point
        self._of_the_switch = of_the_switch
        self._build = build
        self._fixed = {self._key(argument) for argument in (*point.overrides, *of_the_switch)}
        self._used: set[str] = set()
        self._typed_rule = composer.choices(point.overrides)["switch"]
        self._config = self._with_rule(self._typed_rule)

    def _with_rule(self, rule: str) -> Tree:
        overrides = [o for o in self._point.overrides if self._key(o) != "switch"]
        overrides.append(f"switch={rule}")
        keys = self._composer.job(overrides, strict=False).switch
        for argument in self._of_the_switch:
            if self._key(argument).split(".")[1] in list(keys) or argument.startswith("+"):
                overrides.append(argument)
                self._used.add(argument)
        return self._composer.settings(replace(self._point, overrides=tuple(overrides)))

    def _key(self, argument: str) -> str:
        return self._composer.parse(argument).key_or_group

    def instances(self) -> list[Configuration]:
        config = self._config
        if config["budget"] is not None:
            return configurations(config, None, self._build)
        unlimited = configurations(
            {**config, "budget": MAX_BUDGET, "engine": "auto"}, None, self._build
        )
        return [replace(each, job=replace(each.job, budget=None)) for each in unlimited]

    def request(
        self, default: Configuration, names: list[str] | None, asked: list[Range], trials: int
    ) -> TuningRequest:
        instance = {"n": default.job.n, "problem": default.resolved["problem"]}
        config = {**self._config, **instance}
        singles = members_of(config, default.job.bits, self._build)
        rules = []
        if len(singles) > 1 and default.switch is None:
            rules = [Contender(default.algorithm, config, self._build)]
        labels = [each.label for each in (*singles, *rules)]
        if default.switch:
            for name in self._switches(names, labels):
                if name not in self._composer.loader.get_group_options("switch"):
                    raise OasError(f"rules: {name!r} is no switch, and none of {', '.join(labels)}")
                rules.append(Contender(name, {**self._with_rule(name), **instance}, self._build))
        if names is not None:
            singles, rules = _chosen(names, singles, rules)
        for argument in self._of_the_switch:
            if argument not in self._used:
                raise OasError(f"{self._key(argument)}: none of the rules has this key")

        singles = [with_ranges(each, asked, self._fixed, default) for each in singles]
        rules = [with_ranges(each, asked, self._fixed, default) for each in rules]
        runs = whole("runs", config["runs"], {}, 2, MAX_RUNS // LAST_HEAT_FACTOR)
        with_rates = [with_tuned_rate(each, default.job.n) for each in singles if rules]
        request = TuningRequest(singles, rules, trials, runs, default, [*filter(None, with_rates)])
        _check(request, asked)
        return request

    def _switches(self, names: list[str] | None, singles: list[str]) -> Sequence[str]:
        """The options of `switch` that enter the race."""
        if names is not None:
            return [name for name in names if name not in singles]
        if "switch" in self._fixed:
            return [self._typed_rule]
        return DEFAULT_RULES


def _chosen(
    names: list[str], singles: list[Contender], rules: list[Contender]
) -> tuple[list[Contender], list[Contender]]:
    """A rule is always set against every single."""
    labels = [each.label for each in (*singles, *rules)]
    for name in names or [""]:
        if name not in labels:
            raise OasError(f"rules: {name!r} is none of {', '.join(labels)}")
    rules = list({each.label: each for each in rules if each.label in names}.values())
    return [each for each in singles if rules or each.label in names], rules


def _check(request: TuningRequest, asked: list[Range]) -> None:
    tuned = {each.key for contender in request.contenders for each in contender.ranges}
    for each in asked:
        if each.key not in tuned:
            raise OasError(f"{each.key}: changes none of the rules, so it cannot be tuned")
    if not tuned and len(request.contenders) == 1:
        raise OasError(
            f"algorithm: {request.contenders[0].label} has nothing that is tuned by default; give "
            "a range, as in 'algorithm.KEY=interval(1,2)'"
        )
    for contender in request.contenders:
        contender.checked({})
        if request.default.job.budget is None and not contender.exact_configuration({}):
            raise OasError(
                f"budget: required, as there are no exact values for {contender.label}; give the "
                "most evaluations per run, such as budget=10000"
            )
