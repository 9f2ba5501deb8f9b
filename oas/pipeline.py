"""Run a study: compute what is missing, judge its claims and write its report.

  python -m oas.pipeline                       list the studies
  python -m oas.pipeline paper
  python -m oas.pipeline my_study.yaml runs=20 output=elsewhere

KEY=VALUE overrides apply to each of the study's experiments, and --config-dir DIR adds
your own config groups. The report is OUTPUT/reports/NAME/report.html.
With fresh=true, it computes all again, and says whether the numbers came out the same.
"""

from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._experiments.store.aside import saving_aside
    from oas._experiments.study.schema import find_study, read_study, studies
    from oas._interfaces.cli.flags import parse_flags

    name = next((word for word in parse_flags(arguments).overrides if "=" not in word), None)
    if name is None:
        for name, path in studies().items():
            print(f"{name:12}{read_study(path).title}")
        return 0
    path = find_study(name)
    others = list(arguments)
    others.remove(name)

    with saving_aside() as save:
        from oas._interfaces.cli.browsing import print_links
        from oas._interfaces.cli.studies import check_study, report_on, run_study

        checked = check_study(path, others)
        results, failed = run_study(checked)
        data = checked.data(results)
        report, page, logged = report_on(checked, data, save)
    for verdict in report.verdicts:
        print(f"{verdict.outcome:14}{verdict.statement}\n{'':14}{verdict.evidence}")
    for caveat in report.caveats:
        print(f"Warning: {caveat}")
    print(f"\nReport: {page}")
    print_links(data.store, checked.sweep.name, list(results.values()), logged)
    return int(failed)


if __name__ == "__main__":
    run_command(_main, __doc__)
