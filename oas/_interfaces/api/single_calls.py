"""A run whose compiled search calls the function itself, one point at a time."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from oas._compiling.compiled.waiting import search_time
from oas._errors import warn
from oas._interfaces.api.optimized import asks_to_stop
from oas._interfaces.api.request import Request, Standing
from oas._plan.results.caveats import caveats_of
from oas._problems.spaces.space import packed
from oas._simulation.archive.checks import Checks
from oas._simulation.archive.history import History
from oas._simulation.archive.replay import Replay
from oas._simulation.archive.rows import Row
from oas._simulation.bits.direction import check_direction, tries_by_runs
from oas._simulation.bits.driver import Setup
from oas._simulation.bits.run import Listener, Run, opened_run
from oas._simulation.bits.users.lookup import Lookup


class SingleCalls:
    def __init__(self, request: Request, replay: Replay | None, checks: Checks) -> None:
        self._request = request
        self._job = job = request.job
        self._lookup = Lookup(job, replay, checks) if replay or job.remembers else None
        self._run: Run | None = None
        self._switches: list[tuple[int, float, int]] = []
        self._history: History | None = None
        self.calls = 0
        self.probes = 0

    @contextmanager
    def opened(self) -> Iterator[None]:
        listener = Listener(
            lambda *switch: self._switches.append(switch),
            self._report if self._request.callback else None,
            self._request.patience,
        )
        with opened_run(self._job, Setup(lookup=self._lookup), listener) as self._run:
            yield

    def _report(self, evaluations: int, fitness: float, code: np.ndarray) -> bool:
        assert self._request.callback
        point = self._job.problem.space.point(code)
        return asks_to_stop(self._request.callback, evaluations, fitness, point)

    def value_of(self, string: bytes) -> float:
        assert self._lookup
        return self._lookup.value_of(string)

    def run(self) -> None:
        run = self._run
        assert run
        with run.in_progress():
            run.begin(0)
            if self._lookup:  # Now, as a check of the direction begins another archive.
                space = self._job.problem.space.without_test()
                self._history = History(space, self._lookup.archive.rows, is_noisy=False)
            with _stopping_after(run, self._request.seconds):
                run.go_on()
            run.finish()
        result = run.result()
        assert result
        self.calls = self._lookup.calls if self._lookup else result.evaluations
        ended_otherwise = np.array([result.stopped_by != "budget"])
        evaluations = np.array([result.evaluations])
        for caveat in caveats_of(self._job, evaluations, ended_otherwise, run.is_noisy):
            warn(caveat)

    def progress(self) -> tuple[int, float]:
        return self._run.progress() if self._run else (0, math.nan)

    def standing(self) -> Standing | None:
        result = self._run.result() if self._run else None
        if result is None:
            return None
        return Standing(
            parent=Row(packed(result.x), result.fitness),
            best=Row(packed(result.best_x), result.best_fitness),
            evaluations=result.evaluations,
            rounds=result.evaluations,
            switches=self._switches,
            has_finished=result.finished,
            stopped_by=result.stopped_by,
            history=self._history,
        )

    def check_direction(self) -> int:
        standing = self.standing()
        assert standing
        if not standing.has_finished or standing.evaluations > 1:
            return 0
        tries = partial(tries_by_runs, self._job, Setup(lookup=self._lookup))
        return check_direction(self._job, np.array([standing.parent.value]), tries)


@contextmanager
def _stopping_after(run: Run, seconds: float | None) -> Iterator[None]:
    """Compiling and replaying a journal take none of them."""
    has_ended = threading.Event()

    def stop_in_time() -> None:
        deadline = search_time() + (seconds or 0)
        while not has_ended.wait(min(deadline - search_time(), threading.TIMEOUT_MAX)):
            if search_time() >= deadline:
                run.stop("seconds")
                return

    clock = threading.Thread(target=stop_in_time)
    if seconds is not None:
        if run.lookup and run.lookup.is_replaying:
            run.lookup.after_the_replay = clock.start
        else:
            clock.start()
    try:
        yield
    finally:
        has_ended.set()
