"""A user's code as the algorithm of a stage: each run gets its own object and generator."""

import copy
from dataclasses import dataclass

import cloudpickle
import numpy as np
from numba.extending import is_jitted

from oas._compiling.compiled.native import Callback
from oas._compiling.compiled.state import State
from oas._compiling.compiled.stream_numbers import RandomStream
from oas._compiling.user.compiling.frozen import Frozen
from oas._compiling.user.importing.generators import (
    OwnStates,
    global_generators,
    holdings,
    seed_all,
)
from oas._compiling.user.replay_log import ReplayLog
from oas._plan.job import Job
from oas._search.algorithm_parts.user_part import UserPart

MOST_INFEASIBLE = 100_000
"""Answers in a row."""


@dataclass(frozen=True)
class Saved:
    """What a run has changed in a member. It must be copied before the run goes on."""

    given: object
    holder: object
    rng: np.random.Generator
    states: list[object]

    def __deepcopy__(self, memo: dict[int, object]) -> "Saved":
        return Saved(*copy.deepcopy((self.given, self.holder, self.rng, self.states), memo))

    def __reduce__(self) -> tuple[object, ...]:
        # A class that was loaded from a file cannot be found again by its name.
        return _unpickled, (cloudpickle.dumps((self.given, self.holder, self.rng, self.states)),)


def _unpickled(pickled: bytes) -> Saved:
    return Saved(*cloudpickle.loads(pickled))


class Member:
    """Compiled code is called from Python too, so that it gets the same generator."""

    name: str
    """For messages."""
    state: State
    """The state of the member's algorithm."""
    callbacks: list[Callback]

    def __init__(self, job: Job, part: UserPart, stage: int) -> None:
        self._part = part
        self._job = job
        self._stage = stage
        self.replay_log: ReplayLog = ReplayLog()

    def _make(self) -> object:
        """The user's object for one run. It must `_seed` what holds the user's generators."""
        raise NotImplementedError

    def begin(self, run: int) -> None:
        self._entropy = self._job.entropy(run, RandomStream.MEMBER, self._stage)
        self._rng = np.random.default_rng(self._entropy)
        self._take(self._make())

    def _seed(self, holder: object) -> None:
        """If oas has loaded the code: the global generators, and those that this holds."""
        self._holder = holder
        if not self._part.code:
            self._states = OwnStates([])
            return
        held = holdings(holder)
        self._states = OwnStates(held.generators)
        with self._states:
            seed_all([*global_generators(held.has_compiled_code), *held.generators], self._entropy)

    def _take(self, given: object) -> None:
        self._given = given
        self._frozen = Frozen([given]) if callable(given) and is_jitted(given) else None

    def end(self) -> None:
        if self._frozen:
            self._frozen.require_current()

    def release(self) -> None:
        """Let go of the user's object now. A thread of its own would keep Python from ending."""
        self._given = None
        self._holder = None

    def saved(self) -> Saved:
        return Saved(self._given, self._holder, self._rng, self._states.states)

    def restore(self, saved: Saved) -> None:
        self._rng = saved.rng
        self._holder = saved.holder
        generators = holdings(saved.holder).generators if self._part.code else []
        self._states = OwnStates(generators)
        self._states.states = list(saved.states)
        self._take(saved.given)
