"""`python -m oas.tune` on any problem."""

import argparse
from collections.abc import Sequence

from hydra.core.override_parser.types import ValueType

from oas._interfaces.cli.composer import Composer, has_inner_range

_OF_TRIALS = ("problem", "budget", "runs", "seed", "jobs", "executor", "trials", "initial")


def asks_for_trials(composer: Composer, flags: argparse.Namespace) -> bool:
    """Whether the command has anything that the tuner for OneMax does not know."""
    for override in map(composer.parse, flags.overrides):
        is_range = override.value_type == ValueType.INTERVAL_SWEEP
        is_range = is_range or has_inner_range(override.value())
        is_choice = override.value_type == ValueType.CHOICE_SWEEP and not flags.multirun
        if is_range or is_choice or override.key_or_group.partition(".")[0] in _OF_TRIALS:
            return True
    return False


def tune_by_trials(composer: Composer, flags: argparse.Namespace, arguments: Sequence[str]) -> None:
    from oas._experiments.racing_tuner.presenting import log_report, winners_table
    from oas._experiments.racing_tuner.tuning import tune
    from oas._experiments.store.store import Store
    from oas._experiments.sweep.records import run_command_of
    from oas._input.numbers import compact
    from oas._input.terminal.command_line import for_this_python, shareable_command
    from oas._interfaces.cli.browsing import print_links
    from oas._interfaces.cli.terminal import print_caveats
    from oas._interfaces.cli.trial_requests import requests_of
    from oas._plan.naming import problem_label

    for request in requests_of(composer, flags):
        job = request.default.job
        labels = ", ".join(each.label for each in request.contenders)
        print(f"Tuning {labels} on {problem_label(job)}, n = {compact(job.n)}.")
        most = request.most_evaluations
        cost = f"at most {most:,} evaluations" if most else "exact values, and no evaluation"
        print(f"This takes {cost}.\n", flush=True)

        tuned = tune(request)
        table = winners_table(tuned)
        print(f"{table.text()}\n\n{table.caption}\n")
        for final in tuned.finals:
            command = for_this_python(run_command_of(final.winners_configuration))
            print(f"{final.entrant.contender.label}:\n  {command}")
        store = Store(request.default.execution)
        page, logged = log_report(tuned, store, shareable_command("oas.tune", arguments))
        print(f"\nReport: {page}")
        print_links(store, tuned.sweep.name, tuned.stored, logged)
        print_caveats(tuned.stored)
        print(f"\n{tuned.verdict}")
