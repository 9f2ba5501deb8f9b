"""Making a bundle.

The study and its files are copied first. A new process then reads the study from within the
bundle, as another machine will. That shows whether a file is missing, and under which identities
the results must be stored there: a function's path is a part of its identity.
"""

import multiprocessing
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from importlib.metadata import distributions
from pathlib import Path

import yaml

from oas._errors import OasError
from oas._experiments.config.schema import Storage
from oas._experiments.config.yaml_files import read_mapping, read_text
from oas._experiments.store.artifacts import config_text
from oas._experiments.store.copying import record_of
from oas._experiments.store.database import Database
from oas._experiments.store.record import CONFIGURATION_TAG, NOTE_TAG, Record, Stored
from oas._experiments.store.store import Store
from oas._experiments.study.schema import find_study
from oas._experiments.sweep.records import bare_record
from oas._input.terminal.logins import without_logins
from oas._interfaces.cli.flags import parse_flags
from oas._interfaces.cli.studies import CheckedStudy, check_study, report_on, run_study
from oas._interfaces.cli.users_files import Relocation

_OUTPUT = "outputs"
_OF_THE_MACHINE = re.compile(
    r"""(?<![^\s'"])(['"]?)\+{0,2}(output|tracking|executor|jobs|fresh)(\.\w+)?="""
    r"""(?(1).*?\1|('[^']*'|"[^"]*"|\S)*)"""
)
"""An override that says where or how a study runs."""
_README = """\
# {title}

This folder has a study for oas, the files that it reads, its results and its report.
The report is {output}/reports/{name}/report.html.

It was made with {environment}.
requirements.txt has the versions that matter most, and environment.txt has all.
With oas installed, run this here. It reuses the results, and writes the report again:

    {command}

Add fresh=true to compute them all again. It then says whether the numbers came out the same.
"""


def bundle(arguments: Sequence[str]) -> int:
    """Return the exit status."""
    overrides = parse_flags(arguments).overrides
    names = [word for word in overrides if "=" not in word]
    targets = [word for word in overrides if word.startswith("to=") and word != "to="]
    if len(names) != 1 or len(targets) != 1:
        raise OasError("name one study and a folder, as in python -m oas.bundle STUDY to=FOLDER")
    folder = Path(targets[0].removeprefix("to=")).expanduser().resolve()
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise OasError(f"to: {folder} exists and is not empty; name a new folder")
    others = [word for word in arguments if word not in (*names, *targets)]

    checked = check_study(find_study(names[0]), others)
    results, failed = run_study(checked)
    if failed:
        raise OasError("a configuration has failed, so no bundle was made")
    draft = folder.with_name(f".{folder.name}.part")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        _build(draft, checked, others, [results[each] for each in checked.identities])
        if folder.exists():
            folder.rmdir()
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    print(f"Bundle: {folder}, with {len(results)} results. Its README.md says how to run it.")
    return 0


def _build(
    draft: Path, checked: CheckedStudy, typed: Sequence[str], runs: Sequence[Stored]
) -> None:
    relocation = Relocation(checked.path, checked.files)
    _copy_files(draft, checked, relocation, typed)
    source = Store(checked.storages[0]).location.storage
    study = relocation.place_of(checked.path)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(_fill, draft, study, source, runs, relocation).result()
    Database(draft / _OUTPUT / "mlflow.db").forget_place()
    for leftover in [*draft.rglob("__pycache__"), *draft.glob(f"{_OUTPUT}/.*")]:
        if leftover.is_dir():
            shutil.rmtree(leftover)
        else:
            leftover.unlink()
    _refuse_traces(draft, [*relocation.folders, draft, Path.home()])


def _copy_files(
    draft: Path, checked: CheckedStudy, relocation: Relocation, typed: Sequence[str]
) -> None:
    for file in checked.files:
        copy = draft / relocation.place_of(file)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
        if file == checked.files[0]:
            copy.write_text(_portable_study(file, relocation, typed), "utf-8")
        elif file.suffix in (".yaml", ".yml"):
            copy.write_text(_portable_config(file, relocation), "utf-8")


def _portable_study(path: Path, relocation: Relocation, typed: Sequence[str]) -> str:
    """Its own text, with its comments, unless something in it must change."""

    def portable(lines: object) -> object:
        if isinstance(lines, dict):
            return {key: portable(value) for key, value in lines.items()}
        if isinstance(lines, list):
            return [*map(portable, lines)]
        if isinstance(lines, str):
            return _OF_THE_MACHINE.sub("", relocation.relocated(lines)).strip()
        return lines

    original = read_mapping(path)
    study = dict(original)
    own = study.get("arguments", [])
    kept = [shlex.quote(word) for word in typed if not _OF_THE_MACHINE.match(word)]
    if kept:
        study["arguments"] = [*([own] if isinstance(own, str) else own), *kept]
    for key in study.keys() & {"experiments", "tunings", "arguments", "style", "files"}:
        study[key] = portable(study[key])
    if study == original:
        return without_logins(read_text(path))
    return without_logins(yaml.safe_dump(study, sort_keys=False, allow_unicode=True))


