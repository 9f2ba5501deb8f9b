"""A run that its caller takes one iteration at a time."""

import weakref

from oas._compiling.user.importing.loading import imports_for
from oas._plan.job import Job
from oas._search.selectors._agent import Agent
from oas._simulation.bits.driver import Setup
from oas._simulation.bits.run import Run, Snapshot
from oas._simulation.bits.users.noise import Noise

__all__ = ["Episode", "Snapshot"]  # Pickled environments look for `Snapshot` here.


class Episode:
    """A run that an agent steps through. Its fitness is to be maximised."""

    def __init__(self, job: Job, shares_state: bool) -> None:
        make_function = job.problem.make_function
        self._codes = job.user_code
        self._imports = imports_for(self._codes)
        self._agent = Agent()
        with self._imports.active(self._codes):
            noise = Noise(job, make_function()) if make_function else None
            self.run = Run(job, noise, Setup(agent=self._agent, shares_state=shares_state))
        weakref.finalize(self, self.run.close)
        self.turn = self.run.driver.turn
        """The turn describes the last iteration."""

    def begin(self, index: int, initial: str | None) -> None:
        with self._imports.active(self._codes):
            self.run.driver.start_at(initial)
            self.run.begin(index)
            self.run.go_on()

    def iterate(self, stage: int) -> int:
        """Return its evaluations: 0 if the budget does not cover them, which ends the run."""
        self._agent.action = stage
        self._agent.has_acted = True
        self.run.go_on()
        return self.turn.spent

    @property
    def is_current(self) -> bool:
        """False once a global has changed that a user's compiled function reads."""
        frozen = self.run.evaluator.frozen
        return frozen is None or frozen.is_current

    def end(self) -> None:
        """Check what a user's code has given. The loop may still be waiting for an action."""
        driver = self.run.driver
        evaluator = self.run.evaluator
        driver.end_run(None)
        with driver.blaming(driver.job.problem.culprit):
            if evaluator.frozen:
                evaluator.frozen.require_current()
            evaluator.settled(driver.x, self.turn.fitness, self.run.trace)
