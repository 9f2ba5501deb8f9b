"""Online algorithm selection. The names in `__all__` are the public API; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING

from oas import _released_pickles
from oas._compiling.user.incremental import Incremental
from oas._errors import OasError
from oas._search.selectors._step import Step
from oas._version import __version__

if TYPE_CHECKING:
    from oas._interfaces.api.laws import Law, law
    from oas._interfaces.api.loading import load
    from oas._interfaces.api.optimizer import Optimizer
    from oas._interfaces.api.optimizing import Improvement, Optimized, Switch, optimize
    from oas._interfaces.api.policies import best_policy
    from oas._interfaces.api.rules import plan, quadratic
    from oas._interfaces.api.runtimes import Exact, exact, simulate
    from oas._plan.stage import Stage
    from oas._problems.spaces.kinds.bits import Bits
    from oas._problems.spaces.kinds.choice import Choice
    from oas._problems.spaces.kinds.integer import Integer
    from oas._problems.spaces.kinds.permutation import Permutation
    from oas._problems.spaces.kinds.real import Real
    from oas._problems.spaces.kinds.subset import Subset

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
    "Real",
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

_released_pickles.let_them_load()

_MODULES = {
    "_interfaces.api.laws": ("Law", "law"),
    "_interfaces.api.loading": ("load",),
    "_interfaces.api.optimizer": ("Optimizer",),
    "_interfaces.api.optimizing": ("Improvement", "Optimized", "Switch", "optimize"),
    "_interfaces.api.policies": ("best_policy",),
    "_interfaces.api.rules": ("plan", "quadratic"),
    "_interfaces.api.runtimes": ("Exact", "exact", "simulate"),
    "_plan.stage": ("Stage",),
    "_problems.spaces.kinds.bits": ("Bits",),
    "_problems.spaces.kinds.choice": ("Choice",),
    "_problems.spaces.kinds.integer": ("Integer",),
    "_problems.spaces.kinds.permutation": ("Permutation",),
    "_problems.spaces.kinds.real": ("Real",),
    "_problems.spaces.kinds.subset": ("Subset",),
}


def __getattr__(name: str) -> object:
    # On first use, since every command and worker imports this package and `--help` must be quick.
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"oas.{module}"), name)
    if name in ("controllers", "optuna"):
        return import_module(f"oas.{name}")
    raise AttributeError(f"module 'oas' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
