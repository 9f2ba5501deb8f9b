"""Compile now what oas ships, so that no later run waits for it. It takes a few minutes.

  python -m oas.compile

Run it when you build a container, or once on a cluster. The machine code goes into numba's
cache: beside oas's files, or into the folder that NUMBA_CACHE_DIR names. A copy of the cache
works with the same installed files, at the same path, on the same kind of processor.
"""

from oas._errors import OasError
from oas._interfaces.cli.shell import run_command

__all__: list[str] = []


def _main(arguments: list[str]) -> int:
    if arguments:
        raise OasError(f"{arguments[0]}: this command takes no arguments")

    from oas._interfaces.cli.filling import fill_the_cache

    print(f"Compiled all that {fill_the_cache()} small jobs need.")
    return 0


if __name__ == "__main__":
    run_command(_main, __doc__)
