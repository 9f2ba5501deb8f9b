"""Run what a sweep lacks. Workers compute; this process keeps each batch and logs each result."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from tqdm import tqdm

from oas._config.configuration import Configuration
from oas._config.schema import Session
from oas._plan.job import digest
from oas._results.runs import Runs
from oas._store.batches import Batches, Result
from oas._store.record import Stored
from oas._store.store import Store
from oas._sweep.records import bare_record, full_record
from oas._sweep.tasks import tasks_for
from oas._sweep.workers import workers


@dataclass
class Outcome:
    configuration: Configuration
    stored: Stored | None = None
    error: str | None = None
    reused_runs: int = 0
    parts: dict[int, Result] = field(default_factory=dict)
    """While it is under way: its batches by their first run."""

    @property
    def reused(self) -> bool:
        return self.reused_runs == self.configuration.runs


def sweep_name(title: str, configurations: Sequence[Configuration]) -> str:
    """The same configurations give the same name, however they were spelled."""
    word = re.sub(r"[^A-Za-z0-9_]", "_", title)[:60]
    return f"{word}-{digest(sorted({c.identity for c in configurations}))[:6]}"


def execute(
    configurations: Sequence[Configuration], sweep: str, on_failure: Callable[[str], object]
) -> list[Outcome]:
    """One outcome per configuration. Two spellings of the same one are computed once."""
    sessions: dict[Session, dict[str, Outcome]] = {}
    for configuration in configurations:
        outcomes = sessions.setdefault(configuration.session, {})
        outcomes.setdefault(configuration.identity, Outcome(configuration))
    stores = {session: Store(session) for session in sessions}
    for session, outcomes in sessions.items():
        _Execution(session, stores[session], sweep, on_failure).run(list(outcomes.values()))
    return [replace(sessions[c.session][c.identity], configuration=c) for c in configurations]


def _count(result: Result) -> int:
    return len(result) if isinstance(result, Runs) else 1


@dataclass
class _Execution:
    session: Session
    store: Store
    sweep: str
    on_failure: Callable[[str], object]

    def run(self, outcomes: list[Outcome]) -> None:
        pending = [outcome for outcome in outcomes if not self._reuse(outcome)]
        if not pending:
            return
        executor = self.session.executor
        with workers(executor.name, executor.address, self.session.jobs) as pool:
            tasks = {
                (owner, task.first): task
                for owner, outcome in enumerate(pending)
                for task in tasks_for(
                    owner,
                    outcome.configuration.job,
                    outcome.configuration.runs,
                    {first: _count(part) for first, part in outcome.parts.items()},
                    pool.count,
                )
            }
            done = pool.perform(list(tasks.values()), lambda task: not pending[task.owner].error)
            # Logging a result takes time too. Whole numbers, so that the sum cannot overshoot.
            weights = {key: 50 + int(1000 * task.seconds) for key, task in tasks.items()}
            layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
            with tqdm(
                total=sum(weights.values()), bar_format=layout, disable=None, delay=1, leave=False
            ) as bar:
                for owner, first, result in done:
                    self._receive(pending[owner], first, result)
                    bar.update(weights[owner, first])

    def _batches(self, outcome: Outcome) -> Batches:
        return Batches(self.store.output, outcome.configuration.job)

    def _reuse(self, outcome: Outcome) -> bool:
        """Take what is there. Return whether that is everything."""
        configuration = outcome.configuration
        stored = self.store.find(configuration.identity)
        if self.session.fresh or not configuration.job.problem.reusable:
            self._batches(outcome).discard()
            return False
        if stored:
            self.store.join_sweeps(stored, bare_record(configuration, self.sweep).tags)
            outcome.stored, outcome.reused_runs = stored, configuration.runs
            return True
        outcome.parts = self._batches(outcome).load(configuration.runs)
        outcome.reused_runs = sum(map(_count, outcome.parts.values()))
        if outcome.reused:
            self._log(outcome)
        return outcome.reused

    def _receive(self, outcome: Outcome, first: int, result: Result | str) -> None:
        configuration = outcome.configuration
        if outcome.error:
            return
        if isinstance(result, str):
            record = replace(bare_record(configuration, self.sweep), error=result)
            outcome.error, outcome.parts = result, {}
            self.on_failure(f"{record.name} FAILED: {result}")
            self.store.save(record, replace=True)
            return
        if configuration.job.problem.reusable:
            with self.store.faults_explained():
                self._batches(outcome).save(first, _count(result), result)
        outcome.parts[first] = result
        if sum(map(_count, outcome.parts.values())) == configuration.runs:
            self._log(outcome)

    def _log(self, outcome: Outcome) -> None:
        result = outcome.parts[0]
        if isinstance(result, Runs):
            parts = (part for _, part in sorted(outcome.parts.items()))
            result = Runs.join([part for part in parts if isinstance(part, Runs)])
        outcome.parts = {}
        record = full_record(outcome.configuration, self.sweep, result)
        outcome.stored = self.store.save(record, replace=self.session.fresh)
        if not isinstance(result, Runs):
            self._batches(outcome).discard()  # Nothing builds on an expectation.
