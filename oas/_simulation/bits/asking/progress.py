"""How far a run in rounds has come, and whether it must end."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from oas._compiling.compiled.waiting import search_time
from oas._simulation.bits.asking.asker import Asker
from oas._simulation.bits.parts import goal_of, slack_of

TrueValue = Callable[[bytes], float]


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None
    patience: int | None = None
    on_improvement: Callable[[int, bytes], bool] | None = None
    """A function of the evaluations and the new best string. True ends the run."""


class Progress:
    def __init__(self, asker: Asker, limits: Limits, true_value: TrueValue | None) -> None:
        """Where oas adds the noise, the `true_value` tells whether a run has finished."""
        self._asker = asker
        self._job = asker.job
        self._archive = asker.archive
        self._limits = limits
        self._true_value = true_value
        self.budget = asker.job.budget
        """For the search. Under noise, some of the job's is kept back."""
        self.bests: list[tuple[int, bytes]] = []
        """Each string that has become the best, after so many evaluations."""
        self.has_finished = False
        self._reported = 1  # The start point is no improvement.
        self._was_asked_to_stop = False
        self._deadline: float | None = None

    def note_the_best(self) -> None:
        best = self._archive.best
        if best is not None and (not self.bests or best != self.bests[-1][1]):
            self.bests.append((self._asker.evaluations, best))
            self.has_finished = self._is_optimal(best)

    def _is_optimal(self, string: bytes) -> bool:
        goal = goal_of(self._job)
        if self._true_value:
            return self._true_value(string) >= goal
        if slack_of(self._job):
            first = next(value for value in self._archive.values.values() if not math.isnan(value))
            goal -= min(1e-9, slack_of(self._job) * abs(first))
        return self._archive.fitness(string) >= goal

    def report_improvements(self) -> None:
        on_improvement = self._limits.on_improvement
        while on_improvement and self._reported < len(self.bests) and not self._was_asked_to_stop:
            self._was_asked_to_stop = on_improvement(*self.bests[self._reported])
            self._reported += 1

    def skip_to_the_latest_improvement(self) -> None:
        self._reported = max(1, len(self.bests) - 1)

    def start_the_clock(self) -> None:
        if self._limits.seconds is not None:
            self._deadline = search_time() + self._limits.seconds

    @property
    def _improved_at(self) -> int:
        return self.bests[-1][0] if self.bests else 0

    def cause_to_end(self) -> str | None:
        patience = self._limits.patience
        if self.has_finished:
            return "optimum"
        if self._was_asked_to_stop:
            return "callback"
        if patience and self._asker.evaluations - self._improved_at >= patience:
            return "patience"
        if self.budget is not None and self._asker.evaluations >= self.budget:
            return "budget"
        if self._deadline is not None and search_time() >= self._deadline:
            return "seconds"
        return None

    def room(self) -> int:
        """The most evaluations that the next round may have."""
        rooms = [self._job.parallel or 1]
        if self.budget is not None:
            rooms.append(self.budget - self._asker.evaluations)
        if self._limits.patience:
            rooms.append(self._improved_at + self._limits.patience - self._asker.evaluations)
        return min(rooms)
