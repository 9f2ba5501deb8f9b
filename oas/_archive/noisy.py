"""The archive of a noisy function, which may measure a point many times.

A measurement serves either to choose the best point or to report its fitness, and never both. So
what is reported has had no luck.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oas._archive.archive import NOT_ASKED, Answer, Archive
from oas._spaces.space import Space

if TYPE_CHECKING:
    import pandas as pd

SEARCH = "search"
CHOICE = "choice"
REPORT = "report"
"""What a measurement is for. The first of a point is for the search."""


class Again(NamedTuple):
    """A point that has been asked for once more."""

    string: bytes
    purpose: str
    in_round: int


class Estimate(NamedTuple):
    mean: float = math.nan
    sem: float = math.nan


class NoisyArchive(Archive):
    """Its `values` and its `best` are what is believed. Whoever judges sets them."""

    def __init__(self, space: Space, sign: float) -> None:
        super().__init__(space, sign)
        self.again: list[Again] = []
        self.fresh: dict[bytes, list[float]] = {}
        """The values for a report."""
        self._answers: list[Answer] = []
        self._purposes: list[str] = []
        self._lessons: list[tuple[bytes, float]] = []

    def _asked_again(self, string: bytes) -> Again | None:
        return next((again for again in self.again if again.string == string), None)

    def round_of(self, string: bytes) -> int:
        if string not in self.values:
            return super().round_of(string)
        again = self._asked_again(string)
        return again.in_round if again else NOT_ASKED

    def note_told(self, string: bytes, value: float, cause: str = "") -> None:
        has_failed = math.isnan(value)
        self._answers.append(
            Answer(string, value, self.round_of(string), cause if has_failed else None)
        )
        if string not in self.values or string in self.causes:
            self._note_the_first(string, value, cause)
            return
        again = self._asked_again(string)
        if again:
            self.again.remove(again)
        purpose = again.purpose if again else CHOICE
        self._purposes.append(purpose)
        if purpose == REPORT and not has_failed:
            self.fresh.setdefault(string, []).append(value)
        elif not has_failed:
            self._lessons.append((string, self.sign * value))

    def _note_the_first(self, string: bytes, value: float, cause: str) -> None:
        """One value makes no point the best, unless there is no other."""
        best = self.best
        self.causes.pop(string, None)
        super().note_told(string, value, cause)
        if best is not None and self.fitness(best) > -math.inf:
            self.best = best
        self._purposes.append(SEARCH)
        self._lessons.append((string, self.sign * value))

    def unanswered(self) -> list[bytes]:
        return [*self.pending, *(again.string for again in self.again)]

    @property
    def told(self) -> int:
        return len(self._answers)

    @property
    def measurements(self) -> int:
        return len(self._lessons)

    def measured_since(self, measurements: int) -> list[tuple[bytes, float]]:
        return self._lessons[measurements:]

    def answers(self) -> list[Answer]:
        return self._answers

    def history(self) -> "pd.DataFrame":
        return super().history().assign(purpose=self._purposes)

    def estimate(self, string: bytes | None) -> Estimate:
        """From fresh values. The error is widened, so that ±1.96 of it is Student's interval."""
        from scipy.special import ndtri, stdtrit

        values = np.sort(self.fresh.get(string, [])) if string else np.empty(0)
        count = len(values)
        if count == 0:
            return Estimate()
        if count == 1 or not np.isfinite(values).all():
            return Estimate(float(values[0] if values[0] == -math.inf else values[-1]))
        unit = math.ldexp(1, math.frexp(np.abs(values).max())[1] - 1)  # Squares may overflow.
        sem = unit * (values / unit).std(ddof=1) / math.sqrt(count)
        widening = stdtrit(count - 1, 0.975) / ndtri(0.975)
        return Estimate(float(unit * (values / unit).mean()), float(sem * widening))
