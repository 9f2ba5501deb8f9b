"""From a resolved config back to a command line that needs none of the user's YAML."""

import re
from collections.abc import Iterator, Mapping

from oas._experiments.config.shipped import options, shipped
from oas._experiments.config.yaml_files import Tree
from oas._input.formula import uses
from oas._input.numbers import compact

_DEFAULT_OPTIONS = {"algorithm": "ea_ga", "switch": "kfail", "problem": "onemax"}
_ROOT_KEYS = ("n", "engine", "start", "initial", "target", "budget", "parallel", "runs", "seed")


def is_shipped_ladder(algorithm: Tree) -> bool:
    if not algorithm.get("stages") or algorithm["name"] not in options("algorithm"):
        return False
    return not any(_changes("", shipped(f"algorithm/{algorithm['name']}"), algorithm))


def overrides_of(resolved: Tree, switches: bool) -> Iterator[str]:
    for group, default in _DEFAULT_OPTIONS.items():
        values = resolved[group]
        option = values["name"] if values["name"] in options(group) else default
        if group == "switch" and not switches and not _uses_the_switch(resolved):
            continue
        if option != default or group == "switch":
            yield f"{group}={option}"
        before = shipped(f"{group}/{option}")
        yield from _changes(f"{group}.", before.get(group, before), values)
    yield from _changes("lambdas.", shipped("lambdas/log"), resolved["lambdas"])
    root = {key: shipped("config")[key] for key in _ROOT_KEYS} | {"n": None}
    yield from _changes("", root, {key: resolved[key] for key in _ROOT_KEYS})


def _uses_the_switch(resolved: Tree) -> bool:
    """Any formula may use its k and D."""
    return uses(str([resolved["algorithm"], resolved["lambdas"]]), "(k|D)")


def _changes(prefix: str, before: Tree, after: Tree) -> Iterator[str]:
    for key in {**before, **after}:
        if after.get(key) == before.get(key):
            continue  # Also where one is null and the other missing, which Hydra cannot delete.
        if key not in after:
            yield f"~{prefix}{key}"
        else:
            sign = "" if key in before else "+"
            yield f"{sign}{prefix}{key}={hydra_text(after[key], key == 'n')}"


def hydra_text(value: object, is_size: bool = False) -> str:
    """In Hydra's grammar."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{hydra_text(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return f"[{','.join(map(hydra_text, value))}]"
    if value is None:
        return "null"
    if is_size and isinstance(value, int):
        return compact(value)
    if not isinstance(value, str):
        return str(value).lower()
    if re.fullmatch(r"(?!(null|true|false|inf|nan)$)[a-z_/][\w/.-]*", value, re.ASCII | re.I):
        return value
    # Backslashes count as escapes only before a quote, an interpolation or the end.
    doubled = re.sub(r"(\\+)(?='|\$\{|$)", r"\1\1", value)
    escaped = doubled.replace("'", "\\'").replace("${", "\\${")
    return f"'{escaped}'"
