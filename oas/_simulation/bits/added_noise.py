"""`problem.noise`: the search sees noisy values, and the log gets the true ones of its parents.

A user's search has no use for the parent, which may keep a lucky value for good. So the best string
of each of its iterations counts as a parent too.
"""

import math

import numpy as np

from oas._compiling.compiled.hooks import Hooks, hooks_of
from oas._compiling.compiled.jit import inlined
from oas._compiling.compiled.memory import Address, Bits, Positions, Stream
from oas._compiling.compiled.native import Callback, call_address, for_python, native
from oas._compiling.compiled.state import State, array, given
from oas._compiling.compiled.stream_numbers import RandomStream
from oas._compiling.compiled.streams import exponential, uniform
from oas._compiling.compiled.trail import Trail, note_flips, remember_parent
from oas._compiling.compiled.turn import Turn
from oas._plan.job import Job
from oas._simulation.bits.evaluator import Evaluator, Wrapping
from oas._simulation.bits.log import MAX_POINTS, Log, end_of_thinning

FINISHED = math.inf
"""The loop's goal, which no noisy value reaches. A start point that is optimal gets it."""


class _Noisy(State):
    problem: Hooks = given()
    sigma: float = given()
    goal: float = given()
    on_best: Address
    rng: Stream = array("4")
    evaluations: int
    truth: float
    """The parent's."""
    best: float
    """The highest so far, or NaN."""
    trail: Trail
    """The way back to the parent with that fitness."""


@inlined
def _measured(own: _Noisy, truth: float) -> float:
    own.evaluations += 1
    if own.evaluations == 1 and truth >= own.goal:
        return FINISHED
    radius = math.sqrt(2 * exponential(own.rng))  # By Box and Muller.
    return truth + own.sigma * radius * math.cos(2 * math.pi * uniform(own.rng))


@inlined
def _note_candidate(own: _Noisy, truth: float, x: Bits, flips: Positions, count: int) -> float:
    """What these flips make of x counts for the result. NaN ends the run."""
    if truth <= own.best:
        return 0.0
    own.best = truth
    remember_parent(own.trail)
    note_flips(own.trail, x, flips, count)
    return call_address(own.on_best, ())


@inlined
def _note_parent(own: _Noisy, truth: float, x: Bits, flips: Positions, count: int) -> float:
    own.truth = truth
    return _note_candidate(own, truth, x, flips, count)


def _started(own: _Noisy, x: Bits, n: int) -> float:
    truth = call_address(own.problem.started, (own.problem.state, x, n))
    value = _measured(own, truth)
    return value + _note_parent(own, truth, x, own.trail.positions, 0)


def _patched(own: _Noisy, x: Bits, n: int, fitness: float, flips: Positions, count: int) -> float:
    problem = own.problem
    return _measured(
        own, call_address(problem.patched, (problem.state, x, n, own.truth, flips, count))
    )


def _accepted(own: _Noisy, x: Bits, n: int, flips: Positions, count: int) -> float:
    problem = own.problem
    truth = call_address(problem.patched, (problem.state, x, n, own.truth, flips, count))
    status = truth if math.isnan(truth) else _note_parent(own, truth, x, flips, count)
    if problem.accepted and not math.isnan(status):
        status = call_address(problem.accepted, (problem.state, x, n, flips, count))
    if not math.isnan(status):
        note_flips(own.trail, x, flips, count)
    return status


class _Winner(State):
    """The best string of an iteration."""

    noisy: _Noisy = given()
    n: int = given()
    x: Bits = array("n", is_wiped=False)
    """The search's own."""
    flips: Positions = array("n")
    count: int


def _note_winner(winner: _Winner) -> float:
    own = winner.noisy
    arguments = (own.problem.state, winner.x, winner.n, own.truth, winner.flips, winner.count)
    truth = call_address(own.problem.patched, arguments)
    if math.isnan(truth):
        return truth
    return _note_candidate(own, truth, winner.x, winner.flips, winner.count)


class AddedNoise(Wrapping):
    skips_copies = False

    def __init__(self, inner: Evaluator, job: Job, goal: float, x: np.ndarray) -> None:
        on_best = Callback(self._note_best, "oas")
        super().__init__(inner, on_best)
        self._job = job
        self._x = x
        sigma = job.problem.noise
        self._own = _Noisy(
            {"n": len(x)}, problem=inner.hooks, sigma=sigma, goal=goal, on_best=on_best
        )
        self._winner = _Winner(n=len(x), noisy=self._own, x=x)
        started = _started if inner.hooks.started else None
        self.hooks = hooks_of(self._own, _patched, started, _accepted)

    def begin(self, run: int, log: Log, turn: Turn) -> None:
        self._log = log
        self._turn = turn
        own = self._own
        seeds = np.random.SeedSequence(self._job.entropy(run, RandomStream.ADDED_NOISE))
        own.rng[:] = seeds.generate_state(4, np.uint64)
        own.evaluations = 0
        own.truth = self._job.problem.zero_fitness
        own.best = math.nan
        self._trace: list[tuple[int, float]] = []
        self._history: list[np.ndarray] = []
        self._thinned_until = 0

    def note_winner(self, code: np.ndarray) -> float:
        """NaN ends the run."""
        [positions] = (code != self._x).nonzero()
        self._winner.flips[: len(positions)] = positions
        self._winner.count = len(positions)
        return for_python(native(_note_winner, _Winner))(self._winner.address)

    @property
    def has_finished(self) -> bool:
        return self._own.best >= self._own.goal

    def _note_best(self) -> float:
        evaluations = self._own.evaluations
        if evaluations > self._thinned_until:
            self._thinned_until = end_of_thinning(evaluations)
        else:
            del self._trace[-1], self._history[-1]
        self._trace.append((evaluations, self._own.best))
        spent = self._log.spent[: self._log.stages].copy()
        is_the_start = evaluations == 1
        if not is_the_start:  # The log has not yet got those of this turn.
            spent[self._turn.stage] += evaluations - self._log.rows["evaluations"][0]
        self._history.append(spent)
        return math.nan if self.has_finished and not is_the_start else 0.0

    def correct_the_log(self) -> None:
        """After the run, which is the only one in it."""
        log = self._log
        points = len(self._trace)
        assert points <= MAX_POINTS
        log.used = log.rows["points"][0] = points
        log.trace[:points] = self._trace
        if log.keeps_history:
            log.history[: points * log.stages] = np.concatenate(self._history)
        log.rows["fitness"][0] = self._own.best
        log.rows["finished"][0] = self.has_finished
        log.finals[: len(self._x)] = self._own.trail.string(self._x)


def added_noise_in(evaluator: Evaluator) -> AddedNoise | None:
    """The evaluator itself, or one that it wraps."""
    while isinstance(evaluator, Wrapping):
        if isinstance(evaluator, AddedNoise):
            return evaluator
        evaluator = evaluator.inner
    return None
