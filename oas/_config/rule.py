"""From the algorithm, λ and switch settings to a plan at one size."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from oas._algorithms import algorithm as algorithm_named
from oas._algorithms import names
from oas._algorithms._algorithm import MAX_LAMBDA
from oas._config.schema import Entry, Rule
from oas._errors import OasError
from oas._formula import Formula, evaluate, uses, whole
from oas._numbers import MAX_NUMBER
from oas._plan.checking import EXIT_RANGES, checked_plan, checked_stage, require_algorithm
from oas._plan.job import UserSelector
from oas._plan.settings import largest
from oas._plan.stage import EXITS, ON_EVERY_STAGE, ROUTES, Plan, Stage
from oas._problems._problem import content_digest
from oas._user.code import user_code

Given = dict[str, tuple[str, Any]]
"""By the name of a setting or exit: the key under which it was given, and its value."""


class Resolver:
    """A rule's numbers at size n. Formulas may use each other's values, in any order."""

    def __init__(self, rule: Rule, n: int) -> None:
        self._rule, self._n = rule, n
        self._open: set[str] = set()
        self.numbers: dict[str, int] = {}
        """By key, each whole number that has been worked out."""
        settings = {
            "lambda_ea": ("lambdas.ea", rule.lambdas.ea, 1, MAX_LAMBDA),
            "lambda_ga": ("lambdas.ga", rule.lambdas.ga, 1, min(n, MAX_LAMBDA)),
            "k": ("switch.k", rule.switch.k, 1, MAX_NUMBER),
            "D": ("switch.distance", rule.switch.distance, 0, MAX_NUMBER),
            "start": ("start", rule.start, 0, n),
            "target": ("target", rule.target, 0, n),
        }
        self._names: dict[str, Callable[[], int | None]] = {"n": lambda: n}
        for name, setting in settings.items():
            if setting[1] is not None and not isinstance(setting[1], list):
                self._names[name] = partial(self.number, *setting)

    def number(
        self, key: str, formula: Formula | None, least: int, most: int = MAX_NUMBER
    ) -> int | None:
        if formula is None:
            return None
        if (key, formula) == ("lambdas.ga", "best"):
            from oas._tuner.families import best_static_lambda

            formula = best_static_lambda(self._n)
        if key in self._open:
            raise OasError(f"{key}: {formula!r} depends on its own value")
        if self._open and uses(formula, "d"):
            raise OasError(f"{min(self._open)}: cannot use {key}, which is a formula in d")
        self._open.add(key)
        value = self.numbers[key] = whole(key, formula, self._names, least, most)
        self._open.remove(key)
        return value

    def variable(self, name: str) -> int | None:
        return self._names[name]() if name in self._names else None

    def plan(self) -> Plan:
        key, entries = self._entries()
        exits = self._exits(len(entries)) if key == "algorithm.portfolio" else [{}] * len(entries)
        plan = []
        for index, entry in enumerate(entries):
            stage, sources = self._stage(f"{key}.{index}", entry, exits[index])
            plan.append(checked_stage(stage, self._n, f"{key}.{index}", sources))
        if key == "algorithm.portfolio" and plan[0] == plan[0].without_exits and len(plan) > 1:
            raise OasError("switch: needs `k`, `distance`, `fitness` or `evaluations`")
        return checked_plan(plan, self._n, key)

    def selector(self) -> UserSelector | None:
        switch = self._rule.switch
        if switch.selector is None or len(self._rule.algorithm.portfolio or []) < 2:
            return None
        code = user_code("switch.selector", switch.selector, is_isolated=True)
        if not callable(code.load()):
            raise OasError(f"switch.selector: {switch.selector} is neither a class nor a function")
        fingerprint = f"{code.name} {switch.version} {code.digest}"
        name = f"{code.name} #{content_digest(fingerprint.encode())}"
        return UserSelector(name, code.load, fingerprint, switch.version is not None, code)

    def portfolio(self) -> list[tuple[Stage, bool]]:
        """Each member, unchecked and without exits, and whether its λ is left to the tuner."""
        key, entries = self._entries()
        members = []
        for index, entry in enumerate(entries):
            stage, sources = self._stage(f"{key}.{index}", entry, {})
            checked_stage(stage, self._n, f"{key}.{index}", sources)
            is_free = stage.method.tunes_lambda and not sources.get("lambda", "").startswith(
                "algorithm."
            )
            members.append((stage.without_exits, is_free))
        return members

    def _entries(self) -> tuple[str, list[Entry]]:
        algorithm = self._rule.algorithm
        if (algorithm.portfolio is None) == (algorithm.stages is None):
            raise OasError("algorithm: needs either `portfolio` or `stages`")
        key = "algorithm.stages" if algorithm.portfolio is None else "algorithm.portfolio"
        entries = algorithm.portfolio or algorithm.stages or []
        for index, entry in enumerate(entries):
            require_algorithm(f"{key}.{index}.algorithm", entry.algorithm)
        used = dict.fromkeys(entry.algorithm for entry in entries)
        for name in algorithm.settings.keys() - ON_EVERY_STAGE.keys():
            if not any(name in algorithm_named(other).settings for other in used):
                exists = any(name in algorithm_named(other).settings for other in names())
                cause = f"is no setting of {' or '.join(used)}" if exists else "unknown key"
                raise OasError(f"algorithm.{name}: {cause}")
        return key, entries

    def _exits(self, count: int) -> list[Given]:
        """In a chain, the last stage has none that leads on, and the first none that leads back."""
        switch, exits = self._rule.switch, [Given() for _ in range(count)]
        for name in (*EXITS, *ROUTES) if count > 1 else ():
            short = "k" if name == "failures" else name
            key, given = f"switch.{short}", getattr(switch, short)
            if given is None or (name in ROUTES and given == ROUTES[name][0]):
                continue
            holders = exits[1:] if name.endswith("successes") else exits[:-1]
            holders = exits if name == "chosen_by" or switch.on_failures == "any" else holders
            if not isinstance(given, list):
                given = [given] * (1 if name in ("distance", "fitness") else len(holders))
            if len(given) != len(holders):
                raise OasError(f"{key}: needs a list of {len(holders)} for {count} algorithms")
            for holder, value in zip(holders, given, strict=True):
                holder[name] = key, value
        return exits

    def _stage(self, key: str, entry: Entry, exits: Given) -> tuple[Stage, dict[str, str]]:
        """Not yet checked, and with the key under which each of its settings was given."""
        method, in_portfolio = algorithm_named(entry.algorithm), self._rule.algorithm.stages is None
        given = dict(exits)
        if in_portfolio and method.lambda_key:
            group, _, name = method.lambda_key.partition(".")
            given["lambda"] = method.lambda_key, getattr(getattr(self._rule, group), name)
        for name, value in self._rule.algorithm.settings.items():
            is_for_all = in_portfolio if name in ON_EVERY_STAGE else name in method.settings
            given |= {name: (f"algorithm.{name}", value)} if is_for_all else {}
        for name in entry.settings.keys() & ON_EVERY_STAGE.keys() - method.settings.keys():
            if in_portfolio:
                raise OasError(f"{key}.{name}: {entry.algorithm} has no such setting")
        given |= {name: (f"{key}.{name}", value) for name, value in entry.settings.items()}

        fields: dict[str, Any] = {}
        for name, (source, value) in given.items():
            if name in EXIT_RANGES:
                fields[name] = self.number(source, value, *EXIT_RANGES[name])
            elif name == "fitness":
                fields[name] = (
                    evaluate(source, value, self._names) if isinstance(value, str) else value
                )
            elif name == "lambda" and not uses(value, "d"):
                most = largest(method.settings[name], self._n)
                is_cap = source == "algorithm.lambda_max"
                fields[name] = min(
                    most, self.number(source, value, 1, self._n if is_cap else most) or 1
                )
            elif name in ("lam", "more"):
                raise OasError(f"{source}: unknown key")
            else:
                fields[name] = self._with_numbers(value)
        return Stage(entry.algorithm, **fields), {name: key for name, (key, _) in given.items()}

    def _with_numbers(self, formula: Any) -> Any:
        """A stage knows n, d and its own `lambda`. The other variables are put in here."""
        for name in self._names.keys() - {"n"}:
            if uses(formula, name):
                formula = re.sub(rf"\b{name}\b", str(self.variable(name)), formula)
        return formula
