"""Joins a job's problem, algorithms and selector into a `Loop`, and advances it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numba import NumbaError

from oas._compiling.compiled.contents import regions_to_wipe
from oas._compiling.compiled.fields import DeclarationError
from oas._compiling.compiled.native import Callback, for_python, native
from oas._compiling.compiled.state import State
from oas._compiling.compiled.turn import NO_LIMIT, Pause, Turn
from oas._compiling.user.compiling.numba_errors import not_compiled
from oas._compiling.user.replay_log import ReplayLog
from oas._errors import BadAnswer, OasError, describe
from oas._plan.job import Job
from oas._plan.results.shares import moments_of
from oas._problems.spaces.product import Product
from oas._problems.spaces.space import code_in
from oas._search.algorithm_parts.turn import FLIPS_PER_POLL
from oas._search.moves.assembly import Movement, search_in
from oas._search.selectors import _agent
from oas._search.selectors._agent import Agent
from oas._search.selectors._selector import compiled_selector
from oas._simulation.archive.archive import Archive
from oas._simulation.bits.added_noise import FINISHED, added_noise_in
from oas._simulation.bits.evaluator import Evaluator
from oas._simulation.bits.log import MAX_POINTS, Log
from oas._simulation.bits.loop import RANDOM_START, Loop, advance
from oas._simulation.bits.parts import evaluator_for, goal_of, selector_for, slack_of
from oas._simulation.bits.stages import Stages
from oas._simulation.bits.tallies import tallies_for
from oas._simulation.bits.users.lookup import Lookup
from oas._simulation.bits.users.noise import Noise
from oas._simulation.bits.users.search import OutsideSearch
from oas._simulation.bits.watch import Watch

_MOST_RUNS_PER_CALL = 4096
_MOST_FULL_TRACES = 4
_BITS_PER_CALL = 2**20
"""The most bits of final strings that one call of the loop keeps."""


@dataclass(frozen=True)
class Setup:
    """How a job's runs are made. None of it changes what a run of its own selector finds."""

    runs: int = 1
    histories: int = 0
    """The log has room for at most so many runs at a time, and for the histories of so many."""
    keeps_tallies: bool = False
    agent: Agent | None = None
    """An agent chooses each iteration, in place of the plan's selector."""
    shares_state: bool = False
    """Whether all stages of one algorithm have the same state, as an agent's may."""
    lookup: Lookup | None = None
    """One that outlasts the run. Without it, a problem that remembers gets one of its own."""
    evaluator: Evaluator | None = None
    """An evaluator answers in place of the problem."""
    archive: Archive | None = None
    """The archive from which that evaluator answers."""
    between_iterations: Callback | None = None


