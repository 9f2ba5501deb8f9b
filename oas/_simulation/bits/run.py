"""A run in progress. It goes on, stops, is copied, and gives its result.

`oas.optimize`, the batches and the environments all hold one. It can be begun again and again.
"""

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from oas._compiling.compiled.ahead import compiling_ahead
from oas._compiling.compiled.contents import Contents, contents_of, restore
from oas._compiling.compiled.native import Callback
from oas._compiling.user.importing.generators import (
    global_generators,
    restoring,
    set_state,
    state_of,
)
from oas._compiling.user.importing.loading import Imports, imports_for
from oas._errors import OasError, warn
from oas._plan.job import Job
from oas._search.moves.assembly import STUCK, Movement
from oas._simulation.bits.driver import Driver, Setup
from oas._simulation.bits.stages import turns_to_compile
from oas._simulation.bits.users.member import Saved
from oas._simulation.bits.users.noise import Noise, noise_if_any
from oas._simulation.bits.watch import Watch


@dataclass(frozen=True)
class Listener:
    """Whoever follows a run. Only such a run sees each evaluation, and can stop at the next."""

    on_switch: Callable[[int, float, int], object] | None = None
    """A function of the evaluations so far, the fitness and the index of the stage entered."""
    on_improvement: Callable[[int, float, np.ndarray], bool] | None = None
    """The same with the new parent. It returns whether to end the run."""
    patience: int | None = None
    """The run ends after so many evaluations without a new best."""


class Snapshot(NamedTuple):
    """All that a run has changed. It must be copied before the run goes on."""

    loop: Contents
    users_arrays: list[np.ndarray]
    noise: list[object]
    members: list[Saved]


class Result(NamedTuple):
    """Where a run stands when it has ended, for whatever cause."""

    x: np.ndarray
    fitness: float
    evaluations: int
    finished: bool
    best_x: np.ndarray
    best_fitness: float
    """The best of all that was evaluated."""
    stopped_by: str


