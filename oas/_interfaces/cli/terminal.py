"""What the terminal says about finished work."""

from collections.abc import Sequence

from oas._experiments.report.benchmark import benchmark_rows, benchmark_table
from oas._experiments.report.results_table import results_table, tuning_table
from oas._experiments.report.rows import Labelled, caveat_lines, rows_of
from oas._experiments.store.record import Stored
from oas._experiments.sweep.computing import ConfigurationOutcome
from oas._input.terminal.command_line import for_this_python


def _distinct(outcomes: Sequence[ConfigurationOutcome]) -> list[ConfigurationOutcome]:
    return list({outcome.configuration.identity: outcome for outcome in outcomes}.values())


def tally(outcomes: Sequence[ConfigurationOutcome]) -> str:
    distinct = _distinct(outcomes)
    failed = sum(outcome.error is not None for outcome in distinct)
    reused = sum(outcome.reused for outcome in distinct)
    partly = sum(outcome.reused_runs for outcome in distinct if not outcome.reused)
    text = f"{len(distinct) - failed - reused} computed"
    if partly:
        text += f" (reusing {partly} earlier runs)"
    if reused:
        text += f", {reused} reused"
    if failed:
        text += f", {failed} FAILED"
    return text


def print_caveats(runs: Sequence[Stored]) -> None:
    for line in caveat_lines(runs):
        print(f"Warning: {line}")


def print_outcomes(outcomes: Sequence[ConfigurationOutcome]) -> None:
    if stored := [outcome.stored for outcome in _distinct(outcomes) if outcome.stored]:
        table = results_table("results", stored)
        print(f"{table.text()}\n\n{table.caption}")
    labelled = (Labelled(o.stored, o.configuration.label) for o in outcomes if o.stored)
    if formulas := benchmark_rows(rows_of(labelled, {})):
        table = benchmark_table(formulas)
        print(f"\n{table.text()}\n\n{table.caption}")
    print_caveats(stored)
    print(f"Configurations: {tally(outcomes)}.")


def print_tuning(runs: Sequence[Stored], reused: bool) -> None:
    table = tuning_table("tuning", runs)
    print(f"{table.text()}\n\n{table.caption}")
    if reused:
        print("Reused from the store.")
    print()
    for run in runs:
        if "command" in run.tags:
            print(f"{run.params['tuned']}:\n  {for_this_python(run.tags['command'])}")
        if "on_edge" in run.tags:
            print(
                f"  {run.tags['on_edge']} is on the edge of the search range: better may lie beyond"
            )
    print()
