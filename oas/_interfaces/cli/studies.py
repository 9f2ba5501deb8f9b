"""Checking a study, running what it lacks, and reporting on it."""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from oas._errors import OasError
from oas._experiments.config.configuration import Configuration
from oas._experiments.config.schema import Storage
from oas._experiments.config.tuning import Tuning
from oas._experiments.report.mathematics import authored
from oas._experiments.report.page import Report, report_record, write_report
from oas._experiments.report.plots import Format
from oas._experiments.report.provenance import Provenance, provenance_of
from oas._experiments.report.rows import Labelled, ResultRow, rows_of
from oas._experiments.store.aside import Save, save_here
from oas._experiments.store.copying import difference
from oas._experiments.store.record import Stored
from oas._experiments.store.store import Store
from oas._experiments.study.assemble import assemble
from oas._experiments.study.checking import check_items, format_of
from oas._experiments.study.data import Data
from oas._experiments.study.schema import Study, read_study
from oas._experiments.sweep.execute import execute
from oas._experiments.sweep.records import Sweep, bare_record
from oas._experiments.sweep.tuning import tune
from oas._input.terminal.command_line import shareable_command
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.expansion import checked_sweep, checked_tunings, points, with_defaults
from oas._interfaces.cli.flags import parse_flags
from oas._interfaces.cli.quoting import split_line
from oas._interfaces.cli.shell import complain
from oas._interfaces.cli.terminal import tally
from oas._interfaces.cli.users_files import Relocation, files_read
from oas._plan.naming import job_params

_FOR_THE_TUNER = ("output", "tracking.", "fresh", "n=")
_MOST_DIFFERENCES = 10

Results = Mapping[str, Stored]
"""By the identity of a configuration, or of a tuner's winner."""


@dataclass(frozen=True)
class CheckedStudy:
    study: Study
    path: Path
    sweeps: Mapping[str, Sequence[Configuration]]
    tunings: Mapping[str, Sequence[Tuning]]
    format: Format
    files: Sequence[Path]
    """The user's own that it reads, its own first."""
    made_with: Provenance

    @property
    def configurations(self) -> list[Configuration]:
        return [configuration for sweep in self.sweeps.values() for configuration in sweep]

    @property
    def searches(self) -> list[Tuning]:
        return [tuning for group in self.tunings.values() for tuning in group]

    @property
    def identities(self) -> list[str]:
        winners = [identity for tuning in self.searches for identity in tuning.identities]
        return [*(c.identity for c in self.configurations), *winners]

    @property
    def storages(self) -> list[Storage]:
        return [c.execution for c in self.configurations] + [t.storage for t in self.searches]

    @cached_property
    def sweep(self) -> Sweep:
        identities = [c.identity for c in self.configurations] or self.identities
        series = [c.series for c in self.configurations]
        series += [label for tuning in self.searches for label in tuning.series]
        return Sweep.of(self.path.stem, identities, series)

    def rows(self, results: Results) -> dict[str, list[ResultRow]]:
        """By experiment. A configuration that has failed has none."""
        labelled = {
            name: [
                Labelled(results[c.identity], c.label, _facts_with_its_case(c), name)
                for c in sweep
                if c.identity in results
            ]
            for name, sweep in self.sweeps.items()
        }
        for name, group in self.tunings.items():
            winners = (pair for t in group for pair in zip(t.identities, t.series, strict=True))
            labelled[name] = [Labelled(results[each], label, None, name) for each, label in winners]
        problems: dict[str, Stored] = {}
        return {name: rows_of(each, problems) for name, each in labelled.items()}

    def data(self, results: Results) -> Data:
        stored = (c for c in self.configurations if c.identity in results)
        jobs = {results[c.identity].run_id: c.job for c in stored}
        return Data(Store(self.storages[0]), self.rows(results), jobs)


def _facts_with_its_case(configuration: Configuration) -> Mapping[str, str]:
    if configuration.case is None:
        return configuration.facts
    return {"case": authored(configuration.case), **configuration.facts}


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except (OasError, ValueError) as error:
        raise OasError(f"{place}: {error}") from None


def check_study(path: Path, arguments: Sequence[str]) -> CheckedStudy:
    """`arguments` are those of the command, without the study's name."""
    study = read_study(path)
    with files_read() as read:
        flags = _flags(study, path, arguments)
        sweeps, tunings = _composed(study, path, flags)
        with _within(str(path)):
            format = format_of(study, path.parent)
    files = list(dict.fromkeys([path.absolute(), *read, *_declared_files(study, path)]))
    relocation = Relocation(path, files)
    command = shareable_command("oas.pipeline", [relocation.place_of(path), *arguments])
    made_with = provenance_of(command, {relocation.place_of(file): file for file in files})

    checked = CheckedStudy(study, path, sweeps, tunings, format, files, made_with)
    if len({(storage.output, storage.tracking) for storage in checked.storages}) != 1:
        raise OasError(f"{path}: a study needs one `output` and `tracking` for all its experiments")
    with _within(str(path)):
        check_items(study, checked.rows(_drafts(checked)))
    return checked


