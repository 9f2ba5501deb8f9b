"""Joins a job's problem, algorithms and selector for the compiled loop, and collects its runs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from importlib import import_module

import numpy as np

from oas._compiled.native import Callback
from oas._compiled.turn import NO_LIMIT, TURN
from oas._engines.bits.evaluator import Evaluator, built_in
from oas._engines.bits.loop import MAX_POINTS, STAGE, Rules, run_batch
from oas._engines.bits.noise import Noise
from oas._engines.bits.objective import through_python
from oas._engines.bits.user_compiled import compiled_function, incremental
from oas._engines.bits.watch import Watch
from oas._engines.levelwise.best import choices_for
from oas._errors import BadAnswer, OasError, describe
from oas._plan.job import Job
from oas._plan.settings import values_of, varies_by_level
from oas._plan.stage import Stage
from oas._results.runs import POINT, RUN, Runs
from oas._results.strings import StringKeeper
from oas._selectors import exits
from oas._selectors._selector import Selector
from oas._user.incremental import Incremental

_ROUNDING = 2.0**-50
"""Per bit, relative to the optimum: eight times the most that one addition can lose."""


class Search:
    def __init__(self, job: Job, noise: Noise | None, watch: Watch | None) -> None:
        self._job, self._watch, self._was_stopped = job, watch, False
        self._x, self._turn = np.zeros(job.n, np.uint8), np.zeros(1, TURN)
        with self._blaming(job.problem.culprit, None):
            evaluator = _evaluator(job, noise, self._x)
        self._evaluator = evaluator = watch.around(evaluator, job.n) if watch else evaluator
        self.witness = evaluator.witness
        self._selector = selector = _selector(job, self._turn)
        self._begins = [begin for begin in (noise and noise.begin, selector.begin) if begin]
        poll, on_switch = Callback(float), Callback(self._report_switch)
        on_improvement = Callback(self._report_improvement, "the callback")
        self._callbacks = [poll, on_switch, on_improvement, *evaluator.callbacks]
        self._callbacks += [selector.callback] if selector.callback else []

        self._arrays = {"x": self._x, "data": evaluator.data, "memory": np.zeros(1)}
        self._arrays |= {"rng": np.empty(4, np.uint64), "buffers": np.empty((3, job.n), np.uint32)}
        fields = {name: array.ctypes.data for name, array in self._arrays.items()}
        fields |= {
            name: getattr(evaluator, name) for name in ("patched", "accepted", "skips_copies")
        }
        for name, value in (fields | {"n": job.n, "poll": poll.address}).items():
            self._turn[name] = value
        self._stages = [_on_bits(stage, job.n) for stage in job.plan]
        problem, milestones = job.problem, job.checkpoints if job.problem.has_distance else []
        self._rules = Rules(
            stages=np.array([row for row, _ in self._stages], STAGE),
            select=selector.address,
            selector=selector.own,
            key=job.stream_key,
            solution=_solution(job),
            start=0 if job.initial else -1 if job.start is None else job.start,
            started=evaluator.started,
            zero_fitness=float(problem.zero_fitness),
            goal=_goal(job),
            slack=job.n * _ROUNDING if problem.optimum == 0 else 0.0,
            budget=job.budget or NO_LIMIT,
            milestones=np.array([*(job.n - d for d in milestones), math.nan]),
            on_switch=on_switch.address if watch else 0,
            on_improvement=on_improvement.address if watch and watch.on_improvement else 0,
        )

    def runs(self, first: int, count: int) -> Runs:
        job, done, traces, histories = self._job, 0, [], []
        rows = self._rows = np.zeros(count, RUN)
        spent, buffer = np.zeros((count, len(job.plan)), np.int64), np.empty(16 * MAX_POINTS, POINT)
        kept, strings = Runs.with_history(job, first, count), StringKeeper(job, first)
        history = np.empty((len(buffer) * bool(kept), len(job.plan)), np.int64)
        is_one_by_one = self._begins or self._evaluator.after_run
        finals = np.empty((1 if is_one_by_one else min(count, 2**20 // job.n + 1), job.n), np.uint8)
        while done < count:
            for begin in self._begins:
                begin(first + done)
            some = slice(done, min(done + len(finals), kept if done < kept else count))
            log = history if done < kept else history[:0]
            results = rows[some], spent[some], buffer, log, finals
            if self._watch:  # With no run, so that compiling is not on the clock.
                run_batch(self._turn, self._rules, 0, rows[:0], *results[1:])
            with self._watch.timed() if self._watch else nullcontext():
                more = run_batch(self._turn, self._rules, first + done, *results)
            if more < 0:
                self._explain_end(first + done + ~more)
                more, finals[0] = 1, self._x
            elif self._evaluator.after_run:
                with self._blaming(job.problem.culprit, first + done):
                    self._evaluator.after_run(job.problem.sign * rows["fitness"][done].item())
            points = rows["points"][done : done + more].sum()
            traces.append(buffer[:points].copy())
            histories.append(log[:points].copy())
            strings.add(finals[:more], rows["fitness"][done : done + more])
            done += more
        trace = np.concatenate(traces)
        for fitness in (rows["fitness"], rows["switch_fitness"], trace["fitness"]):
            fitness *= job.problem.sign
        return Runs(rows, spent, trace, history=np.concatenate(histories), **strings.fields())

    def _report_switch(self) -> float:
        assert self._watch
        turn, evaluations = self._turn[0], int(self._rows[0]["evaluations"])
        self._watch.on_switch(evaluations, self._fitness(), turn["stage"].item())
        return 0.0

    def _report_improvement(self) -> float:
        assert self._watch and self._watch.on_improvement
        evaluations, x = int(self._rows[0]["evaluations"]), self._x.astype(np.int64)
        self._was_stopped = bool(self._watch.on_improvement(evaluations, self._fitness(), x))
        return math.nan if self._was_stopped else 0.0

    def _fitness(self) -> float:
        return self._job.problem.sign * self._turn[0]["fitness"].item()

    def _explain_end(self, run: int) -> None:
        """Raise what made the loop give up, unless the watch has ended the run."""
        for callback in self._callbacks:
            with self._blaming(callback.name, run):
                if callback.error:
                    raise callback.error
        if self._watch and self._watch.timed_out:
            self._rows["evaluations"] -= 1
        elif not self._was_stopped:
            assert self._evaluator.after_run
            with self._blaming(self._job.problem.culprit, run):
                self._evaluator.after_run(math.nan)

    @contextmanager
    def _blaming(self, name: str, run: int | None) -> Iterator[None]:
        where = "" if run is None else f" (seed={self._job.seed}, run {run})"
        try:
            yield
        except BadAnswer as error:
            raise OasError(f"{name} {error}{where}") from error.__cause__
        except (Exception, SystemExit) as error:
            raise OasError(f"{name} raised {describe(error)}{where}") from error


def _evaluator(job: Job, noise: Noise | None, x: np.ndarray) -> Evaluator:
    problem = job.problem
    if noise is None:
        return built_in(problem)
    if isinstance(noise.function, Incremental):
        return incremental(problem, noise.function, x)
    return compiled_function(problem, noise.function, x) or through_python(
        problem, noise.function, x
    )


def _selector(job: Job, turn: np.ndarray) -> Selector:
    if (chooser := job.plan[0].chosen_by) in (None, "best"):
        return exits.build(job, choices_for(job))
    return import_module(f"oas._selectors.{chooser}").build(job, turn)


def _solution(job: Job) -> np.ndarray:
    """The string from which the start point's distance is drawn."""
    if job.initial:
        return np.frombuffer(job.initial.encode(), np.uint8) - ord("0")
    solution = job.problem.solution
    return np.ones(job.n, np.uint8) if solution is None else solution.astype(np.uint8)


def _goal(job: Job) -> float:
    """The least fitness that counts as the optimum, when it is to be maximised."""
    optimum = job.problem.optimum
    if optimum is None:
        return math.nan
    return job.problem.sign * optimum - job.target - min(job.n * _ROUNDING * abs(optimum), 0.25)


@lru_cache(maxsize=16)
def _on_bits(stage: Stage, n: int) -> tuple[tuple[int, int, int], object]:
    """A `STAGE`, and what its addresses point to."""
    method, levels = stage.method, np.arange(1.0, n + 1) if varies_by_level(stage) else None
    fields, table = method.on_bits(values_of(stage, n, levels), n)
    settings, turn = np.zeros(1 if levels is None else n, method.record), method.turn
    for field, value in (fields | {"table": 0 if table is None else table.ctypes.data}).items():
        settings[field] = value
    stride = 0 if levels is None else settings.itemsize
    return (turn.address, settings.ctypes.data, stride), (turn, settings, table)