class Run:
    def __init__(
        self, job: Job, noise: Noise | None, setup: Setup, listener: Listener | None = None
    ) -> None:
        self.job = job
        self._noise = noise
        self._setup = setup
        self._listener = listener
        self._watch = Watch(listener.patience) if listener else None
        self._stopped_by: str | None = None
        self._settled_best: float | None = None

        on_switch = on_improvement = None
        if listener and listener.on_switch:
            on_switch = Callback(self._report_switch)
        if listener and listener.on_improvement:
            on_improvement = Callback(self._report_improvement, "the callback")
        self.driver = Driver(job, noise, setup, self._watch, on_switch, on_improvement)
        self.evaluator = self.driver.evaluator
        self.lookup = self.driver.lookup
        if self.lookup and self._watch and self._watch.patience:
            self.lookup.on_free_repeat = self._watch.note_free_repeat
        self.log = self.driver.log
        self._row = self.log.rows[0]
        """The row of a run that is made alone, as is one with a listener or a drifting problem."""

    # Going on.

    @contextmanager
    def in_progress(self) -> Iterator[None]:
        """Whole runs take place within this. It lets Ctrl-C through a user's compiled code."""
        with self.driver.blaming(self.job.problem.culprit), self.evaluator.running():
            yield
            if self.evaluator.frozen:
                self.evaluator.frozen.require_current()

    def begin(self, index: int, count: int = 1, keeps_history: bool = False) -> None:
        """Set up the run with this index, and as many after it, in place of any under way."""
        self._stopped_by = None
        self._settled_best = None
        if self._watch:
            self._watch.clear()
        self.driver.begin(index, count, keeps_history)

    def go_on(self) -> None:
        """Until the run ends, or its selector waits."""
        if self.driver.advance():
            return
        index = self.driver.loop.first + self.log.done - 1
        with self.driver.blaming(self.job.problem.culprit, index):
            self.driver.raise_callbacks_error(index)
            if self.driver.added_noise and self.driver.added_noise.has_finished:
                return
            if self.driver.movement and self.driver.is_stuck:
                self._end_as_stuck(self.driver.movement)
            elif self._watch and self._watch.has_refused:
                self._row["evaluations"] -= 1  # The search has counted the refused one.
            elif not self._is_exhausted and self._stopped_by != "callback":
                self.evaluator.raise_failure()

    def _end_as_stuck(self, movement: Movement) -> None:
        if math.isnan(self.driver.turn.best):
            raise movement.no_start()
        self._row["evaluations"] -= 1  # The search has counted the refused one.
        warn(STUCK)

    def finish(self) -> None:
        """After its end: check a user's code, and put the true fitness for a sum of patches."""
        index = self.driver.loop.first
        self.driver.end_run(index)
        if self._noise:
            self._noise.end()
        if self.driver.added_noise:
            self.driver.added_noise.correct_the_log()
        if not self.evaluator.can_drift:
            return
        row = self._row
        trace = self.trace
        with self.driver.blaming(self.job.problem.culprit, index):
            row["fitness"] = self.evaluator.settled(self.log.finals, row["fitness"].item(), trace)
            if self._watch:
                self._settled_best = self.evaluator.settled(*self._watch.best(self.driver.x), trace)
        trace[:] = np.minimum(trace, row["fitness"])
        trace[-1] = row["fitness"]

    @property
    def trace(self) -> np.ndarray:
        """The best fitness as it has risen."""
        return self.log.trace["fitness"][: self._row["points"]]

    def stop(self, cause: str) -> None:
        """Before the next evaluation. Any thread may ask for it."""
        assert self._watch
        self._stopped_by = self._stopped_by or cause
        self._watch.refuse_evaluations()

    def close(self) -> None:
        for member in self.driver.stages.members:
            member.release()

    @property
    def _is_exhausted(self) -> bool:
        return self.driver.is_stuck or (self.lookup is not None and self.lookup.is_exhausted)

    # Copying.

    def snapshot(self) -> Snapshot:
        """The run's state, without what it only reads, such as a problem's data."""
        return Snapshot(
            contents_of(self.driver.loop),
            list(self.evaluator.users_arrays),
            [state_of(generator) for generator in self._generators],
            [member.saved() for member in self.driver.stages.members],
        )

    def restore(self, snapshot: Snapshot) -> None:
        """From a run that was made in the same way."""
        restore(self.driver.loop, snapshot.loop)
        for array, saved in zip(self.evaluator.users_arrays, snapshot.users_arrays, strict=True):
            array[...] = saved
        for generator, state in zip(self._generators, snapshot.noise, strict=True):
            set_state(generator, state)
        for member, its_own in zip(self.driver.stages.members, snapshot.members, strict=True):
            member.restore(its_own)

    def copy(self) -> "Run":
        """A run that goes on as this one would, and tells no listener."""
        if self.lookup or (self.job.plan.selector.user and not self._setup.agent):
            raise OasError("rule: a run with an archive or with your own selector cannot be copied")
        make_function = self.job.problem.make_function
        noise = Noise(self.job, make_function()) if make_function else None
        setup = replace(self._setup, agent=self._setup.agent and type(self._setup.agent)())
        twin = Run(self.job, noise, setup, self._listener and Listener())
        twin.restore(copy.deepcopy(self.snapshot()))
        return twin

    @property
    def is_noisy(self) -> bool:
        """Whether the function has been seen to draw random numbers."""
        return self._noise is not None and self._noise.was_drawn_from

    @property
    def _generators(self) -> list[object]:
        return self._noise.generators if self._noise else []

    # What it has found. These need a listener.

    def result(self) -> Result | None:
        """None if not even the start point has a fitness."""
        assert self._watch
        best_x, best = self._watch.best(self.driver.x)
        if math.isnan(best):
            return None
        if self._settled_best is not None:
            best = self._settled_best
        sign = self.job.problem.sign
        return Result(
            x=self.log.finals.astype(np.int64),
            fitness=sign * float(self._row["fitness"]),
            evaluations=int(self._row["evaluations"]),
            finished=bool(self._row["finished"]),
            best_x=best_x.astype(np.int64),
            best_fitness=sign * best,
            stopped_by=self._cause(),
        )

    def _cause(self) -> str:
        assert self._watch
        if self._row["finished"]:
            return "optimum"
        if self._is_exhausted:
            return "exhausted"
        if self._stopped_by and (self._watch.has_refused or self._stopped_by == "callback"):
            return self._stopped_by
        return "patience" if self._watch.has_refused else "budget"

    def progress(self) -> tuple[int, float]:
        """The evaluations and the best fitness, for another thread.

        The row counts whole turns only, and the watch no skipped copies.
        """
        assert self._watch
        calls, best = self._watch.calls_and_best
        repeats = self.lookup.free_repeats if self.lookup else 0
        evaluations = max(int(self._row["evaluations"]), calls - repeats)
        return evaluations, self.job.problem.sign * best

    def _report_switch(self) -> float:
        assert self._listener and self._listener.on_switch
        self._listener.on_switch(*self._standing(), self.driver.turn.stage)
        return 0.0

    def _report_improvement(self) -> float:
        assert self._listener and self._listener.on_improvement
        if not self._listener.on_improvement(*self._standing(), self.driver.x.astype(np.int64)):
            return 0.0
        self._stopped_by = "callback"
        return math.nan

    def _standing(self) -> tuple[int, float]:
        """The evaluations, and the parent's fitness."""
        return int(self._row["evaluations"]), self.job.problem.sign * self.driver.turn.fitness


@contextmanager
def opened_run(
    job: Job, setup: Setup, listener: Listener | None = None, imports: Imports | None = None
) -> Iterator[Run]:
    """With a user's code imported and seeded. `imports` are in place of this process's own."""
    imports = imports or imports_for(job.user_code)
    has_loaded_members = any(stage.user_part and stage.user_part.code for stage in job.plan)
    seeded_by_members = global_generators() if has_loaded_members else []
    noises = nullcontext() if setup.evaluator else noise_if_any(job)
    helper = compiling_ahead(turns_to_compile(job))
    with imports.active(job.user_code), restoring(seeded_by_members), noises as noise, helper:
        run = Run(job, noise, setup, listener)
        try:
            yield run
        finally:
            run.close()
