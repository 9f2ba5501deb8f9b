"""A job's stages, in the form that the compiled loop calls."""

import weakref
from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from oas._compiling.compiled.ahead import Task
from oas._compiling.compiled.fields import DeclarationError
from oas._compiling.compiled.jit import CFunction
from oas._compiling.compiled.native import Callback, call_from_python
from oas._compiling.compiled.state import Rows, Shared, State
from oas._compiling.compiled.turn import Turn
from oas._errors import OasError
from oas._input.setting import Values
from oas._plan.job import Job
from oas._plan.plan import PlanStage
from oas._plan.settings import values_on
from oas._problems.spaces.space import Space
from oas._problems.spaces.strings import Strings
from oas._search.algorithm_parts.acceptance import acceptance_of
from oas._search.algorithm_parts.algorithm import Algorithm
from oas._search.algorithm_parts.turn import Parts, compiled_turn
from oas._search.moves.flips import OnBits
from oas._simulation.archive.archive import Archive
from oas._simulation.bits.loop import StageRow
from oas._simulation.bits.modelling import Modelling
from oas._simulation.bits.users.member import Member
from oas._simulation.bits.users.operator import Operator
from oas._simulation.bits.users.search import OutsideSearch

_MOST_TABLED = 2**27


class _Fixed(NamedTuple):
    """What all runs of a stage have in common."""

    parts: Parts
    settings: Rows
    """One row, or one for each level."""
    sizes: dict[str, int]


class _TurnKind(NamedTuple):
    """Stages that share it share their machine code."""

    algorithm: str
    parts: Parts
    fields: type[OnBits]
    state: type[State]


class Stages:
    def __init__(
        self,
        job: Job,
        space: Space,
        x: np.ndarray,
        turn: Turn,
        shares_state: bool,
        archive: Callable[[], Archive],
    ) -> None:
        """`shares_state` gives all stages of one algorithm the same state."""
        fixed = [
            _fixed_on_strings(stage, job.n) if space.is_plain else _fixed(stage, space)
            for stage in job.plan
        ]
        groups = _groups(job, fixed, shares_state)
        sizes = _largest([each.sizes for each in fixed]) | {"n": job.bits}
        self.rows = Rows(StageRow, len(job.plan))
        self.members: list[Member] = []
        self.models: list[Modelling] = []
        self.states: list[State] = []
        sharing: Shared = {}
        by_turn: dict[_TurnKind, list[int]] = {}
        for index, stage in enumerate(job.plan):
            if stage.user_part:
                kind = OutsideSearch if "search" in stage.settings else Operator
                self.members.append(kind(job, stage.user_part, index, space, x))
                state = self.members[-1].state
            elif stage.method.reads_archive:
                self.models.append(Modelling(job, index, space, x, archive))
                state = self.models[-1].state
            elif groups[index] < index:
                state = self.states[groups[index]]
            else:
                state = stage.method.state(sizes, sharing)
            self.states.append(state)
            turn_kind = _TurnKind(
                stage.algorithm, fixed[index].parts, stage.method.fields, type(state)
            )
            by_turn.setdefault(turn_kind, []).append(index)
            row = {
                "settings": fixed[index].settings,
                "state": state,
                "has_levels": stage.varies_by_level,
                "from_best": stage.from_best,
                "group": groups[index],
            }
            self.rows.fill(index, row)
        self._turn = turn
        self._settings = [each.settings for each in fixed]
        self.stand_ins = [self._stand_in(kind, stages) for kind, stages in by_turn.items()]

    def _stand_in(self, kind: _TurnKind, stages: list[int]) -> Callback:
        """Many stages are never entered, so each is compiled in its first turn."""
        owner = weakref.proxy(
            self
        )  # A callback lives until the collector comes, and states are large.
        stand_in = Callback(
            lambda: owner._first_turn(kind, stages), f"the algorithm {kind.algorithm}"
        )
        self.rows.fill(np.array(stages), {"take_turn": stand_in})
        return stand_in

    def _first_turn(self, kind: _TurnKind, stages: list[int]) -> float:
        """The loop has read the stand-in's address already, so this takes the turn too."""
        take_turn = compiled_turn(*kind)
        self.rows.fill(np.array(stages), {"take_turn": take_turn})
        stage = self._turn.stage
        return call_from_python(take_turn, self._turn, self._settings[stage], self.states[stage])


