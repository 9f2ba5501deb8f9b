"""A user's code as the algorithm of a stage: each run gets its own object and generator."""

import numpy as np
from numba.extending import is_jitted

from oas._compiled.native import Callback
from oas._compiled.state import State
from oas._plan.job import Job
from oas._plan.user_part import UserPart
from oas._user.frozen import Frozen
from oas._user.generators import OwnStates, global_generators, holdings, seed_all

_STREAM = 2
"""A function's noise has none of these numbers in its seed, and a selector's has 1."""


class Member:
    """Compiled code is called from Python too, so that it gets the same generator."""

    name: str
    """For messages."""
    state: State
    """Its algorithm's."""
    callbacks: list[Callback]

    def __init__(self, job: Job, part: UserPart, stage: int) -> None:
        self._part = part
        self._key = job.stream_key.tolist()
        self._stage = stage

    def _make(self) -> object:
        """The user's object for one run."""
        raise NotImplementedError

    def begin(self, run: int) -> None:
        entropy = [*self._key, run, _STREAM, self._stage]
        self._rng = np.random.default_rng(entropy)
        self._take(self._make())
        if self._part.code:
            held = holdings(self._given)
            with self._states:
                seed_all([*global_generators(held.has_compiled_code), *held.generators], entropy)

    def _take(self, given: object) -> None:
        self._given = given
        self._frozen = Frozen([given]) if callable(given) and is_jitted(given) else None
        self._states = OwnStates(holdings(given).generators if self._part.code else [])

    def end(self) -> None:
        if self._frozen:
            self._frozen.require_current()

    def saved(self) -> "Saved":
        """What a run has changed in it. It must be copied before the run goes on."""
        return self._given, self._rng, self._states.states

    def restore(self, saved: "Saved") -> None:
        given, self._rng, states = saved
        self._take(given)
        self._states.states = list(states)


Saved = tuple[object, np.random.Generator, list[object]]
