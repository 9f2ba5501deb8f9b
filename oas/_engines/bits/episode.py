"""A run on bit strings that its caller takes one iteration at a time."""

from typing import NamedTuple

import numpy as np

from oas._compiled.contents import Contents, contents_of, restore
from oas._engines.bits.driver import Driver
from oas._engines.bits.users.member import Saved
from oas._engines.bits.users.noise import Noise
from oas._plan.job import Job
from oas._selectors import _agent
from oas._selectors._selector import compiled_selector
from oas._user.generators import set_state, state_of
from oas._user.loading import imports_for


class Snapshot(NamedTuple):
    """All that an episode has changed. It must be copied before the episode goes on."""

    loop: Contents
    users_arrays: list[np.ndarray]
    noise: list[object]
    members: list[Saved]


class Episode:
    """Its fitness is to be maximised."""

    def __init__(self, job: Job, shares_state: bool) -> None:
        """`shares_state` gives all stages of one algorithm the same state."""
        make_function = job.problem.make_function
        self._codes = job.user_code
        self._imports = imports_for(self._codes)
        self._agent = _agent.Agent()
        selector = compiled_selector(_agent.select, self._agent)
        with self._imports.active(self._codes):
            noise = Noise(job, make_function()) if make_function else None
            self._driver = Driver(job, noise, lambda *_: selector, shares_state=shares_state)
        self._generators = noise.generators if noise else []
        self.evaluator = self._driver.evaluator
        self.turn = self._driver.turn
        """It tells of the last iteration."""
        self.loop = self._driver.loop

    def begin(self, run: int, initial: str | None) -> None:
        with self._imports.active(self._codes):
            self._driver.start_at(initial)
            self._driver.begin(run)
            if not self._driver.advance():
                self._raise_failure()

    def iterate(self, stage: int) -> int:
        """Return its evaluations: 0 if the budget does not cover them, which ends the run."""
        self._agent.action = stage
        self._agent.has_acted = True
        if not self._driver.advance():
            self._raise_failure()
        return self.turn.spent

    def _raise_failure(self) -> None:
        with self._driver.blaming(self._driver.job.problem.culprit):
            self._driver.raise_callbacks_error(self.loop.first)
            self.evaluator.raise_failure()

    @property
    def is_current(self) -> bool:
        """False once a global has changed that a user's compiled function reads."""
        return self.evaluator.frozen is None or self.evaluator.frozen.is_current

    def end(self) -> None:
        """Check what a user's code has given in this run."""
        self._driver.end_run(None)
        with self._driver.blaming(self._driver.job.problem.culprit):
            if self.evaluator.frozen:
                self.evaluator.frozen.require_current()
            self.evaluator.settled(self._driver.x, self.turn.fitness)

    def snapshot(self) -> Snapshot:
        return Snapshot(
            contents_of(self.loop),
            list(self.evaluator.users_arrays),
            [state_of(generator) for generator in self._generators],
            [member.saved() for member in self._driver.stages.members],
        )

    def restore(self, snapshot: Snapshot) -> None:
        """From an episode of the same job."""
        restore(self.loop, snapshot.loop)
        for array, saved in zip(self.evaluator.users_arrays, snapshot.users_arrays, strict=True):
            array[...] = saved
        for generator, state in zip(self._generators, snapshot.noise, strict=True):
            set_state(generator, state)
        for member, its_own in zip(self._driver.stages.members, snapshot.members, strict=True):
            member.restore(its_own)
