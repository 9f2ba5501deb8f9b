"""A run that asks for its points: with parallel calls, failures, noise or earlier measurements."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext

from oas._errors import OasError, warn
from oas._interfaces.api.optimized import asks_to_stop
from oas._interfaces.api.request import Request, Standing
from oas._simulation.archive.replay import Diverged, Replay
from oas._simulation.archive.rows import Row
from oas._simulation.bits.asking.measuring import Measurer
from oas._simulation.bits.asking.opening import opened_asker
from oas._simulation.bits.asking.progress import Limits
from oas._simulation.bits.asking.rounds import Rounds
from oas._simulation.calling.executors import calling_on
from oas._simulation.calling.functions import OnPoints
from oas._simulation.calling.outcomes import Caller, calling_here
from oas._simulation.calling.workers import calling_in_workers


class InRounds:
    def __init__(self, request: Request, replay: Replay | None) -> None:
        self._request = request
        self._replay = replay
        self._opened: Rounds | None = None
        self._stopped_by: str | None = None

    @contextmanager
    def opened(self) -> Iterator[None]:
        request = self._request
        with _caller(request) as caller, ExitStack() as self._search:
            self._measurer = Measurer(request.job, 0, caller, self._replay, request.known)
            self._begin()
            yield

    def _begin(self) -> None:
        """With a new search, in place of any that is under way."""
        request = self._request
        on_improvement = self._report if request.callback else None
        limits = Limits(request.seconds, request.patience, on_improvement)
        self._search.close()
        asker = self._search.enter_context(opened_asker(request.job))
        self._opened = Rounds(asker, self._measurer, limits, on_a_failure=_warn_of_a_failure)

    @property
    def _rounds(self) -> Rounds:
        assert self._opened
        return self._opened

    @property
    def calls(self) -> int:
        return self._measurer.calls

    @property
    def probes(self) -> int:
        return self._measurer.probes

    def _report(self, evaluations: int, string: bytes) -> bool:
        assert self._request.callback
        archive = self._rounds.asker.archive
        point = archive.space.point_of(string)
        return asks_to_stop(self._request.callback, evaluations, archive.values[string], point)

    def value_of(self, string: bytes) -> float:
        return self._measurer.value_of(string)

    def run(self) -> None:
        replay = self._replay
        if replay and self._request.retries:
            replay.withdraw_all_failures()
            self._stopped_by = self._run_from(replay.all_rows())
        else:
            self._stopped_by = self._replay_and_run()
        self._rounds.failures.require_a_value()
        if self._rounds.asker.archive.best is None:
            raise OasError("known: has failures alone, and leaves no point to try")

    def _replay_and_run(self) -> str:
        try:
            return self._run_from([])
        except Diverged:
            assert self._replay
            self._begin()
            return self._run_from(self._replay.all_rows())

    def _run_from(self, rows: Sequence[Row]) -> str:
        rounds = self._rounds
        for row in self._request.known:
            rounds.asker.tell(row)
        rounds.go_on_from(rows)
        rounds.try_again(self._request.retries)
        return rounds.run()

    def progress(self) -> tuple[int, float]:
        archive = self._rounds.asker.archive
        best = archive.best
        return self._rounds.asker.evaluations, math.nan if best is None else archive.values[best]

    def standing(self) -> Standing | None:
        if self._opened is None:
            return None
        asker = self._rounds.asker
        string = asker.reported_point()
        if string is None:
            return None
        estimate = asker.reported_fitness()
        is_noisy = self._request.job.problem.is_noisy
        parent = best = Row(string, estimate.mean)
        if self._stopped_by and not is_noisy:  # Only a run that has ended has caught up.
            parent = Row(asker.best_parent(), best.value)
        return Standing(
            parent,
            best,
            evaluations=asker.evaluations,
            rounds=asker.rounds,
            switches=asker.ahead.switches,
            has_finished=self._stopped_by == "optimum",
            stopped_by=self._stopped_by or "interrupt",
            history=asker.history(),
            fitness_sem=estimate.sem if is_noisy else None,
        )

    def check_direction(self) -> int:
        return self._rounds.check_direction()


def _caller(request: Request) -> AbstractContextManager[Caller]:
    problem = request.job.problem
    function = OnPoints(problem, request.job.seed)
    count = request.job.parallel or 1
    if request.executor:
        return calling_on(request.executor, function, problem.timeout)
    if count > 1 or problem.timeout:
        return calling_in_workers(function, count, problem.timeout)
    return nullcontext(calling_here(function))


def _warn_of_a_failure(failure: str) -> None:
    warn(f"{failure}. The run goes on, and its `history` keeps this and any later failure")
