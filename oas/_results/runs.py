"""The outcome of seeded runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

RUN = np.dtype(
    [
        ("evaluations", np.int64),
        ("finished", np.bool_),
        ("fitness", np.float64),
        ("switches", np.int64),
        ("switch_fitness", np.float64),  # at the first switch, where there was one
        ("switch_evaluations", np.int64),
        ("points", np.int64),  # how many entries of the trace belong to this run
    ],
    align=True,
)
POINT = np.dtype([("evaluations", np.int64), ("fitness", np.float64)])


@dataclass(frozen=True)
class Runs:
    """Consecutive runs of one job."""

    rows: np.ndarray
    """A `RUN` each."""
    spent: np.ndarray
    """Evaluations as [run, stage]. The start point's belongs to no stage."""
    trace: np.ndarray
    """`POINT`s, run after run: the start, then improvements, thinned by the engine."""
    witness: np.ndarray = field(default_factory=lambda: np.empty(0))
    """What this copy of a user's function gives a few fixed strings, if copies can differ."""

    def __len__(self) -> int:
        return len(self.rows)

    def between(self, first: int, stop: int) -> "Runs":
        begin, end = self.rows["points"][:first].sum(), self.rows["points"][:stop].sum()
        return Runs(
            self.rows[first:stop], self.spent[first:stop], self.trace[begin:end], self.witness
        )

    def first_hits(self, fitness: float, maximize: bool = True) -> np.ndarray:
        """Per run, the evaluations until its fitness was this good; infinite if it never was."""
        points = self.rows["points"]
        starts = points.cumsum() - points
        short = self.trace["fitness"] < fitness if maximize else self.trace["fitness"] > fitness
        before = np.add.reduceat(short, starts, dtype=np.int64)
        evaluations = self.trace["evaluations"][starts + np.minimum(before, points - 1)]
        return np.where(before < points, evaluations, np.inf)

    @staticmethod
    def join(parts: Sequence["Runs"]) -> "Runs":
        return Runs(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.spent for part in parts]),
            np.concatenate([part.trace for part in parts]),
        )
