"""The table of a sweep, for the terminal and for reports."""

from collections.abc import Sequence

from oas._report.table import Cell, Table, number
from oas._store.record import Stored


def results_table(name: str, runs: Sequence[Stored]) -> Table:
    unfinished = any(run.metrics["success_rate"] < 1 for run in runs)
    at_switch = [
        kind
        for kind in ("distance", "fitness")
        if any(f"switch_{kind}_mean" in run.metrics for run in runs)
    ] or ["distance"]
    header = ["configuration", "evaluations", "evaluations/n"]
    header += [f"switch {kind}" for kind in at_switch]
    header += ["success rate", "ERT", "best fitness"] if unfinished else []

    rows = []
    for run in runs:
        metric = run.metrics.get
        row: list[Cell] = [
            run.name,
            number(metric("evaluations_mean"), "", metric("evaluations_ci95")),
        ]
        row.append(number(metric("evaluations_per_n"), ".3f"))
        row += [number(metric(f"switch_{kind}_mean")) for kind in at_switch]
        if unfinished:
            row += [number(metric("success_rate"), ".1%"), number(metric("ert", float("inf")))]
            row.append(number(metric("best_fitness_mean"), ".6g"))
        rows.append(row)
    caption = "Means; ± gives the 95% confidence interval of simulated runs."
    if unfinished:
        caption += " Where a run hit its budget there is no mean of evaluations: see the ERT."
    return Table(name, caption, header, rows)