def turns_to_compile(job: Job) -> list[Task]:
    """The second stage first: the run itself may come to its first before any helper could."""
    shipped = [stage for stage in job.plan if not stage.user_part and not stage.varies_by_level]
    by_algorithm = list({(stage.algorithm, *stage.settings): stage for stage in shipped}.values())
    ordered = [*by_algorithm[1:2], *by_algorithm[:1], *by_algorithm[2:]]
    return [partial(_compile_turn, stage, job.bits) for stage in ordered]


def _compile_turn(stage: PlanStage, n: int) -> CFunction:
    method = stage.method
    parts = _parts_of(stage, values_on(stage, Strings(n)), n)
    return compiled_turn(stage.algorithm, parts, method.fields, method.state)


def _parts_of(stage: PlanStage, values: Values, n: int) -> Parts:
    return stage.method.parts(values, n)._replace(reevaluates=stage.reevaluates)


def _groups(job: Job, fixed: list[_Fixed], shares_state: bool) -> list[int]:
    """For each stage, the first one whose state it shares."""
    firsts: dict[Hashable, int] = {}
    groups = []
    for index, stage in enumerate(job.plan):
        key: Hashable = index
        if shares_state:
            key = stage.algorithm
        elif job.plan.controller and not stage.from_best and not stage.user_part:
            # A controller changes the settings of a search that goes on.
            key = (stage.algorithm, fixed[index].parts, *fixed[index].sizes.items())
        groups.append(firsts.setdefault(key, index))
    return groups


def _largest(all_sizes: list[dict[str, int]]) -> dict[str, int]:
    """A state that several stages share must have room for each of them."""
    largest: dict[str, int] = {}
    for sizes in all_sizes:
        for name, size in sizes.items():
            largest[name] = max(size, largest.get(name, 0))
    return largest


@lru_cache(maxsize=16)
def _fixed_on_strings(stage: PlanStage, n: int) -> _Fixed:
    return _fixed(stage, Strings(n))


def _fixed(stage: PlanStage, space: Space) -> _Fixed:
    method = stage.method
    n = space.bits
    values = values_on(stage, space)
    settings = Rows(method.fields, n if stage.varies_by_level else 1)
    settings.fill(slice(None), acceptance_of(values)._asdict())
    tables = 0
    tabled = 0
    for levels, part in _in_parts(method, values):
        fields = method.on_bits(part, space.moves)
        settings.fill(levels, fields)
        for name in method.own_fields:
            if name not in fields:
                raise DeclarationError(f"{method.fields.__name__}.{name}: gets no value in on_bits")
        if "table" in fields:
            tables += 1
            tabled += len(fields["table"])
        if tables > 1 and tabled > _MOST_TABLED:
            raise OasError(
                f"policy: {stage.algorithm} needs a table of probabilities for each different row, "
                "and these would take over 1 GiB; use fewer different values"
            )
    return _Fixed(_parts_of(stage, values, n), settings, dict(method.sizes(values, n)))


def _in_parts(method: Algorithm, values: Values) -> Iterator[tuple[np.ndarray | slice, Values]]:
    """The levels and their values, so that a setting that cannot be an array is one number."""
    arrays = [name for name, value in values.items() if np.ndim(value)]
    single = [name for name in arrays if not method.settings[name].takes_array]
    if not single:
        yield slice(None), values
        return
    rows = np.column_stack([values[name] for name in single])
    _, groups, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
    for levels in np.split(np.argsort(groups.ravel()), counts.cumsum()[:-1]):
        part = {**values, **{name: values[name][levels] for name in arrays}}
        yield levels, part | {name: values[name][levels[0]].item() for name in single}
