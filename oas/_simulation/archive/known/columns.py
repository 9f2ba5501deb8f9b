"""Which columns of a table of earlier measurements mean what. It may be Optuna's."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from oas._errors import OasError
from oas._input.sheets import column_names
from oas._problems.spaces.space import Space

OPTUNAS_PREFIX = "params_"
_NO_VALUES = ("", "unnamed: 0", "index", "round", "error", "status", "note", "purpose", "(number)")


class Reading(NamedTuple):
    """What the user has said about `known`."""

    column: str | None
    defaults: Mapping[str, object]
    """By the names of the space's columns."""


class Columns(NamedTuple):
    variables: list[str | None]
    """For each of the space's. None for one that has a default, and no column."""
    value: str
    is_optunas: bool


def header_keys(space: Space, reading: Reading) -> list[list[str]]:
    """Words that mark a file's header, the likeliest first."""
    own = column_names(space.columns)
    return [
        column_names([reading.column or "fitness"]),
        own,
        [OPTUNAS_PREFIX + name for name in own],
    ]


def columns_in(source: str, names: Sequence[str], space: Space, reading: Reading) -> Columns:
    is_optunas = "state" in names and any(name.startswith(OPTUNAS_PREFIX) for name in names)
    is_optunas &= "fitness" not in names
    variables: list[str | None] = []
    for column, name in zip(space.columns, column_names(space.columns), strict=True):
        if is_optunas and OPTUNAS_PREFIX + name in names:
            name = OPTUNAS_PREFIX + name
        if name not in names and column not in reading.defaults:
            raise OasError(f"{source} has no column {name!r}; {advice_on(column)}")
        variables.append(name if name in names else None)
    value = _value_column(source, names, variables, reading, is_optunas)
    for name in [*filter(None, variables), value]:
        if names.count(name) > 1:
            raise OasError(f"{source} has more than one column {name!r}")
    return Columns(variables, value, is_optunas)


def advice_on(column: str) -> str:
    return f"say what these rows had, as in known_defaults={{{column!r}: …}}"


def _value_column(
    source: str,
    names: Sequence[str],
    variables: Sequence[str | None],
    reading: Reading,
    is_optunas: bool,
) -> str:
    """Without one of the name `fitness`, it is the only one that is left."""
    [wanted] = column_names([reading.column or "fitness"])
    if wanted in names:
        return wanted
    others = [name for name in names if name not in (*variables, *_NO_VALUES)]
    if is_optunas:
        others = [name for name in others if name.startswith("value")]
    if len(others) == 1 and reading.column is None:
        return others[0]
    advice = f"; name one of {', '.join(others)[:200]} as known_column" if others else ""
    raise OasError(f"{source} has no column {wanted!r}{advice}")
