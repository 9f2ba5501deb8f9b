"""Results over many files, taken together."""

import math
from collections.abc import Sequence

import numpy as np

from oas._report.plots import Curve, Panel, Plot
from oas._report.rows import Row, distinct_runs, grouped
from oas._report.table import Cell, Table, number


def benchmark_rows(rows: Sequence[Row]) -> list[Row]:
    """Those on formulas from files, if there are several."""
    on_files = [row for row in distinct_runs(rows) if "problem_path" in row.run.params]
    return on_files if len({row.problem for row in on_files}) > 1 else []


def _by_rule(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """A formula counts once for a rule, by its result with the most runs."""
    groups = grouped(sorted(rows, key=lambda row: row.runs), lambda row: row.label)
    return {label: list({row.problem: row for row in of}.values()) for label, of in groups.items()}


def _noun(rows: Sequence[Row]) -> str:
    problems = {row.run.params["problem"] for row in rows}
    if "maxcut" not in problems:
        return "formula"
    return "graph" if len(problems) == 1 else "file"


def _values(rows: Sequence[Row], metric: str, default: float) -> np.ndarray:
    return np.array([row.run.metrics.get(metric, default) for row in rows])


def benchmark_table(rows: Sequence[Row]) -> Table:
    weighted = any("feasible_rate" in row.run.metrics for row in rows)
    least: dict[str, float] = {}
    for row in rows:
        cost = row.run.metrics.get("best_cost", math.inf)
        least[row.problem] = min(cost, least.get(row.problem, math.inf))
    lines: list[list[Cell]] = []
    for label, of in _by_rule(rows).items():
        rates = _values(of, "success_rate", 0)
        line: list[Cell] = [label, number(len(of), "d"), number(int(np.count_nonzero(rates)), "d")]
        line += [number(rates.mean(), ".1%"), number(np.median(_values(of, "ert", math.inf)))]
        if weighted:
            of = [row for row in of if "feasible_rate" in row.run.metrics]
            pairs = zip(of, _values(of, "best_cost", math.inf), strict=True)
            scores = [(1 + least[row.problem]) / (1 + c) if c < math.inf else 0 for row, c in pairs]
            means = (_values(of, "feasible_rate", 0), np.array(scores))
            line += [
                number(np.mean(v) if of else None, s)
                for v, s in zip(means, (".1%", ".3f"), strict=True)
            ]
        lines.append(line)
    noun = _noun(rows)
    header = ["rule", f"{noun}s", "solved", "success rate", "median ERT"]
    caption = f"Over all {noun}s. A {noun} is solved if one run has finished."
    if weighted:
        header += ["hard clauses hold", "score"]
        caption += (
            " The score is the mean over the weighted formulas of (1 + the least cost of any rule "
            "here) ÷ (1 + this rule's least cost), and 0 where its hard clauses never held."
        )
    return Table("formulas", caption, header, lines)


def benchmark_plots(rows: Sequence[Row]) -> list[Plot]:
    curves = []
    for label, of in _by_rule(rows).items():
        erts = np.sort(_values(of, "ert", math.inf))
        erts = erts[np.isfinite(erts)]
        if len(erts):
            solved = np.arange(1.0, len(erts) + 1)
            curves.append(Curve(label, of[0].run.rule, "points", erts, solved, 0 * erts))
    if not curves:
        return []
    caption = f"How many {_noun(rows)}s each rule solves within an ERT."
    return [Plot("formulas", caption, "ERT", f"{_noun(rows)}s solved", [Panel(curves)], "log")]
