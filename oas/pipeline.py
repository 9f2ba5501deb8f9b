"""Run a study: compute what is missing, judge its claims and write its report.

  python -m oas.pipeline                       list the studies
  python -m oas.pipeline paper
  python -m oas.pipeline my_study.yaml runs=20 output=elsewhere

KEY=VALUE overrides apply to each of the study's experiments, and --config-dir DIR adds
your own config groups. The report is OUTPUT/reports/NAME/report.html.
"""

from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._experiments.study.schema import find_study, read_study, studies
    from oas._interfaces.cli.flags import parse_flags

    flags = parse_flags(arguments)
    name = next((word for word in flags.overrides if "=" not in word), None)
    if name is None:
        for name, path in studies().items():
            print(f"{name:12}{read_study(path).title}")
        return 0
    flags.overrides.remove(name)
    path = find_study(name)
    study = read_study(path)

    from oas._interfaces.cli.studies import run_study

    data, sweep, failed = run_study(study, path, flags)

    from oas._experiments.report.page import report_record, write_report
    from oas._experiments.study.assemble import assemble
    from oas._input.terminal.command_line import shareable_command
    from oas._interfaces.cli.browsing import print_links

    report = assemble(study, data)
    page = write_report(report, data.store.output / "reports" / path.stem)
    record = report_record(
        path.stem, report, page, sweep, shareable_command("oas.pipeline", arguments)
    )
    logged = data.store.save(record)
    for verdict in report.verdicts:
        print(f"{verdict.outcome:14}{verdict.statement}\n{'':14}{verdict.evidence}")
    for caveat in report.caveats:
        print(f"Warning: {caveat}")
    print(f"\nReport: {page}")
    runs = [row.run for rows in data.experiments.values() for row in rows]
    print_links(data.store, sweep.name, runs, logged)
    return int(failed)


if __name__ == "__main__":
    run_command(_main, __doc__)
