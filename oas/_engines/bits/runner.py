"""Joins a job's problem, algorithms and selector for the compiled loop, and collects its runs."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial

import numpy as np
from numba import NumbaError

from oas._compiled.native import Callback
from oas._compiled.trail import TrailMemory
from oas._compiled.turn import NO_LIMIT, Turn
from oas._engines.bits.loop import MAX_POINTS, STAGE, Output, Rules, run_batch
from oas._engines.bits.noise import Noise
from oas._engines.bits.operator import Operator
from oas._engines.bits.parts import evaluator_for, goal_of, selector_for, slack_of, stage_on_bits
from oas._engines.bits.watch import Ending, Watch
from oas._errors import BadAnswer, OasError, describe
from oas._plan.job import Job
from oas._results.runs import POINT, RUN, Runs
from oas._results.shares import moments_of
from oas._results.strings import StringKeeper
from oas._user.numba_errors import not_compiled

_POINTS_PER_CALL = 16 * MAX_POINTS
_BITS_PER_CALL = 2**20
"""Of final strings."""


class Runner:
    """It owns, itself or through its parts, all the memory that the compiled loop uses."""

    def __init__(self, job: Job, noise: Noise | None, watch: Watch | None) -> None:
        self._job = job
        self._noise = noise
        self._watch = watch
        self._x = np.zeros(job.n, np.uint8)
        self._rng = np.empty(4, np.uint64)
        self._buffers = np.empty((3, job.n), np.uint32)
        self._memory = np.zeros(1)
        self._best = TrailMemory(job.n)
        self._poll = Callback(float)
        self._on_switch = Callback(self._report_switch)
        self._on_improvement = Callback(self._report_improvement, "the callback")

        with self._blaming(job.problem.culprit):
            self.evaluator = evaluator_for(job, noise, self._x)
        hooks = self.evaluator.hooks
        if watch:
            hooks = watch.around(hooks, job.n)
            watch.progress = partial(self._watched_progress, watch)
        self._turn = Turn(
            n=job.n,
            x=self._x.ctypes.data,
            rng=self._rng.ctypes.data,
            buffers=self._buffers.ctypes.data,
            memory=self._memory.ctypes.data,
            data=hooks.data,
            patched=hooks.patched,
            accepted=hooks.accepted,
            poll=self._poll.address,
            trail=self._best.trail.address,
            skips_copies=self.evaluator.skips_copies,
        )
        self._selector = selector_for(job, self._turn)
        self._stages = [stage_on_bits(stage, job.n) for stage in job.plan]
        self._operators: list[Operator] = []
        for index, stage in enumerate(job.plan):
            if stage.operator:
                self._operators.append(Operator(job, stage.operator, index, self._x))
                self._stages[index] = self._stages[index].calling(self._operators[-1])
        self._own = [np.empty(stage.method.own_bytes(job.n), np.uint8) for stage in job.plan]
        rows = [tuple(stage.row(own)) for stage, own in zip(self._stages, self._own, strict=True)]
        solution, distance = _start_of(job)
        milestones = job.checkpoints if job.problem.has_distance else []
        self._rules = Rules(
            turn=self._turn.address,
            stages=np.array(rows, STAGE),
            select=self._selector.address,
            selector=self._selector.own,
            key=job.stream_key,
            solution=solution,
            start=distance,
            started=hooks.started,
            zero_fitness=float(job.problem.zero_fitness),
            goal=goal_of(job),
            slack=slack_of(job),
            budget=job.budget or NO_LIMIT,
            milestones=np.array([*(job.n - d for d in milestones), math.nan]),
            moments=moments_of(job),
            on_switch=self._on_switch.address if watch else 0,
            on_improvement=self._on_improvement.address if watch and watch.on_improvement else 0,
        )

    def runs(self, first: int, count: int, must_stop: Callable[[], bool] = bool) -> Runs:
        """`must_stop` is asked between runs that use a user's code."""
        job = self._job
        self._rows = rows = np.zeros(count, RUN)
        spent = np.zeros((count, len(job.plan)), np.int64)
        with_history = Runs.with_history(job, first, count)
        trace = np.empty(_POINTS_PER_CALL, POINT)
        history = np.empty((_POINTS_PER_CALL if with_history else 0, len(job.plan)), np.int64)
        timelines = np.zeros((with_history, len(self._rules.moments), len(job.plan)), np.int64)
        finals = np.empty((min(count, self._runs_per_call()), job.n), np.uint8)
        strings = StringKeeper(job, first)
        traces = []
        histories = []

        done = 0
        with self._blaming(job.problem.culprit), self.evaluator.running():
            while done < count:
                has_history = done < with_history
                stop = min(done + len(finals), with_history if has_history else count)
                log = history if has_history else history[:0]
                times = (
                    timelines[done:stop] if has_history else np.empty((stop - done, 0, 0), np.int64)
                )
                output = Output(rows[done:stop], spent[done:stop], trace, log, times, finals)
                new = output.rows[: self._call(first + done, output)]
                points = new["points"].sum()
                traces.append(trace[:points].copy())
                histories.append(log[:points].copy())
                strings.add(finals[: len(new)], new["fitness"])
                done += len(new)
                if done < count and must_stop():
                    break
            if self.evaluator.frozen:
                self.evaluator.frozen.require_current()

        trace = np.concatenate(traces)
        for fitness in (rows["fitness"], rows["switch_fitness"], trace["fitness"]):
            fitness *= job.problem.sign
        history = np.concatenate(histories)
        return Runs(
            rows[:done],
            spent[:done],
            trace,
            history=history,
            timelines=timelines[:done],
            **strings.fields(),
        )

    def _runs_per_call(self) -> int:
        begins_in_python = self._noise or self._selector.begin or self._operators
        if begins_in_python or self.evaluator.can_drift:
            return 1
        return _BITS_PER_CALL // self._job.n + 1

    def _call(self, run: int, output: Output) -> int:
        """Let the loop do some runs from this one on. Return how many."""
        self._begin_in_python(run)
        if self._selector.begin:
            self._selector.begin(run)
        if self._watch:  # With no run, so that compiling is not on the clock.
            run_batch(self._rules, 0, output._replace(rows=output.rows[:0]))
        with self._blaming(self._job.problem.culprit, run):
            try:
                with self._watch.timed() if self._watch else nullcontext():
                    count, was_aborted = run_batch(self._rules, run, output)
                if was_aborted:
                    self._explain_abort(run + count - 1)
            finally:
                if self._watch:
                    self._watch.ending = self._ending(self._watch, output)
            for operator in self._operators:
                with self._blaming(operator.callback.name, run):
                    operator.end()
            if self.evaluator.can_drift:
                self._settle(output)
                if self._watch:
                    self._settle_ending(self._watch, output)
        return count

    def _begin_in_python(self, run: int) -> None:
        if self._noise:
            self._noise.begin(run)
        if self.evaluator.memory:
            self.evaluator.memory.begin(self._turn)
        for operator in self._operators:
            with self._blaming(operator.callback.name, run):
                operator.begin(run)

    def _explain_abort(self, run: int) -> None:
        """Raise what made the loop give up, unless the watch or the memory has ended the run."""
        own = [self._poll, self._on_switch, self._on_improvement, self._selector.callback]
        own += [operator.callback for operator in self._operators]
        for callback in [*own, *self.evaluator.callbacks]:
            if callback and callback.error:
                with self._blaming(callback.name, run):
                    raise callback.error
        if self._is_exhausted:
            return
        if not (self._watch and self._watch.stopped_by):
            self.evaluator.raise_failure()
        elif self._watch.timed_out:
            self._rows["evaluations"] -= 1

    @property
    def _is_exhausted(self) -> bool:
        return self.evaluator.memory is not None and self.evaluator.memory.is_exhausted

    def _settle(self, output: Output) -> None:
        """Put the true fitness of the one run in `output` in place of the sum of its patches."""
        [row] = output.rows
        row["fitness"] = self.evaluator.settled(output.finals[0], row["fitness"].item())
        fitness = output.trace["fitness"][: row["points"]]
        fitness[:] = np.minimum(fitness, row["fitness"])
        fitness[-1] = row["fitness"]

    def _ending(self, watch: Watch, output: Output) -> Ending | None:
        """None if not even the start point has a fitness."""
        [row] = output.rows
        best_x, best = watch.best(self._x)
        if math.isnan(best):
            return None
        sign = self._job.problem.sign
        return Ending(
            x=output.finals[0].astype(np.int64),
            fitness=sign * float(row["fitness"]),
            evaluations=int(row["evaluations"]),
            finished=bool(row["finished"]),
            best_x=best_x.astype(np.int64),
            best_fitness=sign * best,
            is_exhausted=self._is_exhausted,
        )

    def _settle_ending(self, watch: Watch, output: Output) -> None:
        ending = self._ending(watch, output)
        assert ending
        best = self.evaluator.settled(*watch.best(self._x))
        watch.ending = ending._replace(best_fitness=self._job.problem.sign * best)

    def _report_switch(self) -> float:
        assert self._watch
        self._watch.on_switch(*self._progress(), self._turn.stage)
        return 0.0

    def _report_improvement(self) -> float:
        watch = self._watch
        assert watch and watch.on_improvement
        watch.was_stopped = watch.on_improvement(*self._progress(), self._x.astype(np.int64))
        return math.nan if watch.was_stopped else 0.0

    def _watched_progress(self, watch: Watch) -> tuple[int, float]:
        """For another thread. The row counts whole turns only, and the watch no skipped copies."""
        calls, best = watch.calls_and_best
        if math.isnan(best):
            return 0, best
        repeats = self.evaluator.memory.repeats if self.evaluator.memory else 0
        evaluations = max(int(self._rows[0]["evaluations"]), calls - repeats)
        return evaluations, self._job.problem.sign * best

    def _progress(self) -> tuple[int, float]:
        """The evaluations and the fitness of a watched run."""
        return int(self._rows[0]["evaluations"]), self._job.problem.sign * self._turn.fitness

    @contextmanager
    def _blaming(self, name: str, run: int | None = None) -> Iterator[None]:
        """Turn what a user's code raises into a message that names it."""
        where = "" if run is None else f" (seed={self._job.seed}, run {run})"
        try:
            yield
        except OasError:
            raise  # It names its cause already.
        except BadAnswer as error:
            raise OasError(f"{name} {error}{where}") from error.__cause__
        except NumbaError as error:
            raise OasError(f"{name} {not_compiled(error)}{where}") from error
        except (Exception, SystemExit) as error:
            raise OasError(f"{name} raised {describe(error)}{where}") from error


def _start_of(job: Job) -> tuple[np.ndarray, int]:
    """A string, and the start point's distance from it: -1 for that of a random string."""
    if job.initial:
        return np.frombuffer(job.initial.encode(), np.uint8) - ord("0"), 0
    solution = np.ones(job.n) if job.problem.solution is None else job.problem.solution
    return solution.astype(np.uint8), -1 if job.start is None else job.start
