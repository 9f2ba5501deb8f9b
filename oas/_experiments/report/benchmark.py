"""Results over many files, taken together."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from oas._experiments.report.grouping import rule_texts
from oas._experiments.report.plots import Axis, Plot, line, tidy
from oas._experiments.report.results_table import fitness_radius
from oas._experiments.report.rows import ResultRow, distinct_runs, grouped
from oas._experiments.report.table import Cell, Table, number
from oas._problems.fitness._files import kind_of_files


def benchmark_rows(rows: Sequence[ResultRow]) -> list[ResultRow]:
    """The results on files, if there are several."""
    on_files = [row for row in distinct_runs(rows) if "problem_path" in row.run.params]
    return on_files if len({row.problem for row in on_files}) > 1 else []


def _by_rule(rows: Sequence[ResultRow]) -> dict[str, list[ResultRow]]:
    """A file counts once for a rule, by its result with the most runs."""
    groups = grouped(sorted(rows, key=lambda row: row.runs), lambda row: row.label)
    return {label: list({row.problem: row for row in of}.values()) for label, of in groups.items()}


def _noun(rows: Sequence[ResultRow]) -> str:
    kinds = [kind_of_files(row.run.params["problem"]) for row in rows]
    nouns = {kind.noun if kind else "file" for kind in kinds}
    return nouns.pop() if len(nouns) == 1 else "file"


def _values(rows: Sequence[ResultRow], metric: str, default: float) -> np.ndarray:
    return np.array([row.run.metrics.get(metric, default) for row in rows])


def _share_of_the_best(of: Sequence[ResultRow], rows: Sequence[ResultRow]) -> Cell:
    """For files whose fitness is maximised and can be 0, as a cut's."""
    shares = []
    radii = []
    for row in of:
        best = max(r.run.metrics["best_fitness"] for r in rows if r.problem == row.problem)
        if best > 0:
            shares.append(row.run.metrics["best_fitness_mean"] / best)
            radii.append((fitness_radius(row.run) or 0.0) / best)
    if not shares:
        return number(None)
    return number(float(np.mean(shares)), ".2%", math.hypot(*radii) / len(radii))


def _successes(of: Sequence[ResultRow]) -> list[Cell]:
    of = [row for row in of if row.run.has_optimum]
    if not of:
        return [number(None)] * 3
    rates = _values(of, "success_rate", 0)
    solved = number(int(np.count_nonzero(rates)), "d")
    return [solved, number(rates.mean(), ".1%"), number(np.median(_values(of, "ert", math.inf)))]


def _costs(of: Sequence[ResultRow], rows: Sequence[ResultRow]) -> list[Cell]:
    of = [row for row in of if "feasible_rate" in row.run.metrics]
    if not of:
        return [number(None)] * 2
    scores = []
    for row, cost in zip(of, _values(of, "best_cost", math.inf), strict=True):
        least = _values([r for r in rows if r.problem == row.problem], "best_cost", math.inf).min()
        scores.append((1 + least) / (1 + cost) if cost < math.inf else 0.0)
    feasible = _values(of, "feasible_rate", 0).mean()
    return [number(feasible, ".1%"), number(float(np.mean(scores)), ".3f")]


def benchmark_table(rows: Sequence[ResultRow]) -> Table:
    noun = _noun(rows)
    groups = _by_rule(rows)
    header = ["rule", f"{noun}s"]
    caption = f"Over all {noun}s."
    lines: list[list[Cell]] = [[label, number(len(of), "d")] for label, of in groups.items()]

    def add(
        names: list[str], words: str, cells: Callable[[Sequence[ResultRow]], list[Cell]]
    ) -> str:
        header.extend(names)
        for row, of in zip(lines, groups.values(), strict=True):
            row.extend(cells(of))
        return f" {words}"

    if not all(row.run.has_optimum for row in rows):
        caption += add(
            ["share of the best"],
            f"The share is a rule's mean best fitness ÷ the best of any run on that {noun}, with "
            "its 95% interval.",
            lambda of: [_share_of_the_best(of, rows)],
        )
    if any(row.run.has_optimum for row in rows):
        words = f"A {noun} is solved if one run has finished."
        caption += add(["solved", "success rate", "median ERT"], words, _successes)
    if any("feasible_rate" in row.run.metrics for row in rows):
        caption += add(
            ["hard clauses hold", "score"],
            "The score is the mean over the weighted formulas of (1 + the least cost of any rule "
            "here) ÷ (1 + this rule's least cost), and 0 where its hard clauses never held.",
            lambda of: _costs(of, rows),
        )
    return Table("formulas", caption, header, lines)


def benchmark_plots(rows: Sequence[ResultRow]) -> list[Plot]:
    by_rule = list(_by_rule(rows).values())
    legends = rule_texts([of[0] for of in by_rule])
    lines = []
    for legend, of in zip(legends, by_rule, strict=True):
        erts = np.sort(_values(of, "ert", math.inf))
        erts = erts[np.isfinite(erts)]
        lines.append(line("", legend, of[0].engine, erts, np.arange(1.0, len(erts) + 1)))
    table = tidy(lines)
    if table.empty:
        return []
    caption = f"How many {_noun(rows)}s each rule solves within an ERT."
    axes = Axis("ERT", "log"), Axis(f"{_noun(rows)}s solved")
    runs = [row.run for of in by_rule for row in of]
    return [Plot("formulas", caption, "points", table, *axes, runs)]
