"""Stored runs as the rows that figures and tables are made of."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from oas._errors import OasError
from oas._experiments.store.record import CAVEAT_TAG, CONTENT, Stored
from oas._experiments.store.store import Store

TASK_PARAMS = ("start", "initial", "target", "budget", "optimum", "maximize")
_MOST_NAMES = 3
T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class ResultRow:
    run: Stored
    label: str
    """The label of the curve that the result belongs to."""
    problem: str
    """Rows of the same content share it, whatever their files are called."""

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
    def has_law(self) -> bool:
        return self.engine == "law"

    @property
    def has_thin_traces(self) -> bool:
        """`levels` notes only when a run comes to each distance of the fixed-target curve."""
        return self.engine == "levels"

    @property
    def maximize(self) -> bool:
        return self.run.params.get("maximize") != "False"

    @property
    def task(self) -> tuple[object, ...]:
        """Rows with the same task are rivals."""
        return (self.problem, self.n, *map(self.run.params.get, TASK_PARAMS))


def rows_of(labelled: Iterable[tuple[Stored, str]], problems: dict[str, str]) -> list[ResultRow]:
    """`problems` collects the first label of each content."""
    rows = []
    for run, label in labelled:
        content = CONTENT.search(run.problem)
        key = content[0] if content else run.problem
        rows.append(ResultRow(run, label, problems.setdefault(key, run.problem)))
    return rows


def told_apart_by_problem(rows: Sequence[ResultRow]) -> list[ResultRow]:
    """For what shows several problems as one: each label names its problem."""
    if len({row.problem for row in rows}) <= 1:
        return list(rows)
    return [replace(row, label=f"{row.label} on {row.problem}") for row in rows]


def told_apart_by_engine(rows: Sequence[ResultRow]) -> list[ResultRow]:
    """Where both engines have simulated the same, the label of `bits` names it."""
    on_levels = {(row.label, row.task) for row in rows if row.engine == "levels"}
    on_bits = [row for row in rows if row.engine == "bits"]
    labels = {row.label for row in on_bits if (row.label, row.task) in on_levels}
    return [
        replace(row, label=f"{row.label} (bits)")
        if row.engine == "bits" and row.label in labels
        else row
        for row in rows
    ]


def without_twins(
    rows: Sequence[ResultRow], cell: Callable[[ResultRow], Hashable]
) -> list[ResultRow]:
    """Results that would share a label and a cell get their names for labels."""
    names = distinct_names([row.run for row in rows])
    twins = grouped(rows, lambda row: (row.label, cell(row)))
    return [
        row
        if len(distinct_runs(twins[row.label, cell(row)])) == 1
        else replace(row, label=names[row.run.run_id])
        for row in rows
    ]


def distinct_names(runs: Sequence[Stored]) -> dict[str, str]:
    """By run id. Runs of one name get the params in which they differ, or else their ids."""
    names = {}
    distinct = {run.run_id: run for run in runs}.values()
    for name, twins in grouped(distinct, lambda run: run.name).items():
        keys = sorted({k for a in twins for k, v in a.params.items() - twins[0].params.items()})
        notes = [" ".join(f"{key}={run.params.get(key)}" for key in keys) for run in twins]
        for run, note in zip(twins, notes, strict=True):
            note = note if notes.count(note) == 1 else f"{note} run {run.run_id[:6]}".strip()
            names[run.run_id] = f"{name} [{note}]" if len(twins) > 1 else name
    return names


def grouped(rows: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def distinct_runs(rows: Iterable[ResultRow]) -> list[ResultRow]:
    return list({row.run.run_id: row for row in rows}.values())


def stored_rows(store: Store, sweeps: Sequence[str]) -> list[ResultRow]:
    """The configurations of the sweeps whose names start so, or of all sweeps."""
    runs = [run for run in store.all() if run.kind == "configuration"]
    if not runs:
        raise OasError(f"{store.location} holds no finished configuration")
    names = list(dict.fromkeys(name for run in runs for name in run.sweeps))
    for wanted in sweeps:
        if not any(name.startswith(wanted) for name in names):
            raise OasError(f"sweep: {wanted!r} is none of {', '.join(names[-40:])}")

    def labels(run: Stored) -> list[str]:
        series = run.sweeps or {"": run.name}  # Someone has deleted its tags.
        return sorted({v for k, v in series.items() if k.startswith(tuple(sweeps) or "")})

    return rows_of(((run, label) for run in runs for label in labels(run)), {})


def _without_file(name: str) -> str:
    """A function goes by its first argument, if that is a word such as a family's."""
    by_word = re.fullmatch(r"python\([^,]*, \w+=(?!True|False|None)([^\W\d].*)\)(.*)", name)
    by_function = re.fullmatch(r"python\([^,]*[:.](\w+.*)\)(.*)", name)
    match = by_word or by_function
    return match[1] + match[2] if match else name


def short_names(problems: Sequence[str]) -> list[str]:
    """For titles and ticks: without digests, versions and files, as long as they stay apart."""
    details = r"(, )?#[0-9a-f]{8}(?=\))|, version=[^,)]*"
    if all(", remember=True" in problem for problem in problems):
        details += "|, remember=True"
    names = [re.sub(details, "", problem) for problem in problems]
    if len(set(names)) < len(set(problems)):
        return list(problems)
    shorter = [_without_file(name) for name in names]
    if len(set(shorter)) == len(set(names)) > 1:
        return shorter
    return names


def caveat_lines(runs: Sequence[Stored]) -> list[str]:
    """Each caveat once, with the results that it holds for."""
    names_by_caveat: dict[str, list[str]] = {}
    for run in runs:
        for caveat in run.tags.get(CAVEAT_TAG, "").splitlines():
            names_by_caveat.setdefault(caveat, []).append(run.name)
    lines = []
    for caveat, all_names in names_by_caveat.items():
        names = list(dict.fromkeys(all_names))
        shown = "; ".join(names[:_MOST_NAMES])
        if len(names) > _MOST_NAMES:
            shown += f"; and {len(names) - _MOST_NAMES} more"
        lines.append(f"{caveat} This concerns: {shown}.")
    return lines
