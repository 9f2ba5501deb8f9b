"""The tables of a sweep and of a tuning, for the terminal and for reports."""

from collections.abc import Sequence

from oas._numbers import compact
from oas._plan.naming import engine_label
from oas._report.rows import distinct_names
from oas._report.table import Cell, Table, number
from oas._store.record import Stored


def results_table(name: str, runs: Sequence[Stored]) -> Table:
    unfinished = any(run.metrics.get("success_rate", 1) < 1 for run in runs)
    at_switch = [
        kind
        for kind in ("distance", "fitness")
        if any(f"switch_{kind}_mean" in run.metrics for run in runs)
    ] or ["distance"]
    header = ["configuration", "evaluations", "evaluations/n"]
    header += [f"switch {kind}" for kind in at_switch]
    if unfinished:
        header += ["success rate", "ERT", "best fitness"]
    weighted = any("feasible_rate" in run.metrics for run in runs)
    if weighted:
        header += ["hard clauses hold", "cost", "best cost"]

    rows = []
    names = distinct_names(runs)
    for run in runs:
        metric = run.metrics.get
        row: list[Cell] = [
            names[run.run_id],
            number(metric("evaluations_mean"), "", metric("evaluations_ci95")),
        ]
        row.append(number(metric("evaluations_per_n"), ".3f"))
        row += [number(metric(f"switch_{kind}_mean")) for kind in at_switch]
        if unfinished:
            row += [number(metric("success_rate"), ".1%"), number(metric("ert", float("inf")))]
            row.append(number(metric("best_fitness_mean"), ".6g"))
        if weighted:
            row += [number(metric("feasible_rate"), ".1%"), number(metric("cost_mean"))]
            row.append(number(metric("best_cost"), ",.0f"))
        rows.append(row)
    caption = "Means; ± gives the 95% confidence interval of simulated runs."
    if unfinished:
        caption += " Where a run hit its budget there is no mean of evaluations: see the ERT."
    if weighted:
        caption += " The cost is over the runs in which the hard clauses hold."
    for run in runs:
        if "why_infinite" in run.tags:
            caption += f"\n{names[run.run_id]} may never finish: {run.tags['why_infinite']}."
    return Table(name, caption, header, rows)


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