class Driver:
    def __init__(
        self,
        job: Job,
        noise: Noise | None,
        setup: Setup,
        watch: Watch | None,
        on_switch: Callback | None,
        on_improvement: Callback | None,
    ) -> None:
        self.job = job
        self.noise = noise
        self.x = np.zeros(job.bits, np.uint8)
        self.space = job.problem.users_space()
        self.movement = Movement(self.space, self.x) if isinstance(self.space, Product) else None
        self._given_archive = setup.archive
        self.lookup = setup.lookup
        if self.lookup is None and setup.evaluator is None and job.remembers:
            self.lookup = Lookup(job)

        with self.blaming(job.problem.culprit):
            self.evaluator = setup.evaluator or evaluator_for(job, noise, self.x, self.lookup)
        self.added_noise = added_noise_in(self.evaluator)
        hooks = watch.around(self.evaluator.hooks, job.bits) if watch else self.evaluator.hooks
        skips_copies = self.evaluator.skips_copies and not (watch and watch.patience)
        search = search_in(self.space, self.x, self.movement, hooks, skips_copies)
        poll = Callback(float)
        look = setup.between_iterations or poll
        pause = Pause(look=look, after_work=0 if setup.between_iterations else FLIPS_PER_POLL)
        self.turn = Turn(search=search, pause=pause, poll=poll)
        if setup.agent is None:
            self.selector = selector_for(job, self.turn)
        else:
            self.selector = compiled_selector(_agent.select, setup.agent)
        self.stages = Stages(job, self.space, self.x, self.turn, setup.shares_state, self._archive)
        for member in self.stages.members:
            if isinstance(member, OutsideSearch) and self.added_noise:
                member.on_winner = self.added_noise.note_winner

        self.runs_per_call = min(setup.runs, self._most_runs_per_call())
        histories = min(setup.histories, self.runs_per_call)
        self.log = _log_for(job, self.runs_per_call, histories)
        self.tallies = tallies_for(job, setup.keeps_tallies)
        self.loop = Loop(
            {"n": job.bits},
            turn=self.turn,
            log=self.log,
            tallies=self.tallies,
            stages=self.stages.rows,
            select=self.selector.select,
            selector=self.selector.state,
            to_wipe=regions_to_wipe(self.selector.state, *self.stages.states, *self._memories),
            key=job.stream_key,
            zero_fitness=float(job.problem.zero_fitness),
            goal=FINISHED if job.problem.noise else goal_of(job),
            slack=0.0 if job.problem.noise else slack_of(job),
            budget=job.budget or NO_LIMIT,
            on_switch=on_switch,
            on_improvement=on_improvement,
        )
        self.start_at(job.initial)
        callbacks = [poll, look, on_switch, on_improvement, self.selector.callback]
        callbacks.append(self.movement.test if self.movement else None)
        for member in self.stages.members:
            callbacks += member.callbacks
        callbacks += self.stages.stand_ins
        callbacks += [model.callback for model in self.stages.models]
        self._callbacks = [each for each in (*callbacks, *self.evaluator.callbacks) if each]
        self._advance = for_python(native(advance, Loop))
        self._address = self.loop.address

    def _archive(self) -> Archive:
        archive = self.lookup.archive if self.lookup else self._given_archive
        assert archive is not None
        return archive

    def _most_runs_per_call(self) -> int:
        begins_in_python = self.noise or self.selector.begin or self.stages.members or self.lookup
        ends_in_python = self.evaluator.can_drift or self.added_noise
        if begins_in_python or ends_in_python or self.space.feasible:
            return 1
        return min(_BITS_PER_CALL // self.job.bits + 1, _MOST_RUNS_PER_CALL)

    @property
    def _memories(self) -> list[State]:
        return [self.movement.sweep] if self.movement else []

    @property
    def is_stuck(self) -> bool:
        """Whether it has found no feasible point to go to."""
        return self.movement is not None and self.movement.mover.has_failed

    @property
    def replay_logs(self) -> list[ReplayLog]:
        """The replay logs of all parts whose state is in Python."""
        replay_logs = [member.replay_log for member in self.stages.members]
        replay_logs += [model.replay_log for model in self.stages.models]
        return [*replay_logs, self.selector.replay_log] if self.selector.replay_log else replay_logs

    def start_at(self, initial: str | None) -> None:
        """Without one, runs start where the job says."""
        job = self.job
        if initial:
            self.start_at_code(code_in(initial))
        else:
            self.loop.origin[:] = 1 if job.problem.solution is None else job.problem.solution
            self.loop.start = RANDOM_START if job.start is None else job.start

    def start_at_code(self, code: np.ndarray) -> None:
        self.loop.origin[:] = code
        self.loop.start = 0

    def begin(self, first: int, count: int = 1, keeps_history: bool = False) -> None:
        """Set up these runs, in place of any that is under way."""
        self.loop.first = first
        self.loop.count = count
        self.loop.is_under_way = False
        self.log.clear(count, keeps_history)
        if self.noise:
            self.noise.begin(first)
        if self.added_noise:
            self.added_noise.begin(first, self.log, self.turn)
        if self.lookup:
            self.lookup.begin(self.turn)
        for member in self.stages.members:
            with self.blaming(member.name, first):
                member.begin(first)
        for model in self.stages.models:
            model.begin(first)
        if self.selector.begin:
            self.selector.begin(first)

    def advance(self) -> bool:
        """Until the runs end or the selector waits. False if a run was aborted."""
        return not math.isnan(self._advance(self._address))

    def raise_callbacks_error(self, run: int | None) -> None:
        """After an abort, if a callback has kept one."""
        for callback in self._callbacks:
            if callback.error:
                with self.blaming(callback.name, run):
                    raise callback.error

    def end_run(self, run: int | None) -> None:
        """Check that a user's compiled code has not gone stale in it."""
        for member in self.stages.members:
            with self.blaming(member.name, run):
                member.end()

    @contextmanager
    def blaming(self, name: str, run: int | None = None) -> Iterator[None]:
        """Turn what a user's code raises into a message that names it."""
        where = "" if run is None else f" (seed={self.job.seed}, run {run})"
        try:
            yield
        except (OasError, DeclarationError):
            raise  # It names its cause already.
        except BadAnswer as error:
            raise OasError(f"{name} {error}{where}") from error.__cause__
        except NumbaError as error:
            raise OasError(f"{name} {not_compiled(error)}{where}") from error
        except (Exception, SystemExit) as error:
            raise OasError(f"{name} raised {describe(error)}{where}") from error


def _log_for(job: Job, runs: int, histories: int) -> Log:
    distances = job.checkpoints if job.problem.has_distance else []
    moments = moments_of(job)
    return Log(
        {"n": job.bits, "runs": runs, "histories": histories},
        stages=len(job.plan),
        milestones=np.array([*(job.n - d for d in distances), math.nan]),
        moment_count=len(moments),
        moments=moments,
        room=MAX_POINTS * min(runs, _MOST_FULL_TRACES),
    )
