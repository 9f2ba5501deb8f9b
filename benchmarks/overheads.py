"""Overheads as the studies have them, for searches that run outside the pipeline.

A run is its curve: the best fitness so far, after each evaluation. A problem's target is the best
median of a rival. The overhead is the ERT to that target over the best rival's, capped at 10.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np
from joblib import Parallel, delayed

from benchmarks.measure import CORES, on_cores
from oas._experiments.study.overhead import CAP
from oas._problems.spaces.space import Point

T = TypeVar("T")
Function = Callable[[Point], float]
Curves = Mapping[str, np.ndarray]
"""By search, with a row for each run."""


class _Spent(BaseException):
    """No search catches it by mistake."""


def curve_of(search: Callable[[Function], object], function: Function, budget: int) -> np.ndarray:
    """The search is stopped at the budget. If it ends before, its best stays."""
    values: list[float] = []

    def counted(point: Point) -> float:
        if len(values) == budget:
            raise _Spent
        values.append(function(point))
        return values[-1]

    with suppress(_Spent):
        search(counted)
    return np.maximum.accumulate(values + [-np.inf] * (budget - len(values)))


def in_parallel(work: Callable[..., T], arguments: Iterable[tuple[object, ...]]) -> list[T]:
    """On all cores. It is for results that no clock decides."""
    with on_cores(len(CORES)):
        return Parallel(len(CORES))(delayed(work)(*each) for each in arguments)


def _ert(curves: np.ndarray, target: float) -> float:
    is_short = curves < target - 1e-12 * abs(target)
    successes = (~is_short[:, -1]).sum()
    return (is_short.sum() + successes) / successes if successes else np.inf


def overheads(curves: Curves, rivals: Sequence[str], budget: int) -> dict[str, float]:
    """On one problem. Searches whose curves are shorter than the budget are left out."""
    cut = {name: own[:, :budget] for name, own in curves.items() if own.shape[1] >= budget}
    present = [name for name in rivals if name in cut]
    target = max(np.median(cut[name][:, -1]) for name in present)
    erts = {name: _ert(own, target) for name, own in cut.items()}
    best = min(erts[name] for name in present)
    return {name: min(ert / best, CAP) for name, ert in erts.items()}


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.mean(np.log(values))))
