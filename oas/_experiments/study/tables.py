"""The kinds of table that a study can ask for."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from oas._errors import OasError
from oas._experiments.report.benchmark import benchmark_table
from oas._experiments.report.comparison import contest_table, contests, strength
from oas._experiments.report.grouping import name_key, rule_texts
from oas._experiments.report.mathematics import authored
from oas._experiments.report.results_table import results_table, tuning_table
from oas._experiments.report.rows import (
    ResultRow,
    distinct_runs,
    grouped,
    told_apart_by_engine,
    told_apart_by_problem,
    without_twins,
)
from oas._experiments.report.table import (
    Cell,
    Number,
    Table,
    fitness_number,
    number,
    significant_style,
    with_interval,
)
from oas._experiments.study.data import Data
from oas._experiments.study.overhead import METHOD, overheads
from oas._experiments.study.rivals import mismatches
from oas._experiments.study.schema import TableSpec
from oas._input.numbers import compact

_GAPS = (0.1, 0.05, 0.01)


def table(name: str, spec: TableSpec, data: Data, own_names: Sequence[str]) -> Table:
    """`own_names` are those that are not from the style."""
    selected = data.rows(spec, [*spec.of, *spec.against])
    for key in own_names:
        if not any(name_key([key], [row], []) for row in selected):
            known = "; ".join(dict.fromkeys(row.label for row in selected))
            raise OasError(f"names: {key!r} is no experiment here, and begins none of: {known}")
    data = _renamed(data, spec.names)
    rows = data.rows(spec)
    if spec.kind != "sizes" and any(
        (r.run.kind == "tuning") != (spec.kind in ("tuning", "ladders")) for r in rows
    ):
        raise OasError("`tunings` go into tables of kind tuning, ladders or sizes, and only they")
    made = _KINDS[spec.kind](spec, data, rows)
    return replace(made, name=name, caption=f"{authored(spec.caption)} {made.caption}".strip())


def _renamed(data: Data, names: Mapping[str, str]) -> Data:
    """Results under one name are told apart as in a legend."""
    rows = [row for rows in data.experiments.values() for row in rows]
    by_name = grouped(rows, lambda row: name_key(names, [row], []))
    by_name.pop(None, None)
    shown = {}
    for key, named in by_name.items():
        for row, text in zip(named, rule_texts(named, {str(key): names[str(key)]}), strict=True):
            shown[row.experiment, row.label, row.run.run_id] = text
    return replace(data, shown_labels=shown)


def _size(n: int, is_approximate: bool) -> str:
    return f"{compact(n)} (≈)" if is_approximate else compact(n)


def _fewest(gaps: dict[int, float], allowed: float) -> Number:
    """From the gap of each number of algorithms that was tried."""
    enough = [m for m, gap in gaps.items() if gap <= allowed]
    if not enough:
        return Number(None, f"> {max(gaps, default=0)}")
    m = min(enough)
    is_least = m == 1 or m - 1 in gaps
    return Number(m, str(m) if is_least else f"≤ {m}")


def _sizes(spec: TableSpec, data: Data, rows: list[ResultRow]) -> Table:
    """A row per label and a column per size, from the most precise engine that has the value."""
    cells: dict[tuple[str, int], Number] = {}
    approximate: set[tuple[str, int]] = set()
    left_out = data.left_out(rows, spec.value)
    rows = without_twins(
        told_apart_by_engine(told_apart_by_problem(rows)), lambda row: (row.n, row.engine)
    )
    for row in sorted(rows, key=lambda row: row.precision):
        at = data.point("n", spec.value, row)
        if at is None:
            continue
        style = significant_style(at.y)
        if at.below == at.above:
            cells[row.label, row.n] = number(at.y, style, at.above)
        else:
            cells[row.label, row.n] = with_interval(at.y, at.y - at.below, at.y + at.above, style)
        if row.engine == "limit":
            approximate.add((row.label, row.n))
        else:
            approximate.discard((row.label, row.n))
    sizes = sorted({row.n for row in rows})
    marked = {n for _, n in approximate}
    header = ["rule", *(f"n = {_size(n, n in marked)}" for n in sizes)]
    lines: list[list[Cell]] = [
        [label, *(cells.get((label, n), number(None)) for n in sizes)]
        for label in dict.fromkeys(row.label for row in rows)
    ]
    caption = "(≈) marks the limit approximation." if marked else ""
    return Table("", f"{caption} {left_out}".strip(), header, lines)


def _ladders(spec: TableSpec, data: Data, rows: list[ResultRow]) -> Table:
    lines: list[list[Cell]] = []
    for n, tuned in sorted(grouped(rows, lambda row: row.n).items()):
        ladders = (row.run for row in tuned if row.run.params["tuned"].startswith("ladder"))
        gaps = {int(run.params["tuned"].partition("=")[2]): run.metrics["gap"] for run in ladders}
        line: list[Cell] = [_size(n, tuned[0].engine == "limit")]
        line += [_fewest(gaps, gap) for gap in _GAPS]
        for bound in [row.run for row in tuned if row.run.params["tuned"] == "bound"][:1]:
            line += [number(bound.metrics["evaluations_per_n"], ".3f"), bound.params["plan"]]
        lines.append([*line, number(None), ""][: len(_GAPS) + 3])
    header = ["n", *(f"within {gap:.0%}" for gap in _GAPS), "bound / n", "the bound is"]
    caption = (
        "The fewest algorithms of a ladder near the bound. "
        "Unless the GA is alone, that bound holds for whole λ only. "
        "(≈) marks the limit approximation."
    )
    return Table("", caption, header, lines)


def _ert(spec: TableSpec, data: Data, rows: list[ResultRow]) -> Table:
    def cell(row: ResultRow | None) -> Number:
        if row is None:
            return number(None)
        ert = row.run.metrics.get("ert", math.inf)
        rate = row.run.metrics.get("success_rate", 1)
        if rate == 0:
            return Number(ert, f"∞ (f {fitness_number(row.run.metrics.get('best_fitness_mean'))})")
        return Number(ert, f"{ert:,.0f}" + (f" ({rate:.0%})" if rate < 1 else ""))

    rows = without_twins(rows, lambda row: row.task)
    labels = list(dict.fromkeys(row.label for row in rows))
    lines: list[list[Cell]] = []
    for rivals in grouped(rows, lambda row: row.task).values():
        by_label = {row.label: row for row in rivals}
        lines.append(
            [rivals[0].problem, compact(rivals[0].n), *map(cell, map(by_label.get, labels))]
        )
    caption = (
        "ERT is all evaluations spent, divided by the finished runs. In brackets: the success "
        "rate if below 100%, or the mean best fitness f if no run finished."
    )
    return Table("", caption, ["problem", "n", *labels], lines)


def _comparison(spec: TableSpec, data: Data, rows: list[ResultRow]) -> Table:
    rivals = grouped((r for r in data.rows(spec, spec.against) if r.sampled), lambda row: row.task)
    pairs = [
        (row, min(rivals[task], key=strength))
        for task, group in grouped((row for row in rows if row.sampled), lambda r: r.task).items()
        for row in group
        if task in rivals
    ]
    results = contests(data.store, pairs)
    counts = Counter(contest.verdict for contest in results)
    tally = f"A wins {counts['wins']}, loses {counts['loses']}, undecided {counts['undecided']}."
    unmatched = mismatches(rows, data.rows(spec, spec.against))
    return contest_table("", f"{tally} {unmatched}".strip(), results)


def _overhead(spec: TableSpec, data: Data, rows: list[ResultRow]) -> Table:
    found = overheads(spec, data)
    lines: list[list[Cell]] = [
        [
            label,
            number(mean, ".2f"),
            number(np.nanmax(ratios), ".2f"),
            found.problems[np.nanargmax(ratios)],
            number(wins.sum(), "d"),
        ]
        for label, mean, ratios, wins in zip(
            found.labels, found.means, found.ratios, found.wins, strict=True
        )
    ]
    caption = (
        f"{METHOD} A win over every single algorithm is a lower ERT by its 95% interval, and a "
        "lower hitting time in one-sided Mann-Whitney tests, at the level 5% ÷ the number of "
        "problems."
    )
    return Table("", caption, ["rule", "geometric mean", "worst", "worst on", "wins"], lines)


_KINDS = {
    "overhead": _overhead,
    "formulas": lambda spec, data, rows: benchmark_table(distinct_runs(rows)),
    "results": lambda spec, data, rows: results_table("", [r.run for r in distinct_runs(rows)]),
    "tuning": lambda spec, data, rows: tuning_table("", [r.run for r in distinct_runs(rows)]),
    "sizes": _sizes,
    "ladders": _ladders,
    "ert": _ert,
    "comparison": _comparison,
}