def _words(line: str, path: Path) -> list[str]:
    here = str(path.resolve().parent)
    return [word.replace("{here}", here) for word in split_line(line)]


def _flags(study: Study, path: Path, typed: Sequence[str]) -> argparse.Namespace:
    with _within(f"{path}: arguments"):
        own = [word for line in study.arguments for word in _words(line, path)]
        defaults = parse_flags(own).overrides
    flags = parse_flags([*own, *typed])
    typed_overrides = flags.overrides[len(defaults) :]
    if defaults:
        flags.overrides = with_defaults(Composer(flags, "config"), defaults, typed_overrides)
    return flags


def _composed(
    study: Study, path: Path, flags: argparse.Namespace
) -> tuple[dict[str, list[Configuration]], dict[str, list[Tuning]]]:
    sweeps: dict[str, list[Configuration]] = {}
    composer = Composer(flags, "config")
    for name, lines in study.experiments.items():
        with _within(f"{path}: experiments.{name}"):
            commands = [with_defaults(composer, _words(x, path), flags.overrides) for x in lines]
            sweep = [point for command in commands for point in points(composer, command, True)]
            sweeps[name] = checked_sweep(composer, sweep)

    tunings: dict[str, list[Tuning]] = {}
    composer = Composer(flags, "tune")
    typed = [override for override in flags.overrides if override.startswith(_FOR_THE_TUNER)]
    for name, lines in study.tunings.items():
        with _within(f"{path}: tunings.{name}"):
            commands = [with_defaults(composer, _words(line, path), typed) for line in lines]
            tunings[name] = [t for c in commands for t in checked_tunings(composer, c, True)]
    return sweeps, tunings


def _declared_files(study: Study, path: Path) -> list[Path]:
    files = []
    for name in study.files:
        place = (path.parent / Path(name.replace("{here}", ".")).expanduser()).resolve()
        if not place.exists():
            raise OasError(f"{path}: files: there is no {name}")
        files += [each for each in [place, *sorted(place.rglob("*"))] if each.is_file()]
    return files


def _drafts(checked: CheckedStudy) -> Results:
    """The runs that it will have, as far as that is known without computing them."""
    drafts = {}
    for configuration in checked.configurations:
        record = bare_record(configuration, checked.sweep)
        drafts[record.identity] = Stored(
            record.identity, record.name, record.params, {}, record.tags
        )
    for tuning in checked.searches:
        for identity, label in zip(tuning.identities, tuning.labels, strict=True):
            params = job_params(tuning.job, 1, tuning.algorithm, None) | {"tuned": label}
            drafts[identity] = Stored(identity, label, params, {}, {})
    return drafts


def run_study(checked: CheckedStudy) -> tuple[Results, bool]:
    """Compute what is missing. Also return whether a configuration failed."""
    is_fresh = any(c.execution.fresh for c in checked.configurations)
    is_fresh |= any(tuning.fresh for tuning in checked.searches)
    before = Store(checked.storages[0]).all(every_experiment=False) if is_fresh else []

    outcomes = execute(checked.configurations, checked.sweep, complain)
    if outcomes:
        print(f"Configurations: {tally(outcomes)}.", flush=True)
    results = {o.configuration.identity: o.stored for o in outcomes if o.stored}
    for tuning in checked.searches:
        winners, _ = tune(tuning, checked.sweep)
        results |= zip(tuning.identities, winners, strict=True)
    if is_fresh:
        print(_compared(results, {run.configuration: run for run in before}), flush=True)
    return results, any(outcome.error for outcome in outcomes)


def _compared(fresh: Results, before: Results) -> str:
    pairs = [(before[identity], run) for identity, run in fresh.items() if identity in before]
    if not pairs:
        return "No result was stored before, so there is nothing to compare."
    differences = [(run.name, difference(old, run)) for old, run in pairs]
    lines = [f"  {name}: {found}" for name, found in differences if found]
    if not lines:
        return f"All {len(pairs)} results that were stored before came out the same."
    opening = f"{len(lines)} of the {len(pairs)} results that were stored before now differ"
    return "\n".join([f"{opening} (before and now):", *lines[:_MOST_DIFFERENCES]])


def report_on(
    checked: CheckedStudy, data: Data, save: Save = save_here
) -> tuple[Report, Path, Stored]:
    """The report, its page, and the run that holds it."""
    name = checked.path.stem
    report = assemble(checked.study, data, checked.format)
    written = write_report(report, data.store.output / "reports" / name, checked.made_with)
    record = report_record(name, report, written, checked.sweep, checked.made_with.command)
    logged = data.store.find(record.identity, record.files) or save(data.store, record)
    return report, written.page, data.store.join(logged, record)
