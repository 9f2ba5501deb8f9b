"""One pass of a run from its checkpoint: over true values first, and then over guesses."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from oas._compiling.compiled.contents import Checkpoint
from oas._compiling.compiled.native import Callback
from oas._compiling.user.importing.loading import Imports
from oas._plan.job import Job
from oas._problems.spaces.space import packed
from oas._simulation.archive.archive import Archive
from oas._simulation.archive.rows import NOT_ASKED
from oas._simulation.bits.asking.guesses import guesser_for
from oas._simulation.bits.asking.questions import Questions
from oas._simulation.bits.driver import Setup
from oas._simulation.bits.exhaustion import Exhaustion
from oas._simulation.bits.run import Listener, Run, opened_run

Measure = Callable[[bytes, int], bool]
"""A function of a new string and the stage that wants it. It tells the archive that string's
value and returns True, or returns False to halt the run."""

_STEPS_PER_CHECKPOINT = 32
_STEPS_PER_CHECKPOINT_IN_SERIES = 4096
_MOST_GUESSED_REPEATS = 2000
_LEAST_PATIENCE = 32
_PATIENCE_PER_PENDING = 4
"""How many values may be told while the run waits for one, before it counts that one as failed."""
_BELOW_THE_GOAL = 2e-9
_HALT = math.nan


class Switched(NamedTuple):
    evaluations: int
    fitness: float
    stage: int


@dataclass
class _Standing:
    """What Python knows of a run. It goes back to the checkpoint with the rest."""

    met: int = 0
    switches: int = 0
    """The lengths of these two lists."""
    best: float = -math.inf
    repeats: int = 0
    """In a row."""
    latest_round: int = NOT_ASKED
    """The latest round among the true values met."""
    is_guessing: bool = False


class Lookahead:
    run: Run

    def __init__(self, job: Job, index: int, archive: Archive) -> None:
        self._job = replace(job, budget=None)  # Whoever asks keeps to it, down to the last call.
        self._index = index
        self._archive = archive
        self._guesser = guesser_for(job, archive)
        self._exhaustion = Exhaustion(job)
        self.paid_by_round = [0]
        self.asked_in: dict[bytes, int] = {}
        """The round in which each string was first asked for."""
        self.switches: list[Switched] = []
        self.met: dict[bytes, float] = {}
        """With the fitness that the run was given, so that a repeat gets the same."""
        self.given_up: set[bytes] = set()
        self.standing = _Standing()
        self._checkpoint: Checkpoint | None = None
        self._steps_per_checkpoint = _STEPS_PER_CHECKPOINT
        self._measure: Measure | None = None
        self._error_in_measuring: BaseException | None = None

    @contextmanager
    def opened(self, imports: Imports | None) -> Iterator[None]:
        questions = Questions(self._answer, self._archive.space.bits)
        self._question = questions.latest
        self._asked_string = self._question.string.tobytes
        setup = Setup(
            evaluator=questions,
            between_iterations=Callback(self._between_iterations, "oas"),
            archive=self._archive,
        )
        with opened_run(self._job, setup, Listener(self._note_switch), imports) as self.run:
            self._turn = self.run.driver.turn
            self._x = self.run.driver.x
            self._replay_logs = self.run.driver.replay_logs
            self.begin(None)
            yield

    def begin(self, start: bytes | None) -> None:
        """Anew, from this point or else from the job's."""
        self._go_back()
        if start is not None:
            self.run.driver.start_at_code(self._archive.space.unpacked(start))
        self._turn.pause.is_resuming = False
        self.run.begin(self._index)
        for replay_log in self._replay_logs:
            replay_log.is_on = True
            replay_log.clear()
        self.met = {}
        self.given_up = set()
        self.standing = _Standing()
        self._checkpoint = self._checkpoint or Checkpoint(self.run.driver.loop)
        self._move_the_checkpoint()

    def next_points(self, wanted: int) -> dict[bytes, int]:
        """The points that nobody has asked for yet, each with the stage that wants it."""
        self._guesser.learn()
        self._go_back()
        self._wanted = wanted
        self.waits = False
        """Whether the true run has come to a point without a value. Else it has ended."""
        self.run.go_on()
        new = self._archive.wanted
        self._archive.wanted = {}
        return new

    def go_on_in_series(self, measure: Measure) -> None:
        """Have each new point measured at once, so that the run need neither guess nor go back."""
        self._measure = measure
        self._steps_per_checkpoint = _STEPS_PER_CHECKPOINT_IN_SERIES
        try:
            self.next_points(0)
        finally:
            self._measure = None
        if self._error_in_measuring:
            raise self._error_in_measuring

    # The checkpoint.

    def _between_iterations(self) -> float:
        if self._steps >= self._steps_per_checkpoint and not self.standing.is_guessing:
            self._turn.pause.is_resuming = True
            self._move_the_checkpoint()
            self._turn.pause.is_resuming = False
        return 0.0

    def _move_the_checkpoint(self) -> None:
        assert self._checkpoint
        self._checkpoint.move_here()
        self._marked = replace(self.standing, met=len(self.met), switches=len(self.switches))
        self._steps = 0
        for replay_log in self._replay_logs:
            replay_log.drop_the_past()

    def _go_back(self) -> None:
        if self._checkpoint is None:
            return
        self._checkpoint.go_back()
        self.standing = replace(self._marked)
        while len(self.met) > self.standing.met:
            self.met.popitem()
        del self.switches[self.standing.switches :]
        self._steps = 0
        for replay_log in self._replay_logs:
            replay_log.rewind()

    # Answering the run.

    def _answer(self) -> float:
        self._steps += 1
        string = self._asked_string()
        if string in self.met:
            return self._repeat(string)
        self.standing.repeats = 0
        if string in self._archive.withdrawn or (
            self._archive.pending and self._is_overdue(string)
        ):
            self.given_up.add(string)
        if string in self.given_up:
            fitness = -math.inf
        elif string in self._archive.values or self._has_measured(string):
            fitness = self._true_fitness(string)
        else:
            fitness = self._guess(string)
        if not math.isnan(fitness):
            self.met[string] = fitness
        return fitness

    def _repeat(self, string: bytes) -> float:
        standing = self.standing
        standing.repeats += 1
        most = _MOST_GUESSED_REPEATS if standing.is_guessing else self._exhaustion.most_repeats
        if standing.repeats >= most:
            return _HALT
        if self._exhaustion.knows_all_feasible_points(len(self._archive.values), standing.repeats):
            return _HALT
        return self.met[string]

    def _has_measured(self, string: bytes) -> bool:
        if self._measure is None:
            return False
        try:
            return self._measure(string, self._turn.stage)
        except BaseException as error:  # The run would blame itself for it.
            self._error_in_measuring = error
            return False

    def _is_overdue(self, string: bytes) -> bool:
        archive = self._archive
        if self.standing.is_guessing or string not in archive.pending:
            return False
        awaited = len(archive.pending) - len(self.given_up & archive.pending.keys())
        told_since = len(archive.values) - archive.pending[string]
        return told_since > _LEAST_PATIENCE + _PATIENCE_PER_PENDING * awaited

    def _true_fitness(self, string: bytes) -> float:
        fitness = self._archive.fitness(string)
        standing = self.standing
        if not standing.is_guessing:
            in_round = self.asked_in.get(string, NOT_ASKED)
            if fitness > standing.best:
                standing.best = fitness
            if in_round > standing.latest_round:
                standing.latest_round = in_round
        return fitness

    def _guess(self, string: bytes) -> float:
        question = self._question
        self.waits = True
        is_the_start = not self.met
        flips = question.flips[: question.count]
        if string not in self._archive.pending and self._wanted:
            self._archive.wanted[string] = self._turn.stage
            if not is_the_start:
                self._guesser.expect(packed(self._x), string, self._x, flips)
        if len(self._archive.wanted) == self._wanted:
            return _HALT
        self.standing.is_guessing = True
        for replay_log in self._replay_logs:
            replay_log.follows_a_guess = True
        if is_the_start:
            guess = 0.0
        elif self._job.plan.stages[self._turn.stage].method.reads_archive:
            guess = -math.inf  # The model goes by the archive, whatever its parent is.
        else:
            guess = question.parents_fitness + self._guesser.gain(self._x, flips)
        return self._possible(guess)

    def _possible(self, guess: float) -> float:
        """The nearest guess that does not end the run, and is on a level if there are any."""
        if math.isnan(guess):
            guess = -math.inf
        goal = self.run.driver.loop.goal
        if math.isfinite(goal):
            guess = min(guess, goal - _BELOW_THE_GOAL * max(1, abs(goal)))
        return max(0.0, guess) if self._job.problem.landscape else guess

    def _note_switch(self, evaluations: int, fitness: float, stage: int) -> None:
        if not self.standing.is_guessing:
            paid = self.paid_by_round[self.standing.latest_round]
            self.switches.append(Switched(paid, fitness, stage))
