"""Copying results from one store into another, and telling whether two results are the same."""

import math
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from oas._experiments.store.record import CURVES, KIND_TAG, Record, Stored
from oas._experiments.store.store import Store

_TOLERANCE = 1e-9
"""Relative. On another processor, an exact value may differ in its last digits."""
_ROUNDING = 1e-12
"""Absolute, for the metrics that are small differences of ratios."""
_DIFFERENCES_OF_RATIOS = ("gap", "portfolio_gap", "restart_saving")


def record_of(store: Store, run: Stored) -> Record:
    """All that the store has of a run. Saving this in another store copies it."""

    def copy_of(name: str) -> Callable[[Path], object]:
        return lambda path: path.write_bytes(store.read(run, name))

    return Record(
        run.identity,
        run.tags.get(KIND_TAG, run.kind),
        run.name,
        run.params,
        run.tags,
        {name: value for name, value in run.metrics.items() if name not in CURVES},
        {name: store.curve(run, name) for name in CURVES if name in run.metrics},
        {name: copy_of(name) for name in store.files(run)},
    )


def difference(one: Stored, other: Stored) -> str | None:
    """The most telling metric in which they differ. An earlier release may lack some."""
    names = (one.metrics.keys() & other.metrics.keys()) - set(CURVES)
    for name in sorted(names, key=lambda name: (not name.endswith("_mean"), name)):
        first, second = one.metrics[name], other.metrics[name]
        least = _ROUNDING if name in _DIFFERENCES_OF_RATIOS else 0
        # Seeded runs are the same bit for bit, however large a constant their fitness has.
        tolerance = 1e-14 if "runs" in one.params and "_mean" in name else _TOLERANCE
        is_close = math.isclose(first, second, rel_tol=tolerance, abs_tol=least)
        if not is_close and not (math.isnan(first) and math.isnan(second)):
            return f"{name} is {first!r} and {second!r}"
    return None


class Merged(NamedTuple):
    run: Stored
    outcome: Literal["copied", "known", "differs"]
    difference: str | None = None


def merged(source: Store, runs: Iterable[Stored], target: Store) -> Iterator[Merged]:
    """Of two results with one identity, the target keeps its own."""
    known = {run.configuration: run for run in target.all(every_experiment=False)}
    for run in runs:
        twin = known.get(run.configuration)
        found = twin and difference(twin, run)
        is_stored = twin is not None and twin.identity == run.identity
        if not (found and is_stored):
            known.setdefault(run.configuration, target.save(record_of(source, run)))
        if found:
            yield Merged(run, "differs", found)
        else:
            yield Merged(run, "known" if twin else "copied")
