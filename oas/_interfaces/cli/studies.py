"""Running what a study declares."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from oas._errors import OasError
from oas._experiments.config.configuration import Configuration
from oas._experiments.config.schema import Storage
from oas._experiments.config.tuning import Tuning
from oas._experiments.report.rows import rows_of
from oas._experiments.store.store import Store
from oas._experiments.study.data import Data, check_selectors
from oas._experiments.study.schema import Study
from oas._experiments.sweep.execute import execute
from oas._experiments.sweep.records import Sweep
from oas._experiments.sweep.tuning import tune
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.expansion import checked_sweep, checked_tunings, points, with_defaults
from oas._interfaces.cli.quoting import split_line
from oas._interfaces.cli.shell import complain
from oas._interfaces.cli.terminal import tally

_FOR_THE_TUNER = ("output", "tracking.", "fresh", "n=")


@contextmanager
def _within(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except (OasError, ValueError) as error:
        raise OasError(f"{path}: {key}: {error}") from None


def _arguments(composer: Composer, line: str, path: Path, typed: Sequence[str]) -> list[str]:
    here = str(path.resolve().parent)
    return with_defaults(
        composer, [word.replace("{here}", here) for word in split_line(line)], typed
    )


def _check(
    study: Study, path: Path, flags: argparse.Namespace
) -> tuple[dict[str, list[Configuration]], dict[str, list[Tuning]]]:
    sweeps: dict[str, list[Configuration]] = {}
    composer = Composer(flags, "config")
    for name, lines in study.experiments.items():
        with _within(path, f"experiments.{name}"):
            commands = [_arguments(composer, line, path, flags.overrides) for line in lines]
            sweep = [point for command in commands for point in points(composer, command, True)]
            sweeps[name] = checked_sweep(composer, sweep)

    tunings: dict[str, list[Tuning]] = {}
    composer = Composer(flags, "tune")
    typed = [override for override in flags.overrides if override.startswith(_FOR_THE_TUNER)]
    for name, lines in study.tunings.items():
        with _within(path, f"tunings.{name}"):
            commands = [_arguments(composer, line, path, typed) for line in lines]
            tunings[name] = [t for c in commands for t in checked_tunings(composer, c, True)]

    labels = {name: [c.label for c in sweep] for name, sweep in sweeps.items()}
    labels |= {name: [x for t in group for x in t.series] for name, group in tunings.items()}
    for key, item in study.items().items():
        check_selectors(f"{path}: {key}", item, labels)
    return sweeps, tunings


def run_study(study: Study, path: Path, flags: argparse.Namespace) -> tuple[Data, Sweep, bool]:
    """Check all of it, then run what is missing. Also return whether a configuration failed."""
    sweeps, tunings = _check(study, path, flags)
    configurations = [configuration for sweep in sweeps.values() for configuration in sweep]
    searches = [tuning for group in tunings.values() for tuning in group]
    storages: list[Storage] = [c.execution for c in configurations]
    storages += [tuning.storage for tuning in searches]
    if len({(storage.output, storage.tracking) for storage in storages}) != 1:
        raise OasError(f"{path}: a study needs one `output` and `tracking` for all its experiments")

    identities = [c.identity for c in configurations] or [i for t in searches for i in t.identities]
    series = [c.series for c in configurations] + [label for t in searches for label in t.series]
    whole = Sweep.of(path.stem, identities, series)
    outcomes = execute(configurations, whole, complain)
    if outcomes:
        print(f"Configurations: {tally(outcomes)}.", flush=True)
    stored = {o.configuration.identity: o.stored for o in outcomes if o.stored}
    labelled = {
        name: [(stored[c.identity], c.label) for c in sweep if c.identity in stored]
        for name, sweep in sweeps.items()
    }
    for name, group in tunings.items():
        labelled[name] = [p for t in group for p in zip(tune(t, whole)[0], t.series, strict=True)]
    problems: dict[str, str] = {}
    rows = {name: rows_of(pairs, problems) for name, pairs in labelled.items()}
    jobs = {o.stored.run_id: o.configuration.job for o in outcomes if o.stored}
    return Data(Store(storages[0]), rows, jobs), whole, any(outcome.error for outcome in outcomes)
