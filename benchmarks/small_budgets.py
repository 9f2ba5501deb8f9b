"""`frugal2` beside other libraries at 200 evaluations: how good its points are, and its own time.

Optuna's GP sampler needs `torch`, and SMAC3 is the package `smac`. Each is left out if missing.
With these two it takes about two hours of one core.
"""

import time
import warnings
from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np

from benchmarks import outside
from benchmarks.measure import Ratio
from benchmarks.overheads import curve_of, in_parallel
from benchmarks.spaces.judge import fir_filter
from pipelines import decisions

_BUDGET = 200
_SEEDS = 10
_PROBLEMS = {
    "capacitors": (decisions.capacitors, outside.Grid(32)),
    "truss": (decisions.truss, outside.Grid(36)),
    "express_stops": (decisions.express_stops, outside.Grid(44)),
    "fir_filter": (fir_filter().function, outside.Grid(9, highest=127)),
}
_PEERS = {"ngopt": "nevergrad", "tpe": "optuna", "smac3": "smac", "optunas_gp": "torch"}
"""With what each needs."""


def _run(name: str, problem: str, seed: int) -> tuple[float, float]:
    """Its best value, and its seconds. The functions take next to none."""
    warnings.simplefilter("ignore")
    search = getattr(outside, name) if name in _PEERS else outside.ours(name)
    function, grid = _PROBLEMS[problem]
    search(function, grid, 1, seed, 1)  # So that imports are done.
    began = time.process_time()
    curve = curve_of(lambda counted: search(counted, grid, _BUDGET, seed, 1), function, _BUDGET)
    return curve[-1], time.process_time() - began


def _runs(name: str, problem: str, seeds: int) -> np.ndarray:
    return np.array(in_parallel(_run, [(name, problem, seed) for seed in range(seeds)])).T


def _summary(values: np.ndarray, seconds: np.ndarray) -> str:
    error = values.std(ddof=1) / len(values) ** 0.5
    return f"{values.mean():.5g} ± {error:.2g} in {np.median(seconds):.2g} s"


def small_budgets() -> Iterator[Ratio]:
    """The ratio is the chance that a run of frugal2 beats one of the peer, with ties as half."""
    ours = {problem: _runs("frugal2", problem, 3 * _SEEDS) for problem in _PROBLEMS}
    for peer in (peer for peer, package in _PEERS.items() if find_spec(package)):
        for problem, own in ours.items():
            theirs = _runs(peer, problem, _SEEDS)
            ahead = (1 + np.sign(own[0][:, None] - theirs[0]).mean()) / 2
            detail = f"{_summary(*own)}, {_summary(*theirs)}"
            yield Ratio(f"{problem}: frugal2 beats {peer}", ahead, detail)
