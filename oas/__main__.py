"""oas: experiments in online algorithm selection.

  python -m oas.run        run algorithms and switching rules, and log them
  python -m oas.ui         browse the results in MLflow
  python -m oas.report     tables, plots and rank tests of stored sweeps
  python -m oas.pipeline   run a whole study, such as `paper`
  python -m oas.tune       find the best settings of each rule
  python -m oas.policy     find the best setting on each level
  python -m oas.export     write runs for IOHanalyzer
  python -m oas.merge      copy the results of other stores into one
  python -m oas.bundle     put a study and its results into a folder to publish
  python -m oas.compile    compile everything now, as for a container

Each explains itself with --help. To begin:

  python -m oas.run switch=kfail "n=2^10,2^14" -m
"""

from oas._errors import OasError
from oas._interfaces.cli.shell import run_command


def _main(arguments: list[str]) -> int:
    if arguments:
        raise OasError(f"{arguments[0]}: commands are modules, as in python -m oas.run; see --help")
    print(__doc__.strip())
    return 0


if __name__ == "__main__":
    run_command(_main, __doc__)
