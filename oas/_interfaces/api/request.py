"""The checked arguments of `oas.optimize`, and what it needs of whoever carries them out."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from oas._interfaces.api.optimized import Improvement
from oas._plan.job import Job
from oas._simulation.archive.history import History
from oas._simulation.archive.rows import Row


@dataclass(frozen=True)
class Request:
    job: Job
    seconds: float | None
    patience: int | None
    callback: Callable[[Improvement], object] | None
    known: Sequence[Row]
    executor: Executor | None
    retries: Sequence[bytes]
    """The points that have failed earlier, and are to be tried again."""


class Standing(NamedTuple):
    """Where a run stands, however it has ended."""

    parent: Row
    """The best parent."""
    best: Row
    """The best of all that was evaluated."""
    evaluations: int
    rounds: int
    switches: Sequence[tuple[int, float, int]]
    """Each has the evaluations so far, the fitness and the stage entered."""
    has_finished: bool
    stopped_by: str
    history: History | None
    fitness_sem: float | None = None


class Runner(Protocol):
    """Whoever makes the evaluations: from inside the compiled search, or in rounds."""

    @property
    def calls(self) -> int:
        """The evaluations that were paid for, and not read from a journal."""

    @property
    def probes(self) -> int:
        """The calls that have looked for an outage."""

    def opened(self) -> AbstractContextManager[object]:
        """The function can be called within this."""

    def value_of(self, string: bytes) -> float:
        """By a call that checks something, and is no evaluation."""

    def run(self) -> None: ...

    def progress(self) -> tuple[int, float]:
        """The evaluations and the best fitness, for another thread."""

    def standing(self) -> Standing | None:
        """None if no point has a fitness yet."""

    def check_direction(self) -> int:
        """After the run. Return the calls that this has taken."""
