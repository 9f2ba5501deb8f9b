"""Which runs keep their final bit string."""

import numpy as np

from oas._plan.job import Job

MOST_BITS = 2**23
"""The first runs keep theirs, up to so many bits in all. So does the best run."""


def with_strings(n: int) -> int:
    return MOST_BITS // n


class StringKeeper:
    """The keeper also takes each run that beats all before it, as a batch may be cut short."""

    def __init__(self, job: Job, first: int) -> None:
        self._room = with_strings(job.bits) - first
        self._count = 0
        self._best = np.nan
        self._runs: list[np.ndarray] = []
        self._strings: list[np.ndarray] = []

    def add(self, strings: np.ndarray, fitness: np.ndarray) -> None:
        """`fitness` is to be maximised."""
        runs = self._count + np.arange(len(strings))
        records = np.fmax.accumulate(np.append(self._best, fitness))
        kept = (runs < self._room) | ~(fitness <= records[:-1])
        self._runs.append(runs[kept])
        self._strings.append(np.packbits(strings[kept], axis=1))
        self._count = self._count + len(strings)
        self._best = records[-1]

    def fields(self) -> dict[str, np.ndarray]:
        return {"strings": np.concatenate(self._strings), "string_runs": np.concatenate(self._runs)}
