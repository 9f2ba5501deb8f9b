"""Computing the runs that configurations lack. Workers make batches, which are kept here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from oas._compiling.user.importing.code import THIS_PROCESS
from oas._errors import OasError, describe
from oas._experiments.config.configuration import Configuration
from oas._experiments.store.batches import Batches, Result
from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._experiments.sweep.progress import progress
from oas._experiments.sweep.referee import Referee, require_one_instance
from oas._experiments.sweep.tasks import Done, Task, Wanted, perform, tasks_for
from oas._experiments.sweep.workers import LocalWorkers, Workers
from oas._plan.job import Job
from oas._plan.results.runs import Runs


@dataclass
class ConfigurationOutcome:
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
    def is_complete(self) -> bool:
        return sum(self.counts.values()) == self.configuration.runs

    @property
    def result(self) -> Result:
        """The whole result, once it is complete."""
        if not isinstance(self.parts[0], Runs):
            return self.parts[0]
        return Runs.join([part for _, part in sorted(self.parts.items()) if isinstance(part, Runs)])

    @property
    def reused(self) -> bool:
        return self.reused_runs == self.configuration.runs


def _count(result: Result) -> int:
    return len(result) if isinstance(result, Runs) else 1


class Computer:
    def __init__(
        self,
        store: Store,
        on_end: Callable[[ConfigurationOutcome], object],
        after_a_batch: Callable[[], object] = bool,
        splits_finely: bool = True,
    ) -> None:
        """`on_end` gets each outcome as soon as it is complete, or has failed."""
        self._store = store
        self._on_end = on_end
        self._after_a_batch = after_a_batch
        self._splits_finely = splits_finely
        self._referee = Referee()

    def batches(self, outcome: ConfigurationOutcome) -> Batches:
        return Batches(self._store.output, outcome.configuration.job)

    def compute(self, pending: list[ConfigurationOutcome], pool: Workers) -> None:
        for outcome in pending:
            self._check_users_code(outcome)
        self._perform(pending, pool, lambda job: not self._referee.keeps_here(job))
        rest = [outcome for outcome in pending if not outcome.has_ended]
        for outcome in rest:
            self._drop_what_others_made(outcome)
        self._perform(rest, LocalWorkers(1), lambda job: True)

    def _check_users_code(self, outcome: ConfigurationOutcome) -> None:
        job = outcome.configuration.job
        try:
            require_one_instance(job)
        except OasError as error:
            self._receive(outcome, 0, describe(error))
        for first, part in outcome.parts.items():  # An earlier command has made these.
            if isinstance(part, Runs) and not self._referee.accepts(job, first, part):
                break

    def _drop_what_others_made(self, outcome: ConfigurationOutcome) -> None:
        outcome.parts = {k: part for k, part in outcome.parts.items() if k in outcome.made_here}
        outcome.reused_runs = 0
        self.batches(outcome).discard()

    def _perform(
        self,
        pending: list[ConfigurationOutcome],
        pool: Workers,
        suits_the_pool: Callable[[Job], bool],
    ) -> None:
        tasks: list[Task] = []
        for owner, outcome in enumerate(pending):
            job, runs = outcome.configuration.job, outcome.configuration.runs
            tasks += tasks_for(owner, job, runs, outcome.counts, pool.count, self._splits_finely)

        def is_wanted(task: Task) -> bool:
            return not pending[task.owner].error and suits_the_pool(task.job)

        # Whole numbers, so that their sum cannot overshoot by rounding.
        weights = {(task.owner, task.first): 1 + int(1000 * task.seconds) for task in tasks}
        with progress("computing", sum(weights.values())) as bar:
            for done in _performed(tasks, is_wanted, pool):
                outcome = pending[done.owner]
                if not outcome.error and self._counts(outcome, done):
                    self._receive(outcome, done.first, done.result)
                bar.update(weights[done.owner, done.first])
                self._after_a_batch()

    def _counts(self, outcome: ConfigurationOutcome, done: Done) -> bool:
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

    def _receive(self, outcome: ConfigurationOutcome, first: int, result: Result | str) -> None:
        configuration = outcome.configuration
        if isinstance(result, str):
            outcome.error = result
            outcome.parts = {}
        else:
            if isinstance(result, Runs) and self._referee.has_seen_noise(configuration.job):
                result = replace(result, is_noisy=True)
            outcome.parts[first] = result
            if configuration.job.reusable:
                with self._store.faults_explained():
                    self.batches(outcome).save(first, _count(result), result)
        if outcome.error or outcome.is_complete:
            outcome.has_ended = True
            self._on_end(outcome)


def _performed(tasks: list[Task], wanted: Wanted, pool: Workers) -> Iterator[Done]:
    """Where the runs are too few to keep the workers busy, the workers make the calls instead."""
    if len(tasks) >= pool.count:
        yield from pool.perform(tasks, wanted)
        return
    wide = [task for task in tasks if task.job.problem.code and (task.job.parallel or 1) > 1]
    yield from pool.perform([task for task in tasks if task not in wide], wanted)
    for task in filter(wanted, wide):
        yield perform(task, pool.calling)
