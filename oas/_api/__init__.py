"""The Python API. It imports neither Hydra nor MLflow."""

from oas._api.loading import load
from oas._api.optimizing import Improvement, Optimized, Switch, optimize
from oas._api.policies import best_policy
from oas._api.rules import plan, quadratic
from oas._api.runtimes import Exact, exact, simulate
from oas._plan.stage import Stage

__all__ = [
    "Exact",
    "Improvement",
    "Optimized",
    "Stage",
    "Switch",
    "best_policy",
    "exact",
    "load",
    "optimize",
    "plan",
    "quadratic",
    "simulate",
]
