"""The tables of a sweep and of a tuning, for the terminal and for reports."""

import math
from collections.abc import Callable, Sequence

from oas._numbers import compact
from oas._plan.naming import engine_label
from oas._report.rows import distinct_names
from oas._report.table import Cell, Table, number
from oas._results.summary import radius_of
from oas._store.record import Stored

Column = Callable[[Stored], Cell]


def fitness_radius(run: Stored) -> float | None:
    """Of the mean best fitness. Not every release has stored it."""
    std = run.metrics.get("best_fitness_std")
    return None if std is None else radius_of(std, int(run.params["runs"]))


def evaluations_cell(run: Stored) -> Cell:
    return number(run.metrics.get("evaluations_mean"), "", run.metrics.get("evaluations_ci95"))


def best_fitness_cell(run: Stored) -> Cell:
    return number(run.metrics.get("best_fitness_mean"), ".6g", fitness_radius(run))


def _success_rate(run: Stored) -> Cell:
    return number(run.metrics.get("success_rate") if run.has_optimum else None, ".1%")


def _ert(run: Stored) -> Cell:
    return number(run.metrics.get("ert", math.inf) if run.has_optimum else None)


def _metric(name: str, style: str = "") -> Column:
    return lambda run: number(run.metrics.get(name), style)


def results_table(name: str, runs: Sequence[Stored]) -> Table:
    def any_has(metric: str) -> bool:
        return any(metric in run.metrics for run in runs)

    with_optimum = [run for run in runs if run.has_optimum]
    columns: dict[str, Column] = {}
    caption = "Means; ± gives the 95% confidence interval of simulated runs."
    if len(with_optimum) < len(runs):
        columns["best fitness"] = best_fitness_cell
        columns["best run"] = _metric("best_fitness", ".6g")
    if with_optimum:
        columns["evaluations"] = evaluations_cell
        columns["evaluations/n"] = _metric("evaluations_per_n", ".3f")
        if any_has("switch_distance_mean") or not any_has("switch_fitness_mean"):
            columns["switch distance"] = _metric("switch_distance_mean")
    if any_has("switch_fitness_mean"):
        columns["switch fitness"] = _metric("switch_fitness_mean")
    if any(run.metrics.get("success_rate", 1) < 1 for run in with_optimum):
        columns |= {"success rate": _success_rate, "ERT": _ert, "best fitness": best_fitness_cell}
        caption += " Where a run hit its budget there is no mean of evaluations: see the ERT."
    if any_has("feasible_rate"):
        columns["hard clauses hold"] = _metric("feasible_rate", ".1%")
        columns["cost"] = _metric("cost_mean")
        columns["best cost"] = _metric("best_cost", ",.0f")
        caption += " The cost is over the runs in which the hard clauses hold."

    names = distinct_names(runs)
    rows = [[names[run.run_id], *(column(run) for column in columns.values())] for run in runs]
    for run in runs:
        if "why_infinite" in run.tags:
            caption += f"\n{names[run.run_id]} may never finish: {run.tags['why_infinite']}."
    return Table(name, caption, ["configuration", *columns], rows)


def tuning_table(name: str, runs: Sequence[Stored]) -> Table:
    rows: list[list[Cell]] = [
        [
            compact(int(run.params["n"])),
            run.params["tuned"],
            run.params["plan"] + (" [edge]" if "on_edge" in run.tags else ""),
            number(run.metrics["evaluations_per_n"], ".3f"),
            number(run.metrics.get("gap"), ".1%"),
            number(run.metrics.get("portfolio_gap"), ".1%"),
            engine_label(run.params["engine"]),
        ]
        for run in runs
    ]
    caption = (
        "Gap: the excess over the bound, which covers the algorithms in its row. Unless that "
        "says real, it is for whole λ, and a real λ can do a little better. "
        "Own gap: the excess over the best choice, at each "
        "distance, among the winner's own algorithms."
    )
    if any("on_edge" in run.tags for run in runs):
        caption += " [edge]: a setting lies on the edge of its search range."
    header = ["n", "rule", "best settings", "evaluations/n", "gap", "own gap", "engine"]
    return Table(name, caption, header, rows)
