"""Whole runs of a job, collected as `Runs`."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial

import numpy as np

from oas._compiled.native import Callback
from oas._engines.bits.driver import Driver
from oas._engines.bits.log import Arrays
from oas._engines.bits.parts import selector_for
from oas._engines.bits.users.noise import Noise
from oas._engines.bits.watch import Ending, Watch
from oas._plan.job import Job
from oas._results.runs import Runs
from oas._results.strings import StringKeeper


class Runner:
    def __init__(self, job: Job, noise: Noise | None, watch: Watch | None, runs: range) -> None:
        """It is sized for these runs."""
        self._job = job
        self._watch = watch
        on_improvement = None
        if watch and watch.on_improvement:
            on_improvement = Callback(self._report_improvement, "the callback")
        self._driver = Driver(
            job,
            noise,
            selector_for,
            runs=len(runs),
            histories=Runs.with_history(job, runs.start, len(runs)),
            around=watch.around if watch else None,
            on_switch=Callback(self._report_switch) if watch else None,
            on_improvement=on_improvement,
        )
        self._evaluator = self._driver.evaluator
        self._log = self._driver.log
        self._row = self._log.rows[0]
        """Of the one run of a watch, or of a problem that can drift."""
        if watch:
            watch.progress = partial(self._watched_progress, watch)

    def runs(self, runs: range, must_stop: Callable[[], bool] = bool) -> Runs:
        """`must_stop` is asked between runs that use a user's code."""
        job = self._job
        driver = self._driver
        with_history = Runs.with_history(job, runs.start, len(runs))
        strings = StringKeeper(job, runs.start)
        pieces = []
        done = 0
        with driver.blaming(job.problem.culprit), self._evaluator.running():
            while done < len(runs):
                keeps_history = done < with_history
                left = (with_history if keeps_history else len(runs)) - done
                driver.begin(runs[done], min(left, driver.runs_per_call), keeps_history)
                self._advance(runs[done])
                piece = self._log.as_arrays()
                strings.add(
                    self._log.finals.reshape(-1, job.n)[: self._log.done], piece.rows["fitness"]
                )
                pieces.append(piece)
                done += self._log.done
                if done < len(runs) and must_stop():
                    break
            if self._evaluator.frozen:
                self._evaluator.frozen.require_current()

        arrays = Arrays(*map(_joined, zip(*pieces, strict=True)))
        rows = arrays.rows
        for fitness in (rows["fitness"], rows["switch_fitness"], arrays.trace["fitness"]):
            fitness *= job.problem.sign
        return Runs(**arrays._asdict(), **strings.fields())

    def _advance(self, first: int) -> None:
        with self._driver.blaming(self._job.problem.culprit, first):
            try:
                with self._watch.timed() if self._watch else nullcontext():
                    has_ended = self._driver.advance()
                if not has_ended:
                    self._explain_abort(first + self._log.done - 1)
            finally:
                if self._watch:
                    self._watch.ending = self._ending(self._watch)
            self._driver.end_run(first)
            if self._evaluator.can_drift:
                self._settle()
                if self._watch:
                    self._settle_ending(self._watch)

    def _explain_abort(self, run: int) -> None:
        """Raise what made the loop give up, unless the watch or the memory has ended the run."""
        self._driver.raise_callbacks_error(run)
        if self._is_exhausted:
            return
        if not (self._watch and self._watch.stopped_by):
            self._evaluator.raise_failure()
        elif self._watch.timed_out:
            self._row["evaluations"] -= 1

    @property
    def _is_exhausted(self) -> bool:
        return self._evaluator.memory is not None and self._evaluator.memory.is_exhausted

    def _settle(self) -> None:
        """Put the true fitness of the one run in place of the sum of its patches."""
        row = self._row
        row["fitness"] = self._evaluator.settled(self._log.finals, row["fitness"].item())
        fitness = self._log.trace["fitness"][: row["points"]]
        fitness[:] = np.minimum(fitness, row["fitness"])
        fitness[-1] = row["fitness"]

    def _ending(self, watch: Watch) -> Ending | None:
        """None if not even the start point has a fitness."""
        row = self._row
        best_x, best = watch.best(self._driver.x)
        if math.isnan(best):
            return None
        sign = self._job.problem.sign
        return Ending(
            x=self._log.finals.astype(np.int64),
            fitness=sign * float(row["fitness"]),
            evaluations=int(row["evaluations"]),
            finished=bool(row["finished"]),
            best_x=best_x.astype(np.int64),
            best_fitness=sign * best,
            is_exhausted=self._is_exhausted,
        )

    def _settle_ending(self, watch: Watch) -> None:
        ending = self._ending(watch)
        assert ending
        best = self._evaluator.settled(*watch.best(self._driver.x))
        watch.ending = ending._replace(best_fitness=self._job.problem.sign * best)

    def _report_switch(self) -> float:
        assert self._watch
        self._watch.on_switch(*self._progress(), self._driver.turn.stage)
        return 0.0

    def _report_improvement(self) -> float:
        watch = self._watch
        assert watch and watch.on_improvement
        watch.was_stopped = watch.on_improvement(*self._progress(), self._driver.x.astype(np.int64))
        return math.nan if watch.was_stopped else 0.0

    def _watched_progress(self, watch: Watch) -> tuple[int, float]:
        """For another thread. The row counts whole turns only, and the watch no skipped copies."""
        calls, best = watch.calls_and_best
        if math.isnan(best):
            return 0, best
        repeats = self._evaluator.memory.repeats if self._evaluator.memory else 0
        evaluations = max(int(self._row["evaluations"]), calls - repeats)
        return evaluations, self._job.problem.sign * best

    def _progress(self) -> tuple[int, float]:
        """The evaluations and the fitness of a watched run."""
        return int(self._row["evaluations"]), self._job.problem.sign * self._driver.turn.fitness


def _joined(pieces: Sequence[np.ndarray]) -> np.ndarray:
    """As bytes, since NumPy would compare and copy records field by field."""
    return np.concatenate([piece.view(np.uint8) for piece in pieces]).view(pieces[0].dtype)
