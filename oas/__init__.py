"""Online algorithm selection. The names in `__all__` are the public API; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING

from oas._errors import OasError
from oas._selectors._step import Step
from oas._user.incremental import Incremental
from oas._version import __version__

if TYPE_CHECKING:
    from oas._api.laws import Law, law
    from oas._api.loading import load
    from oas._api.optimizer import Optimizer
    from oas._api.optimizing import Improvement, Optimized, Switch, optimize
    from oas._api.policies import best_policy
    from oas._api.rules import plan, quadratic
    from oas._api.runtimes import Exact, exact, simulate
    from oas._plan.stage import Stage
    from oas._spaces.kinds.bits import Bits
    from oas._spaces.kinds.choice import Choice
    from oas._spaces.kinds.integer import Integer
    from oas._spaces.kinds.permutation import Permutation
    from oas._spaces.kinds.subset import Subset

__all__ = [
    "Bits",
    "Choice",
    "Exact",
    "Improvement",
    "Incremental",
    "Integer",
    "Law",
    "OasError",
    "Optimized",
    "Optimizer",
    "Permutation",
    "Stage",
    "Step",
    "Subset",
    "Switch",
    "__version__",
    "best_policy",
    "exact",
    "law",
    "load",
    "optimize",
    "plan",
    "quadratic",
    "simulate",
]

_MODULES = {
    "_api.laws": ("Law", "law"),
    "_api.loading": ("load",),
    "_api.optimizer": ("Optimizer",),
    "_api.optimizing": ("Improvement", "Optimized", "Switch", "optimize"),
    "_api.policies": ("best_policy",),
    "_api.rules": ("plan", "quadratic"),
    "_api.runtimes": ("Exact", "exact", "simulate"),
    "_plan.stage": ("Stage",),
    "_spaces.kinds.bits": ("Bits",),
    "_spaces.kinds.choice": ("Choice",),
    "_spaces.kinds.integer": ("Integer",),
    "_spaces.kinds.permutation": ("Permutation",),
    "_spaces.kinds.subset": ("Subset",),
}


def __getattr__(name: str) -> object:
    # On first use, since every command and worker imports this package and `--help` must be quick.
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"oas.{module}"), name)
    raise AttributeError(f"module 'oas' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
