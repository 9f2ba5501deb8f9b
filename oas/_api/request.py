"""The checked arguments of `oas.optimize`, which both of its ways of running take."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

from oas._api.optimized import Improvement, Switch
from oas._archive.rows import Row
from oas._errors import warn
from oas._plan.job import Job


@dataclass(frozen=True)
class Request:
    job: Job
    seconds: float | None
    patience: int | None
    callback: Callable[[Improvement], object] | None
    known: Sequence[Row]
    executor: Executor | None

    def switch(self, evaluations: int, fitness: float, stage: int) -> Switch:
        return Switch(evaluations, fitness, stage, self.job.plan.stages[stage].algorithm)

    def warn_of_checks(self, calls: int) -> None:
        """A user who gives `known` has been told that it is checked."""
        budget = self.job.budget
        if budget and calls > budget and not self.known:
            warn(f"budget: is {budget:,}, and checks have made the calls {calls:,}")
