"""What the terminal says about a finished sweep."""

from collections.abc import Sequence

from oas._report.results_table import results_table
from oas._sweep.execute import Outcome


def _distinct(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return list({outcome.configuration.identity: outcome for outcome in outcomes}.values())


def tally(outcomes: Sequence[Outcome]) -> str:
    distinct = _distinct(outcomes)
    failed = sum(outcome.error is not None for outcome in distinct)
    reused = sum(outcome.reused for outcome in distinct)
    partly = sum(outcome.reused_runs for outcome in distinct if not outcome.reused)
    text = f"{len(distinct) - failed - reused} computed"
    text += f" (reusing {partly} earlier runs)" if partly else ""
    text += f", {reused} reused" if reused else ""
    return text + (f", {failed} FAILED" if failed else "")


def print_outcomes(outcomes: Sequence[Outcome]) -> None:
    if stored := [outcome.stored for outcome in _distinct(outcomes) if outcome.stored]:
        table = results_table("results", stored)
        print(f"{table.text()}\n\n{table.caption}")
    print(f"Configurations: {tally(outcomes)}.")
