"""What parallel calls save, which rule is best with them, and what a round costs."""

import time
import warnings
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

import oas
from benchmarks import outside
from benchmarks.measure import Ratio, best_times
from benchmarks.overheads import curve_of, geometric_mean, in_parallel
from benchmarks.suites import Case, cases_of

_SERIAL = 500
_SEEDS = 3
_MOST_ROUNDS = {8: 200, 32: 100, 64: 60}
_PEERS = ("tpe", "ngopt")
_FEW_BITS = 60
"""The peers are slow, so they run on the problems up to this size."""


@cache
def _cases() -> list[Case]:
    return cases_of("frugal")


class _Reached(BaseException):
    """It ends a search."""


def _search(name: str, at_once: int) -> outside.Search:
    if name in _PEERS:
        return getattr(outside, name)
    if name in ("ea", "ga"):
        offspring = at_once if name == "ea" else min(at_once, 8)
        return outside.ours([oas.Stage(name, offspring, practical=True)])
    return outside.ours(name)


def _serial(name: str, index: int, seed: int) -> np.ndarray:
    _, n, function = _cases()[index]
    return curve_of(
        lambda counted: _search(name, 1)(counted, outside.Grid(n), _SERIAL, seed, 1),
        function,
        _SERIAL,
    )


def _rounds_until(target: float, name: str, index: int, at_once: int, seed: int) -> float:
    """Infinite if it does not get there."""
    warnings.simplefilter("ignore")
    _, n, function = _cases()[index]
    calls = 0

    def counted(x: np.ndarray) -> float:
        nonlocal calls
        calls += 1
        value = function(x)
        if value >= target:
            raise _Reached
        return value

    try:
        _search(name, at_once)(
            counted, outside.Grid(n), at_once * _MOST_ROUNDS[at_once], seed, at_once
        )
    except _Reached:
        return np.ceil(calls / at_once)
    return np.inf


@cache
def _target(name: str, index: int) -> tuple[float, float]:
    """The median value of a serial run, and the median evaluations until it has that."""
    curves = np.array(in_parallel(_serial, [(name, index, seed) for seed in range(_SEEDS)]))
    target = np.median(curves[:, -1])
    return target, np.median(np.minimum((curves < target).sum(axis=1) + 1, _SERIAL))


@cache
def _rounds(name: str, serial: str, index: int, at_once: int) -> float:
    """Their median. A run that does not get there counts with twice the most."""
    runs = [(_target(serial, index)[0], name, index, at_once, seed) for seed in range(_SEEDS)]
    return min(np.median(in_parallel(_rounds_until, runs)), 2 * _MOST_ROUNDS[at_once])


def _saving(name: str, serial: str, at_once: int, indices: list[int]) -> float:
    return geometric_mean(
        [_target(serial, i)[1] / _rounds(name, serial, i, at_once) for i in indices]
    )


def rounds() -> Iterator[Ratio]:
    """The ratio is of the rounds until the value that a serial run has at its end."""
    everything = list(range(len(_cases())))
    small = [index for index in everything if _cases()[index].n <= _FEW_BITS]
    for rule in ("frugal", "frugal2"):
        for at_once in (8, 32):
            saving = _saving(rule, rule, at_once, everything)
            aim = 4.5 if at_once == 8 else None
            yield Ratio(f"{rule}: serial ÷ {at_once} at once", saving, "24 problems", at_least=aim)
    for at_once in (8, 64):
        for name in ("frugal2", "frugal", "anneal", "ea", "ga", "mu_ga"):
            saving = _saving(name, "frugal", at_once, everything)
            yield Ratio(f"serial frugal ÷ {name}, {at_once} at once", saving, "24 problems")
    for name in ("frugal2", "frugal", *_PEERS):
        saving = _saving(name, "frugal", 8, small)
        yield Ratio(f"serial frugal ÷ {name}, 8 at once", saving, f"{len(small)} small problems")


def _seconds_by_round(rule: str, count: int) -> np.ndarray:
    weights = np.random.default_rng(1).normal(size=(128, 128))
    optimizer = oas.Optimizer(128, rule=rule)
    seconds = np.zeros(count)
    for index in range(count):
        began = time.perf_counter()
        points = optimizer.ask(8)
        asked = time.perf_counter()
        values = [x @ weights @ x for x in points]
        evaluated = time.perf_counter()
        for x, value in zip(points, values, strict=True):
            optimizer.tell(x, value)
        seconds[index] = asked - began + time.perf_counter() - evaluated
    return seconds


def round_costs() -> Iterator[Ratio]:
    for rule in ("frugal", "frugal2"):
        _seconds_by_round(rule, 10)
        seconds = _seconds_by_round(rule, 5000)
        for label, some in (("first 60", seconds[:60]), ("last 1,000", seconds[-1000:])):
            detail = f"{some.mean() * 1e3:.2f} ms"
            yield Ratio(
                f"{rule}, the {label} of 5,000 rounds of 8 ÷ 5 ms", some.mean() / 5e-3, detail, 1
            )


def _evaluations(rule: str, **keys: object) -> int:
    return oas.optimize(np.sum, 100, budget=3000, rule=rule, **keys).evaluations


def skipping() -> Iterator[Ratio]:
    for rule in ("frugal", "kfail"):
        skips, remembers = best_times(
            partial(_evaluations, rule, failures="skip"), partial(_evaluations, rule, remember=True)
        )
        detail = f"{skips * 1e6:.1f} µs, {remembers * 1e6:.1f} µs"
        yield Ratio(
            f"{rule} in series, skipping failures ÷ remembering", skips / remembers, detail, 2
        )
