"""From the algorithm, λ and switch settings to a plan at one size."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from oas._compiling.user.importing.loading import loaded_code
from oas._errors import OasError
from oas._experiments.config.schema import Entry, Rule
from oas._experiments.config.variables import FormulaValues
from oas._input.formula import evaluate, uses
from oas._input.setting import Setting
from oas._plan.checking import EXIT_RANGES, checked_plan, checked_stage, require_algorithm
from oas._plan.exploring import controller_plan, is_controller
from oas._plan.oddities import is_on_every_stage, takes_shared_setting
from oas._plan.plan import Plan
from oas._plan.stage import OF_THE_SELECTOR, ROUTES, Keyword, Stage
from oas._problems.spaces.space import Space
from oas._problems.spaces.strings import Strings
from oas._search.algorithm_parts.user_part import Args, user_part
from oas._search.algorithms import algorithm as algorithm_named
from oas._search.algorithms import names
from oas._search.selectors import setting_names

_ONE_FOR_EACH = ("distance", "fitness", "weight")
"""One value of these would make no sense for several stages."""


class Given(NamedTuple):
    """A setting or an exit."""

    key: str
    """Under which the user gave it."""
    value: Keyword


class StageDraft(NamedTuple):
    stage: Stage
    """Not yet checked."""
    sources: dict[str, str]
    """The key of each of its settings."""


class Resolver:
    def __init__(self, rule: Rule, n: int, space: Space | None = None) -> None:
        """Without a space, it is for strings of n bits."""
        self.variables = FormulaValues(rule, n)
        self._rule = rule
        self._n = n
        self._space = space or Strings(n)
        self._is_portfolio = rule.algorithm.portfolio is not None
        self._key = "algorithm.portfolio" if self._is_portfolio else "algorithm.stages"
        self._entries = rule.algorithm.entries
        self._check_algorithms()
        self._check_the_switch()

    def plan(self) -> Plan:
        if self._rule.algorithm.controller is not None:
            return self._controller_plan(self._rule.algorithm.controller)
        numbered = enumerate(self._exits())
        drafts = [self._draft(index, exits) for index, exits in numbered if self._serves_n(index)]
        if self._rule.switches and not drafts[0].stage.exits:
            raise OasError("switch: needs `k`, `distance`, `fitness` or `evaluations`")
        stages = [draft.stage for draft in drafts]
        return checked_plan(stages, self._n, self._key, [draft.sources for draft in drafts])

    def _controller_plan(self, reference: str) -> Plan:
        key = "algorithm.controller"
        args = self._rule.algorithm.settings.get("args")
        with loaded_code(key, reference, is_isolated=True) as (code, loaded):
            if not is_controller(loaded):
                raise OasError(f"{key}: {reference} has no `stage` and `after`, or can be called")
            return controller_plan(key, loaded, self._n, args, code.digest if code.sources else "")

    def plan_with_user_selector(self) -> Plan:
        plan = self.plan()
        switch = self._rule.switch
        if switch.selector is None or not self._rule.switches:
            return plan
        args = Args("switch.args", switch.args, 1)
        user = user_part("switch.selector", switch.selector, switch.version, args)
        return replace(plan, selector=replace(plan.selector, user=user))

    def portfolio(self) -> list[tuple[Stage, bool]]:
        """Each member as it was spelled, without exits, and whether its λ is left to the tuner."""
        if self._rule.algorithm.controller is not None:
            raise OasError(
                "algorithm: a controller is tuned by trials, so give one of its args a range, as "
                "in 'algorithm.args.s=interval(1,4)'"
            )
        members = []
        for index in range(len(self._entries)):
            stage, sources = self._draft(index, {})
            checked_stage(stage, self._n, f"{self._key}.{index}", sources)
            has_own_lambda = sources.get("lambda", "").startswith("algorithm.")
            members.append((stage.without_exits, stage.method.tunes_lambda and not has_own_lambda))
        return members

    def _serves_n(self, index: int) -> bool:
        entry = self._entries[index]
        if entry.max_n is not None and self._is_portfolio:
            raise OasError(f"{self._key}.{index}.max_n: is for the `stages` of a ladder")
        if algorithm_named(entry.algorithm).reads_archive:
            return entry.serves(self._space.bits_that_count)
        return entry.serves(self._space.bits)

    def _check_algorithms(self) -> None:
        group = self._rule.algorithm
        if [group.portfolio, group.stages, group.controller].count(None) != 2:
            raise OasError("algorithm: needs either `portfolio` or `stages`, or a `controller`")
        if group.controller is not None:
            strays = group.settings.keys() - {"args"}
            if strays:
                name = min(strays)
                raise OasError(f"algorithm.{name}: a controller takes its settings under `args`")
            return
        for index, entry in enumerate(self._entries):
            require_algorithm(f"{self._key}.{index}.algorithm", entry.algorithm)
        used = list(dict.fromkeys(entry.algorithm for entry in self._entries))
        for name in group.settings:
            if is_on_every_stage(name) or _any_has(used, name):
                continue
            if all(_is_for_its_selector(entry, name) for entry in self._entries):
                continue
            if _any_has(names(), name):
                raise OasError(f"algorithm.{name}: is no setting of {' or '.join(used)}")
            raise OasError(f"algorithm.{name}: unknown key")

    def _check_the_switch(self) -> None:
        switch = self._rule.switch
        for name in switch.model_extra or {}:
            if name not in setting_names():
                raise OasError(f"switch.{name}: unknown key")
        if switch.args and switch.selector is None:
            raise OasError("switch.args: are for your own selector, with switch=python")
        if switch.settings and switch.chosen_by == ROUTES["chosen_by"][0]:
            raise OasError(f"switch.{min(switch.settings)}: {switch.name} has no such setting")

    def _exits(self) -> list[dict[str, Given]]:
        """The exits that `switch` gives each stage."""
        exits: list[dict[str, Given]] = [{} for _ in self._entries]
        if not self._rule.switches:
            return exits
        for name in OF_THE_SELECTOR:
            field = {"failures": "k", "weight": "weights"}.get(name, name)
            values = getattr(self._rule.switch, field)
            if values is None or (name in ROUTES and values == ROUTES[name][0]):
                continue
            holders = self._holders(name)
            if not isinstance(values, list):
                values = [values] * (1 if name in _ONE_FOR_EACH else len(holders))
            if len(values) != len(holders):
                raise OasError(
                    f"switch.{field}: needs a list of {len(holders)} for {len(exits)} algorithms"
                )
            for holder, value in zip(holders, values, strict=True):
                exits[holder][name] = Given(f"switch.{field}", value)
        for name, value in self._rule.switch.settings.items():
            for own in exits:
                own[name] = Given(f"switch.{name}", value)
        return exits

    def _holders(self, name: str) -> range:
        """Among stages in order, no exit leads on from the last stage, or back from the first."""
        stages = range(len(self._entries))
        if name in ("chosen_by", "weight") or self._rule.switch.on_failures == "any":
            return stages
        return stages[1:] if name in ("successes", "on_successes") else stages[:-1]

    def _draft(self, index: int, exits: dict[str, Given]) -> StageDraft:
        entry = self._entries[index]
        given = exits | self._inherited(entry) | self._own(entry, f"{self._key}.{index}")
        declared = algorithm_named(entry.algorithm).settings_beside(given)
        keywords = {name: self._worked_out(declared, name, one) for name, one in given.items()}
        sources = {name: one.key for name, one in given.items()}
        return StageDraft(Stage(entry.algorithm, **keywords), sources)

    def _inherited(self, entry: Entry) -> dict[str, Given]:
        """What an entry gets from `lambdas`, and from the keys directly under `algorithm`."""
        given = {}
        lambda_key = algorithm_named(entry.algorithm).lambda_key
        if self._is_portfolio and lambda_key:
            group, _, field = lambda_key.partition(".")
            given["lambda"] = Given(lambda_key, getattr(getattr(self._rule, group), field))
        for name, value in self._rule.algorithm.settings.items():
            is_its_own = takes_shared_setting(entry.algorithm, name, self._is_portfolio)
            if is_its_own or _is_for_its_selector(entry, name):
                given[name] = Given(f"algorithm.{name}", value)
        return given

    def _own(self, entry: Entry, key: str) -> dict[str, Given]:
        for name in entry.settings:
            if name in ("lam", "more"):  # `Stage` would take them for its own fields.
                raise OasError(f"{key}.{name}: unknown key")
            is_stray = is_on_every_stage(name) and not _any_has([entry.algorithm], name)
            if is_stray and self._is_portfolio:
                raise OasError(f"{key}.{name}: {entry.algorithm} has no such setting")
        return {name: Given(f"{key}.{name}", value) for name, value in entry.settings.items()}

    def _worked_out(self, declared: Mapping[str, Setting], name: str, given: Given) -> Keyword:
        """A number, or else a formula that a stage can work out itself."""
        key, value = given
        if name in EXIT_RANGES:
            return self.variables.whole(key, value, *EXIT_RANGES[name])
        if name == "lambda" and not uses(value, "d"):
            most = int(declared[name].largest(self._n))
            if key == "algorithm.lambda_max":  # A cap may lie beyond what the algorithm takes.
                return min(most, self.variables.whole(key, value, 1, self._n))
            return self.variables.whole(key, value, 1, most)
        setting = declared.get(name)
        if not isinstance(value, str) or (setting and setting.is_object):
            return value
        if name == "weight":
            return float(evaluate(key, value, self.variables.names))
        if name == "fitness":
            return evaluate(key, value, self.variables.names)
        return self.variables.filled_in(value)


def _any_has(algorithms: list[str], setting: str) -> bool:
    return any(setting in algorithm_named(algorithm).settings for algorithm in algorithms)


def _is_for_its_selector(entry: Entry, setting: str) -> bool:
    """A ladder names its selector on each stage."""
    return "chosen_by" in entry.settings and setting in setting_names()
