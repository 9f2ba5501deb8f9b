"""Put a study into a folder that can be published, such as on Zenodo.

  python -m oas.bundle my_study.yaml to=for_zenodo

It first runs what the study lacks. The folder gets the study, your files that it reads, its
results, its report and the packages' versions. It holds no path of this machine and no login,
and the study runs in it as it is. Other KEY=VALUE overrides are as for oas.pipeline.
"""

from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    from oas._interfaces.cli.bundling import bundle

    return bundle(arguments)


if __name__ == "__main__":
    run_command(_main, __doc__)
