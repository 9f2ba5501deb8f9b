"""Points with their values, as pairs or as the trials of an Optuna study."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from oas._errors import OasError
from oas._input.numbers import shortened
from oas._problems.spaces.space import BadPoint, Outside, Space, packed
from oas._simulation.archive.known.columns import (
    Reading,
    advice_on,
)
from oas._simulation.archive.known.measurement import (
    FINISHED_STATES,
    GAP,
    LeftOut,
    known_row,
    value_of,
    without_gaps,
)
from oas._simulation.archive.rows import Row

if TYPE_CHECKING:
    import optuna


def from_pairs(pairs: Iterable[object], space: Space, reading: Reading) -> Iterator[Row | LeftOut]:
    for index, pair in enumerate(pairs):
        place = f"pair {index}"
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise OasError(f"known: {place} must be a point and its value, not {shortened(pair)}")
        point, value = pair
        try:
            string = packed(space.code(_with_defaults(point, reading.defaults)))
        except Outside as error:
            yield LeftOut(f"{place} {error}")
        except BadPoint as error:
            raise OasError(f"known: the point of {place} {error}") from None
        else:
            yield known_row(string, value_of(value, place), None, place)


def _with_defaults(point: object, defaults: Mapping[str, object]) -> object:
    """A name with dots leads into inner dicts."""
    if not defaults or not isinstance(point, Mapping):
        return point
    filled = dict(point)
    for name, value in defaults.items():
        outer, _, inner = name.partition(".")
        if inner and isinstance(filled.get(outer), Mapping):
            filled[outer] = _with_defaults(filled[outer], {inner: value})
        else:
            filled.setdefault(name, value)
    return filled


def from_a_study(
    study: "optuna.Study", space: Space, reading: Reading, maximize: bool
) -> Iterator[Row | LeftOut]:
    if len(study.directions) > 1:
        raise OasError(f"known: the study has {len(study.directions)} objectives, and needs one")
    if (study.direction.name == "MAXIMIZE") != maximize:
        raise OasError(f"known: the study has the other direction, so set maximize={not maximize}")
    trials = [trial for trial in study.trials if trial.state.name in FINISHED_STATES]
    names = {name for trial in trials for name in trial.params}
    for column in space.columns if trials else ():
        if column not in names and column not in reading.defaults:
            raise OasError(f"known: no trial of the study has {column!r}; {advice_on(column)}")
    for trial in trials:
        place = f"trial {trial.number}"
        given = {**reading.defaults, **trial.params}
        value = trial.value if trial.state.name == "COMPLETE" else None
        try:
            entries = [given.get(column, GAP) for column in space.columns]
            string = packed(space.from_entries(without_gaps(entries, space)))
        except Outside as error:
            yield LeftOut(f"{place} {error}")
        except BadPoint as error:
            raise OasError(f"known: {place} {error}") from None
        else:
            yield known_row(string, value_of(value, place), None, place)
