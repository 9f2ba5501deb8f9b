"""Going on without numba's cache, if its files are damaged or cannot be written."""

import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba

from oas._errors import describe, warn

FAULTS = (OSError, EOFError, ImportError, pickle.UnpicklingError)


def warn_of(fault: BaseException) -> None:
    folder = vars(numba.config)["CACHE_DIR"] or Path(__file__).parents[2]
    warn(
        f"numba's cache cannot be used ({describe(fault)}), so oas compiles anew. If that lasts, "
        f"delete the files *.nbi and *.nbc under {folder}"
    )


def forgive_later_faults(function: object) -> None:
    """Ignore faults of the cache in a function that is compiled on its first call."""
    cache = getattr(function, "_cache", None)
    for name in ("load_overload", "save_overload"):
        if hasattr(cache, name):
            setattr(cache, name, partial(_forgiving, getattr(cache, name)))


def _forgiving(method: Callable[..., object], *arguments: object) -> object:
    try:
        return method(*arguments)
    except FAULTS as fault:
        warn_of(fault)
        return None
