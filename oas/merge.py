"""Copy the results of other stores into one, each once. The others stay as they are.

  python -m oas.merge from_anna from_ben
  python -m oas.merge "jobs/*" output=all_jobs

A store is a folder that has a mlflow.db, a pattern of such folders, or a tracking URI.
Where two results of one job differ, it says so, keeps the first, and ends with status 1.

also    output (outputs), tracking.uri, tracking.experiment
"""

from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._interfaces.cli.merging import merge

    return merge(arguments)


if __name__ == "__main__":
    run_command(_main, __doc__)
