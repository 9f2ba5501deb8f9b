"""Stored runs as the rows that figures and tables are made of."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from oas._errors import OasError
from oas._store.record import Stored
from oas._store.store import Store

K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class Row:
    run: Stored
    label: str
    """Of the curve that it belongs to."""

    @property
    def n(self) -> int:
        return int(self.run.params["n"])

    @property
    def engine(self) -> str:
        return self.run.params["engine"]

    @property
    def runs(self) -> int:
        """0 for an engine that does not sample."""
        return int(self.run.params.get("runs", 0))

    @property
    def sampled(self) -> bool:
        return self.runs > 0

    @property
    def maximize(self) -> bool:
        return self.run.params.get("maximize") != "False"

    @property
    def problem(self) -> str:
        return self.run.tags.get("oas.problem", "onemax")

    @property
    def task(self) -> tuple[object, ...]:
        """Rows with the same task are rivals."""
        keys = ("start", "target", "budget", "optimum", "maximize")
        return (self.problem, self.n, *map(self.run.params.get, keys))


def grouped(rows: Iterable[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    groups: dict[K, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def distinct_runs(rows: Iterable[Row]) -> list[Row]:
    return list({row.run.run_id: row for row in rows}.values())


def stored_rows(store: Store, sweeps: Sequence[str]) -> list[Row]:
    """The configurations of the sweeps whose names start so, or of all sweeps."""
    runs = [run for run in store.all() if run.kind == "configuration"]
    names = list(dict.fromkeys(name for run in runs for name in run.sweeps))
    if not names:
        raise OasError(f"output: {store.output} holds no finished configuration")
    for wanted in sweeps:
        if not any(name.startswith(wanted) for name in names):
            raise OasError(f"sweep: {wanted!r} is none of {', '.join(names[-40:])}")
    return [
        Row(run, label)
        for run in runs
        for label in sorted({v for k, v in run.sweeps.items() if k.startswith(tuple(sweeps) or "")})
    ]
