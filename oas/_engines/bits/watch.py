"""Following a single run: its switches, its improvements, its best string and the clock."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from oas._compiled.native import call_address, native, pointer, record_at
from oas._engines.bits.evaluator import Evaluator

_WATCH = np.dtype(
    [(name, np.int64) for name in ("data", "patched", "started", "accepted", "best_x")]
    + [("best", np.float64), ("is_late", np.int64), ("refused", np.int64)]
)


def _started(data: Any, x: Any, n: int) -> float:
    watch = record_at(data[0], _WATCH)
    watch.best = call_address(watch.started, (watch.data, x, n))
    for i in range(n):
        pointer(watch.best_x, np.uint8)[i] = x[i]
    return watch.best


def _patched(data: Any, x: Any, n: int, fitness: float, flips: Any, count: int) -> float:
    watch = record_at(data[0], _WATCH)
    if watch.is_late and not math.isnan(watch.best):
        watch.refused = 1
        return math.nan
    value = call_address(watch.patched, (watch.data, x, n, fitness, flips, count))
    if not (value <= watch.best or math.isnan(value)):
        watch.best, best_x = value, pointer(watch.best_x, np.uint8)
        for i in range(n):
            best_x[i] = x[i]
        for i in range(count):
            best_x[flips[i]] ^= 1
    return value


def _accepted(data: Any, x: Any, n: int, flips: Any, count: int) -> float:
    watch = record_at(data[0], _WATCH)
    return call_address(watch.accepted, (watch.data, x, n, flips, count))


@dataclass
class Watch:
    on_switch: Callable[[int, float, int], object]
    """Takes the evaluations so far, the fitness and the index of the stage entered."""
    on_improvement: Callable[[int, float, np.ndarray], object] | None = None
    """The same with the new parent. A true result ends the run."""
    seconds: float | None = None
    _record: np.ndarray = field(default_factory=lambda: np.zeros(1, _WATCH))

    def around(self, evaluator: Evaluator, n: int) -> Evaluator:
        self.best_x, record = np.zeros(n, np.uint8), self._record
        record["data"], record["best_x"] = evaluator.data.ctypes.data, self.best_x.ctypes.data
        record["best"], hooks = math.nan, {}
        for hook, function in {
            "started": _started,
            "patched": _patched,
            "accepted": _accepted,
        }.items():
            if inner := getattr(evaluator, hook):
                record[hook], hooks[hook] = inner, native(function, hook).address
        return replace(evaluator, data=np.array([record.ctypes.data]), keeps=evaluator, **hooks)

    @property
    def best(self) -> float:
        """To be maximised."""
        return self._record["best"].item()

    @property
    def timed_out(self) -> bool:
        """If so, the search has counted one evaluation that was refused."""
        return bool(self._record["refused"].item())

    @contextmanager
    def timed(self) -> Iterator[None]:
        timer = threading.Timer(self.seconds or 0, self._record["is_late"].fill, [1])
        if self.seconds is not None:
            timer.start()
        try:
            yield
        finally:
            timer.cancel()
