"""Online algorithm selection. The names in `__all__` are the public API; all else is private."""

from typing import TYPE_CHECKING

from oas._errors import OasError
from oas._selectors._step import Step
from oas._user.incremental import Incremental
from oas._version import __version__

if TYPE_CHECKING:
    from oas._api import (
        Exact,
        Improvement,
        Optimized,
        Stage,
        Switch,
        best_policy,
        exact,
        load,
        optimize,
        plan,
        quadratic,
        simulate,
    )

__all__ = [
    "Exact",
    "Improvement",
    "Incremental",
    "OasError",
    "Optimized",
    "Stage",
    "Step",
    "Switch",
    "__version__",
    "best_policy",
    "exact",
    "load",
    "optimize",
    "plan",
    "quadratic",
    "simulate",
]


def __getattr__(name: str) -> object:
    # On first use, since every command and worker imports this package and `--help` must be quick.
    if name not in __all__:
        raise AttributeError(f"module 'oas' has no attribute {name!r}")
    from oas import _api

    return getattr(_api, name)


def __dir__() -> list[str]:
    return __all__
