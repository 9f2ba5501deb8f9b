"""Stored runs as the rows that figures and tables are made of."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from oas._errors import OasError
from oas._experiments.report.notation import short_key
from oas._experiments.store.record import CAVEAT_TAG, CONTENT, TEXT_PARAMS, Stored
from oas._experiments.store.store import Store
from oas._input.numbers import compact

TASK_PARAMS = ("start", "initial", "target", "budget", "optimum", "maximize")
_MOST_NAMES = 3
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_SHORT_NAMES = {"distance": "D", "lambda_ga": "lambda"}
T = TypeVar("T")
K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class ResultRow:
    run: Stored
    label: str
    """The label of the curve that the result belongs to."""
    problem: str
    """Rows of the same content share it, whatever their files are called."""
    facts: Mapping[str, str] = field(default_factory=dict, hash=False)
    """What was typed of its rule and its problem, by the names of the params."""
    experiment: str = ""
    """Its name in a study."""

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
    def precision(self) -> tuple[bool, bool]:
        """It sorts simulated results first, and exact ones last."""
        return self.engine in ("exact", "law"), not self.sampled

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
    def has_met_its_budget(self) -> bool:
        metrics = self.run.metrics
        return metrics.get("success_rate", 1) < 1 or "evaluations_mean" not in metrics

    @cached_property
    def numbers(self) -> dict[str, str]:
        """The params that are numbers, by their names in formulas. A random start is none."""
        numbers = {key: text for key, text in self.run.params.items() if _NUMBER.fullmatch(text)}
        for key in TEXT_PARAMS:
            numbers.pop(key, None)
        for key, text in list(numbers.items()):
            name = short_key(key) if "_args_" in key else _SHORT_NAMES.get(key, key)
            if name not in self.run.metrics:
                numbers.setdefault(name, text)
        return numbers

    @property
    def task(self) -> tuple[object, ...]:
        """Rows with the same task are rivals."""
        return (self.problem, self.n, *map(self.run.params.get, TASK_PARAMS))


class Labelled(NamedTuple):
    run: Stored
    label: str
    facts: Mapping[str, str] | None = None
    """None where only the label is known."""
    experiment: str = ""


def rows_of(labelled: Iterable[Labelled], problems: dict[str, Stored]) -> list[ResultRow]:
    """`problems` collects the first run on each content."""
    rows = []
    for run, label, typed, experiment in labelled:
        content = CONTENT.search(run.problem)
        first = problems.setdefault(content[0] if content else run.problem, run)
        facts = _facts(run, {"algorithm": label} if typed is None else typed, first)
        rows.append(ResultRow(run, label, first.problem, facts, experiment))
    return rows


def _facts(run: Stored, typed: Mapping[str, str], on_the_same_content: Stored) -> dict[str, str]:
    """In the order in which a legend names them: the rule, the problem, the size and the task."""
    facts = {key: value for key, value in typed.items() if not _is_of_the_task(key)}
    params = run.params
    facts |= {
        key: params[key] for key in sorted(params) if re.match("(algorithm|switch)_args_", key)
    }
    facts |= _named_problem(on_the_same_content)
    for key in sorted(params):
        is_named = key in ("problem_path", "problem_function", "problem_number")
        if key.startswith("problem_") and not is_named:
            facts[key] = _without_folders(params[key])
    if facts.get("problem_instance") == "1":
        del facts["problem_instance"]
    facts["n"] = compact(int(params["n"]))
    if params.get("maximize") == "False":
        facts["maximize"] = "False"
    facts |= {key: params[key] for key in ("initial", "count") if key in params}
    return {**facts, **typed}


def _is_of_the_task(key: str) -> bool:
    return key in TASK_PARAMS or key.startswith("problem_")


def _named_problem(run: Stored) -> dict[str, str]:
    """A user's problem goes by its file or its function."""
    name = run.params.get("problem_path") or run.params.get("problem_function")
    facts = {"problem": _without_folders(name or run.params.get("problem", "onemax"))}
    if run.params.get("problem") == "python":
        file, _, function = facts["problem"].rpartition(":" if ":" in facts["problem"] else ".")
        facts = {"problem": function, "problem_file": file}
    content = re.search(r"#[0-9a-f]{8}(?=\)$)", run.problem)
    return facts | ({"problem_content": content[0]} if content else {})


def _without_folders(text: str) -> str:
    """Of a file. Other text stays whole."""
    is_a_file = re.search(r"\.[a-zA-Z]\w*(:[\w.]+)?$", text)
    return re.split(r"[/\\]", text)[-1] if is_a_file else text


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

    def labelled(run: Stored) -> list[Labelled]:
        series = run.sweeps or {"": run.name}  # Someone has deleted its tags.
        facts: dict[str, Mapping[str, str] | None] = {}
        for sweep, label in series.items():
            if sweep.startswith(tuple(sweeps) or ""):
                facts[label] = facts.get(label) or run.facts_in(sweep)
        return [Labelled(run, label, facts[label]) for label in sorted(facts)]

    return rows_of((each for run in runs for each in labelled(run)), {})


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
