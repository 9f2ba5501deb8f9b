"""Export stored runs in IOHprofiler's format, for IOHanalyzer.

  python -m oas.export
  python -m oas.export sweep=landscapes to=for_iohanalyzer

sweep   names of sweeps, or their beginnings, separated by commas; all by default
to      the folder to write; OUTPUT/iohprofiler by default
also    output (outputs), tracking.uri, tracking.experiment
"""

from pathlib import Path

from oas._errors import OasError
from oas._interfaces.cli.shell import key_values, run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._experiments.config.schema import Selection, validated
    from oas._experiments.report.iohprofiler import export
    from oas._experiments.report.rows import distinct_runs, stored_rows
    from oas._experiments.store.store import Store

    selection = validated(Selection, key_values(arguments))
    store = Store(selection, writing=False)
    rows = distinct_runs(row for row in stored_rows(store, selection.sweeps) if row.sampled)
    if not rows:
        raise OasError("sweep: holds no simulated runs; engine=exact and limit have none to export")
    folder = Path(selection.to or store.output / "iohprofiler").expanduser()
    print(f"Exported {export(store, rows, folder)} runs to {folder}")
    return 0


if __name__ == "__main__":
    run_command(_main, __doc__)
