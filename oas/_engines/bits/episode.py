"""A run on bit strings that its caller takes one iteration at a time."""

import math

import numpy as np

from oas._compiled.jit import kernel
from oas._compiled.memory import Address
from oas._compiled.native import pointer, record_at
from oas._compiled.streams import seed_run
from oas._compiled.turn import NO_LIMIT, TURN
from oas._engines.bits.loop import STAGE, Rules, begin_run, begin_turn, enter, goal_from, take_turn
from oas._engines.bits.noise import Noise
from oas._engines.bits.runner import Runner
from oas._plan.job import Job
from oas._user.loading import imports_for

_STAGE_SIZE = STAGE.itemsize


@kernel
def _begin(rules: Rules, run: int) -> float:
    """Return the fitness at which the run has finished."""
    turn = record_at(rules.turn, TURN)
    seed_run(pointer(turn.rng, np.uint64), rules.key, run)
    begin_run(turn, rules)
    return goal_from(rules, turn.fitness)


@kernel
def _iterate(
    turn_address: Address, stages: Address, index: int, enters: bool, allowance: int
) -> tuple[float, int]:
    """The parent's fitness, which is NaN after a failure, and the evaluations."""
    turn = record_at(turn_address, TURN)
    stage = record_at(stages + index * _STAGE_SIZE, STAGE)
    turn.stage = index
    turn.patience = 1
    turn.quota = NO_LIMIT
    turn.has_levels = stage.stride != 0
    begin_turn(turn)
    if enters and not enter(turn, stage):
        return math.nan, 0
    goes_on = take_turn(turn, stage, allowance)
    return turn.fitness if goes_on else math.nan, turn.spent


class Stepper(Runner):
    """Its fitness is to be maximised."""

    fitness: float
    goal: float

    def __init__(self, job: Job, shares_state: bool) -> None:
        """`shares_state` gives all stages of one algorithm the same memory."""
        make_function = job.problem.make_function
        self._codes = job.user_code
        self._imports = imports_for(self._codes)
        with self._imports.active(self._codes):
            super().__init__(job, Noise(job, make_function()) if make_function else None, None)
        if shares_state:
            names = [stage.algorithm for stage in job.plan]
            owns = self._rules.stages["own"]
            owns[:] = [owns[names.index(name)] for name in names]
        self._addresses = self._rules.turn, self._rules.stages.ctypes.data
        self._run = 0

    def begin(self, run: int) -> None:
        self._run = run
        with self._imports.active(self._codes):
            self._begin_in_python(run)
            self.goal = _begin(self._rules, run)
        self._take(float(self._turn.fitness))

    def iterate(self, stage: int, enters: bool, allowance: int) -> int:
        """Return its evaluations: 0 if the allowance does not cover them."""
        fitness, spent = _iterate(*self._addresses, stage, enters, allowance)
        self._take(fitness)
        return spent

    @property
    def has_improved(self) -> bool:
        """In the last iteration."""
        return self._turn.has_succeeded

    @property
    def is_current(self) -> bool:
        """False once a global has changed that a user's compiled function reads."""
        return self.evaluator.frozen is None or self.evaluator.frozen.is_current

    def end(self) -> None:
        """Check what a user's code has given in this run."""
        for operator in self._operators:
            with self._blaming(operator.callback.name):
                operator.end()
        with self._blaming(self._job.problem.culprit):
            if self.evaluator.frozen:
                self.evaluator.frozen.require_current()
            self.evaluator.settled(self._x, self.fitness)

    def _take(self, fitness: float) -> None:
        self.fitness = fitness
        if math.isnan(fitness):
            with self._blaming(self._job.problem.culprit):
                self._explain_abort(self._run)
