"""Run what a sweep lacks. Workers compute; this process keeps each batch and logs each result."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace

from oas._config.configuration import Configuration
from oas._config.schema import Execution
from oas._errors import OasError, describe
from oas._plan.job import Job
from oas._results.runs import Runs
from oas._store.artifacts import needed_files
from oas._store.batches import Batches, Result
from oas._store.record import Stored
from oas._store.store import Store
from oas._sweep.progress import progress
from oas._sweep.records import Sweep, bare_record, full_record
from oas._sweep.referee import Referee, require_one_instance
from oas._sweep.tasks import Done, Task, tasks_for
from oas._sweep.workers import LocalWorkers, Workers, workers
from oas._user.code import THIS_PROCESS


@dataclass
class Outcome:
    configuration: Configuration
    stored: Stored | None = None
    error: str | None = None
    reused_runs: int = 0
    has_ended: bool = False
    parts: dict[int, Result] = field(default_factory=dict)
    """While it is under way: its batches by their first run."""
    made_here: set[int] = field(default_factory=set)
    """The first runs of those that this process has computed."""

    @property
    def counts(self) -> dict[int, int]:
        return {first: _count(part) for first, part in self.parts.items()}

    @property
    def reused(self) -> bool:
        return self.reused_runs == self.configuration.runs


def sweep_of(title: str, configurations: Sequence[Configuration]) -> Sweep:
    return Sweep.of(title, (c.identity for c in configurations), (c.series for c in configurations))


def execute(
    configurations: Sequence[Configuration], sweep: Sweep, on_failure: Callable[[str], object]
) -> list[Outcome]:
    """One outcome per configuration. Two spellings of the same one are computed once."""
    by_execution: dict[Execution, dict[str, Outcome]] = {}
    for configuration in configurations:
        outcomes = by_execution.setdefault(configuration.execution, {})
        outcomes.setdefault(configuration.identity, Outcome(configuration))
    runners = {execution: _Runner(execution, sweep, on_failure) for execution in by_execution}
    for execution, outcomes in by_execution.items():
        runners[execution].run(list(outcomes.values()))
    return [replace(by_execution[c.execution][c.identity], configuration=c) for c in configurations]


def _count(result: Result) -> int:
    return len(result) if isinstance(result, Runs) else 1


class _Runner:
    def __init__(
        self, execution: Execution, sweep: Sweep, on_failure: Callable[[str], object]
    ) -> None:
        self._execution = execution
        self._sweep = sweep
        self._on_failure = on_failure
        self._store = Store(execution)
        # Logging has its own thread, so that batches reach the disk while MLflow loads or lags.
        self._logger = ThreadPoolExecutor(1)
        self._logging: deque[Future[None]] = deque()
        self._referee = Referee()

    def run(self, outcomes: list[Outcome]) -> None:
        try:
            if pending := [outcome for outcome in outcomes if not self._reuse(outcome)]:
                self._logging.append(self._logger.submit(self._store.prepare))
                self._compute(pending)
            for future in progress("logging", len(self._logging), self._logging):
                future.result()
        finally:
            self._logger.shutdown(cancel_futures=True)

    def _batches(self, outcome: Outcome) -> Batches:
        return Batches(self._store.output, outcome.configuration.job)

    def _reuse(self, outcome: Outcome) -> bool:
        """Take what is there. Return whether that is everything."""
        configuration = outcome.configuration
        stored = self._store.find(configuration.identity, needed_files(configuration.job))
        if self._execution.fresh or not configuration.job.reusable:
            self._batches(outcome).discard()
            return False
        if stored:
            outcome.stored = self._store.join(stored, bare_record(configuration, self._sweep))
            outcome.reused_runs = configuration.runs
            return True
        outcome.parts = self._batches(outcome).load(configuration.runs)
        outcome.reused_runs = sum(outcome.counts.values())
        if outcome.reused:
            self._logging.append(self._logger.submit(self._log, outcome))
        return outcome.reused

    def _compute(self, pending: list[Outcome]) -> None:
        for outcome in pending:
            self._check_users_code(outcome)
        with workers(self._execution.executor, self._execution.jobs) as pool:
            self._perform(pending, pool, lambda job: not self._referee.keeps_here(job))
        rest = [outcome for outcome in pending if not outcome.has_ended]
        for outcome in rest:
            self._drop_what_others_made(outcome)
        self._perform(rest, LocalWorkers(1), lambda job: True)

    def _check_users_code(self, outcome: Outcome) -> None:
        job = outcome.configuration.job
        try:
            require_one_instance(job)
        except OasError as error:
            self._receive(outcome, 0, describe(error))
        for first, part in outcome.parts.items():  # An earlier command has made these.
            if isinstance(part, Runs) and not self._referee.accepts(job, first, part):
                break

    def _drop_what_others_made(self, outcome: Outcome) -> None:
        outcome.parts = {k: part for k, part in outcome.parts.items() if k in outcome.made_here}
        outcome.reused_runs = 0
        self._batches(outcome).discard()

    def _perform(
        self, pending: list[Outcome], pool: Workers, suits_the_pool: Callable[[Job], bool]
    ) -> None:
        tasks: list[Task] = []
        for owner, outcome in enumerate(pending):
            job, runs = outcome.configuration.job, outcome.configuration.runs
            tasks += tasks_for(owner, job, runs, outcome.counts, pool.count)

        def is_wanted(task: Task) -> bool:
            return not pending[task.owner].error and suits_the_pool(task.job)

        # Whole numbers, so that their sum cannot overshoot by rounding.
        weights = {(task.owner, task.first): 1 + int(1000 * task.seconds) for task in tasks}
        with progress("computing", sum(weights.values())) as bar:
            for done in pool.perform(tasks, is_wanted):
                outcome = pending[done.owner]
                if not outcome.error and self._counts(outcome, done):
                    self._receive(outcome, done.first, done.result)
                bar.update(weights[done.owner, done.first])
                while self._logging and self._logging[0].done():
                    self._logging.popleft().result()

    def _counts(self, outcome: Outcome, done: Done) -> bool:
        """False for a batch that this process must compute again."""
        job = outcome.configuration.job
        if done.process == THIS_PROCESS:
            outcome.made_here.add(done.first)
            return True
        if done.import_has_failed:
            self._referee.keep_here(job, f"a worker cannot import it ({done.result})")
        if isinstance(done.result, Runs):
            return self._referee.accepts(job, done.first, done.result)
        return not self._referee.keeps_here(job)

    def _receive(self, outcome: Outcome, first: int, result: Result | str) -> None:
        configuration = outcome.configuration
        if isinstance(result, str):
            outcome.error = result
            outcome.parts = {}
            self._on_failure(f"{bare_record(configuration, self._sweep).name} FAILED: {result}")
        else:
            outcome.parts[first] = result
            if configuration.job.reusable:
                with self._store.faults_explained():
                    self._batches(outcome).save(first, _count(result), result)
        if outcome.error or sum(outcome.counts.values()) == configuration.runs:
            outcome.has_ended = True
            self._logging.append(self._logger.submit(self._log, outcome))

    def _log(self, outcome: Outcome) -> None:
        if outcome.error:
            failure = replace(bare_record(outcome.configuration, self._sweep), error=outcome.error)
            self._store.save(failure, replace=True)
            return
        result = outcome.parts[0]
        if isinstance(result, Runs):
            result = Runs.join([p for _, p in sorted(outcome.parts.items()) if isinstance(p, Runs)])
        outcome.parts = {}
        record = full_record(outcome.configuration, self._sweep, result)
        outcome.stored = self._store.save(record, replace=self._execution.fresh)
        if not isinstance(result, Runs):
            self._batches(outcome).discard()  # Nothing builds on an expectation.
