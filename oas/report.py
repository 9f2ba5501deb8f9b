"""Draw the table and the scaling plots of stored sweeps, and compare simulated configurations.

  python -m oas.report
  python -m oas.report sweep=theorem_5_1,baselines

sweep   names of sweeps, or their beginnings, separated by commas; all by default
to      the folder to write; under OUTPUT/reports/sweeps by default
also    output (outputs), tracking.uri, tracking.experiment
"""

import re
from pathlib import Path

from oas._interfaces.cli.shell import key_values, run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._experiments.config.schema import Selection, validated
    from oas._experiments.store.store import Store

    selection = validated(Selection, key_values(arguments))
    store = Store(selection, writing=False)

    from oas._experiments.report.overview import overview
    from oas._experiments.report.page import write_report
    from oas._experiments.report.provenance import Provenance
    from oas._experiments.report.rows import stored_rows
    from oas._input.terminal.command_line import shareable_command

    report = overview(store, stored_rows(store, selection.sweeps), selection.sweep or "All sweeps")
    name = re.sub(r"[^\w-]", "_", selection.sweep)[:100] or "all"
    folder = Path(selection.to or store.output / "reports" / "sweeps" / name).expanduser()
    page = write_report(report, folder, Provenance(shareable_command("oas.report", arguments))).page
    for table in report.tables:
        print(f"{table.text()}\n\n{table.caption}\n")
    for caveat in report.caveats:
        print(f"Warning: {caveat}")
    print(f"Report: {page}")
    return 0


if __name__ == "__main__":
    run_command(_main, __doc__)