def _portable_config(path: Path, relocation: Relocation) -> str:
    """A line that says where results are kept, or who computes them, is left out."""
    text = without_logins(relocation.relocated(read_text(path)))
    return re.sub(r"(?m)^(output|tracking|executor):.*\n?(^[ \t]+.*\n?)*", "", text)


def _fill(
    draft: Path, study: str, source: Storage, runs: Sequence[Stored], relocation: Relocation
) -> None:
    """In a process of its own: copy the results into the bundle, and write its report."""
    origin = Store(source, writing=False)
    os.environ.pop("MLFLOW_TRACKING_URI", None)
    sys.path[:] = [str(draft) if entry == str(Path.cwd()) else entry for entry in sys.path]
    os.chdir(draft)
    checked = _checked_within(study, len(runs))
    within = Relocation(checked.path, [])

    def portable(text: str) -> str:
        return relocation.relocated(within.relocated(text))

    target = Store(checked.storages[0])
    results = {}
    for identity, record in zip(checked.identities, _records(checked, origin, runs), strict=True):
        params = {key: portable(value) for key, value in record.params.items()}
        tags = {key: portable(value) for key, value in record.tags.items()}
        results[identity] = target.save(replace(record, params=params, tags=tags))
    for config in target.output.glob("artifacts/*/artifacts/config.yaml"):
        config.write_text(portable(config.read_text("utf-8")), "utf-8")
    report_on(checked, checked.data(results))
    _describe(checked)


def _checked_within(study: str, count: int) -> CheckedStudy:
    advice = "name your files by paths from the working directory"
    try:
        checked = check_study(Path(study), [])
    except OasError as error:
        raise OasError(f"the study does not run in its bundle; {advice}: {error}") from None
    for file in checked.files:
        if not file.is_relative_to(Path.cwd()):
            raise OasError(f"{file}: the study would read it from outside its bundle; {advice}")
    if len(checked.identities) != count:
        raise OasError(f"the study has other configurations in its bundle; {advice}")
    return checked


def _records(checked: CheckedStudy, origin: Store, runs: Sequence[Stored]) -> Iterator[Record]:
    """Their numbers and files as they were stored, under the names that they have here."""
    remaining = iter(runs)
    for configuration, run in zip(checked.configurations, remaining, strict=False):
        copy = _outside_its_sweeps(record_of(origin, run), run)
        here = bare_record(configuration, checked.sweep)
        if any(here.params.get(key) != run.params.get(key) for key in ("n", "plan", "engine")):
            raise OasError(f"{run.name}: would be another configuration in the bundle")
        tags = {**copy.tags, **here.tags}
        identity = here.identity
        if CONFIGURATION_TAG in tags:  # Its identity covers its results, and is never reused.
            identity, tags[CONFIGURATION_TAG] = copy.identity, here.identity
        text = config_text(configuration.resolved)
        files = dict(copy.files)
        files["config.yaml"] = partial(Path.write_text, data=text, encoding="utf-8")
        yield replace(copy, identity=identity, params=here.params, tags=tags, files=files)
    labels = [label for tuning in checked.searches for label in tuning.series]
    for label, run in zip(labels, remaining, strict=True):
        copy = _outside_its_sweeps(record_of(origin, run), run)
        yield replace(copy, tags={**copy.tags, **checked.sweep.tags(label)})


def _outside_its_sweeps(record: Record, run: Stored) -> Record:
    """And without what MLflow or a user has noted of it, but for its description."""
    kept = {
        key: value
        for key, value in record.tags.items()
        if key not in run.memberships and (key == NOTE_TAG or not key.startswith("mlflow."))
    }
    return replace(record, tags=kept)


def _describe(checked: CheckedStudy) -> None:
    made_with = checked.made_with
    readme = _README.format(
        title=checked.study.title,
        output=_OUTPUT,
        name=checked.path.stem,
        environment=made_with.environment,
        command=made_with.command,
    )
    installed = sorted({f"{each.name}=={each.version}" for each in distributions()}, key=str.lower)
    texts = {
        "README.md": readme,
        "requirements.txt": "\n".join([*made_with.versions, ""]),
        "environment.txt": "\n".join([*installed, ""]),
    }
    for name, text in texts.items():
        if not Path(name).exists():  # The study may read a file of that name.
            Path(name).write_text(text, "utf-8")


def _refuse_traces(draft: Path, folders: Sequence[Path]) -> None:
    """What is left of this machine's paths is in the user's own words or code."""
    named = [folder for folder in folders if folder.parent != folder]
    traces = {
        f"{spelled}{sep}" for f in named for spelled, sep in ((f, os.sep), (f.as_posix(), "/"))
    }
    files = [path for path in draft.rglob("*") if path.is_file()]
    for file in sorted(files, key=lambda path: path.is_relative_to(draft / _OUTPUT)):
        content = file.read_bytes()
        for trace in sorted(traces):
            if re.search(rb"(?<![\w.])" + re.escape(trace.encode()), content):
                name = file.relative_to(draft)
                raise OasError(f"{name}: holds the path {trace} of this machine; take it out")
