"""One MLflow run per identity, whatever crashes and however many commands share the store."""

import dataclasses
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlparse
from urllib.request import url2pathname

from filelock import FileLock

from oas._command_line import command_line, for_this_python
from oas._config.schema import Place
from oas._errors import OasError, describe
from oas._store.database import Database, sqlite_path, sqlite_uri
from oas._store.record import BESIDE_TAG, CONTENT, ID_TAG, PROBLEM_TAG, SWEEP_PREFIX, Record, Stored

if TYPE_CHECKING:
    from oas._store.client import Client

WRITING = threading.Lock()
"""Held while a run is being logged. Whoever ends the process early takes it first."""


class Store:
    """`output/mlflow.db`, or the database or server in `tracking.uri` or MLFLOW_TRACKING_URI."""

    def __init__(self, place: Place, writing: bool = True) -> None:
        self.output = Path(place.output).expanduser().resolve()
        self._place, self._experiment, self._writing = place, place.tracking.experiment, writing
        own = self.output / "mlflow.db"
        is_named = not writing and "output" in place.model_fields_set and own.is_file()
        uri = place.tracking.uri or (None if is_named else os.environ.get("MLFLOW_TRACKING_URI"))
        self._uri = uri or sqlite_uri(own)
        path = sqlite_path(uri) if uri else own
        self._database = Database(path) if path else None
        self._is_own = path == own
        self._is_server = "sql" not in self._uri.partition(":")[0]
        self._home = path.parent if path else self.output
        if writing:
            _require_writable("output", place.output, self.output)
            _require_writable("tracking.uri", str(self._home), self._home)
        elif path and not path.is_file():
            raise OasError(f"{self.where} holds no mlflow.db; run a sweep into it first")
        if self._database:
            with self.faults_explained():
                self._database.check_format()
                if os.access(self._database.path, os.W_OK) and os.access(self._home, os.W_OK):
                    self._database.follow_move()

    @property
    def _shown_uri(self) -> str:
        return self._uri if self._database else re.sub(r"//[^/]*@", "//", self._uri)

    @property
    def where(self) -> str:
        if self._is_own:
            return f"output: {self._place.output}"
        return f"tracking.uri: {self._shown_uri}"

    def command(self, module: str, *arguments: str) -> str:
        """A command line that reads this store. It never shows a password."""
        keys = {"output": self._place.output}
        keys |= {"tracking.experiment": self._experiment} if self._experiment != "oas" else {}
        note = ""
        if self._shown_uri != self._uri and self._uri == os.environ.get("MLFLOW_TRACKING_URI"):
            if (self.output / "mlflow.db").exists():  # Naming it would choose that store.
                del keys["output"]
        elif not self._is_own:
            keys["tracking.uri"] = self._shown_uri
            note = "\n  with your login put into tracking.uri" * (self._shown_uri != self._uri)
        words = [*arguments, *(f"{key}={value}" for key, value in keys.items())]
        return for_this_python(command_line(module, words)) + note

    @contextmanager
    def faults_explained(self) -> Iterator[None]:
        try:
            yield
        except OasError:
            raise
        except Exception as error:  # MLflow lets the errors of its many back ends through.
            root: BaseException = error
            while inner := root.__cause__ or root.__context__:
                root = inner
            where = f"output: {self.output}" if getattr(error, "errno", None) else self.where
            cause = re.sub(r"//[^/\s]*@", "//", describe(root))[:400]
            hint = "; once it works, the same command logs what was computed" * self._writing
            raise OasError(f"{where} failed ({cause}){hint}") from None

    @cached_property
    def _lock(self) -> FileLock:
        return FileLock(self._home / ".lock")

    @cached_property
    def _client(self) -> "Client":
        from oas._store import client

        if (database := self._database) and not database.path.exists():
            with self._lock:
                # Built aside, as a kill during its migrations would leave it unusable for good.
                if not database.path.exists():
                    with self._scratch() as folder:
                        client.create_database(sqlite_uri(folder / "mlflow.db"))
                        # A copy, as MLflow keeps the draft open.
                        shutil.copyfile(folder / "mlflow.db", folder / "complete")
                        (folder / "complete").replace(database.path)
        artifacts = None if self._is_server else (self._home / "artifacts").as_uri()
        tags = {BESIDE_TAG: "true"} if database else {}
        return client.Client(self._uri, self._experiment, artifacts, tags)

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """An empty folder for the holder of the lock. It also clears what a killed one left."""
        folder = self._home / ".scratch"
        folder.mkdir(exist_ok=True)
        try:
            yield Path(tempfile.mkdtemp(dir=folder))
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _runs(self, identity: str | None) -> list[tuple[str, Stored]]:
        if not self._database:
            return self._client.runs(identity)
        is_chosen = "experiment" in self._place.tracking.model_fields_set or not self._is_own
        return self._database.runs(self._experiment if identity or is_chosen else None, identity)

    def prepare(self) -> None:
        """Do the slow part of the first `save` now."""
        with self.faults_explained():
            if (location := self._client.foreign_location()) and not self._database:
                raise OasError(
                    f"tracking.experiment={self._experiment}: keeps its artifacts in {location}, "
                    "which is not this output's; use an MLflow server, or another experiment"
                )

    def all(self) -> list[Stored]:
        """Every finished run, oldest first."""
        with self.faults_explained():
            finished = [run for status, run in reversed(self._runs(None)) if status == "FINISHED"]
            is_chosen = "experiment" in self._place.tracking.model_fields_set
            if is_chosen and not finished and self._experiment_id() is None:
                raise OasError(f"tracking.experiment: {self._experiment!r} is not in {self.where}")
        return list({run.tags[ID_TAG]: run for run in finished}.values())

    def _experiment_id(self) -> str | None:
        if self._database:
            return self._database.experiment_id(self._experiment)
        return self._client.experiment_id()

    def find(self, identity: str, files: Iterable[str] = ()) -> Stored | None:
        """The finished run of an identity, provided that it still has these artifacts."""
        with self.faults_explained():
            runs = self._runs(identity)
            found = next((run for status, run in runs if status == "FINISHED"), None)
            if len(runs) > 1:  # A kill came between logging a run and retiring the one before.
                with self._lock:
                    found = self._settle(identity)
            return found if found and self._has(found, files) else None

    def _folder(self, run: Stored) -> Path | None:
        """Of its artifacts, unless only MLflow can reach them."""
        if self._database and (beside := self._database.folder_of(run.run_id)).is_dir():
            return beside
        parts = urlparse(run.artifacts)
        return Path(url2pathname(parts.path)) if parts.scheme == "file" else None

    def _has(self, run: Stored, files: Iterable[str]) -> bool:
        if folder := self._folder(run):
            return all(os.access(folder / name, os.R_OK) for name in files)
        if not self._is_server and run.artifacts.startswith("mlflow-artifacts:"):
            return True  # A server logged it, and only that server can tell.
        return not files or set(files) <= set(self._client.files(run.run_id))

    def _settle(self, identity: str, keep: Stored | None = None) -> Stored | None:
        """Retire an identity's runs but for `keep` and the newest finished one, and return that."""
        runs = self._runs(identity)
        finished = next((run for status, run in runs if status == "FINISHED"), None)
        for status, run in runs:
            if run is not finished and not (keep and run.run_id == keep.run_id):
                self._client.retire(run.run_id, status)
        return finished

    def save(self, record: Record, replace: bool = False) -> Stored:
        """Log a record, unless a finished run has its identity and is not to be replaced."""
        with self.faults_explained():
            self.prepare()
            with self._lock:
                finished = self._settle(record.identity)
                if finished and not replace and self._has(finished, record.files):
                    return self.join_sweeps(finished, record.tags)
                with self._scratch() as folder:
                    for name, write in record.files.items():
                        write(folder / name)
                    with WRITING:
                        stored = self._client.log(record, folder, self._place_artifacts)
                if finished:
                    self._settle(record.identity, keep=stored)
                    self.join_sweeps(stored, finished.tags)
                return stored

    def _place_artifacts(self, run_id: str) -> None:
        if self._database and self._client.foreign_location():
            self._database.keep_beside(run_id)

    def join_sweeps(self, run: Stored, tags: Mapping[str, str]) -> Stored:
        """Make a stored run part of the sweeps that the tags name, and label its content."""
        new = {k: v for k, v in tags.items() if k.startswith(SWEEP_PREFIX) and k not in run.tags}
        if CONTENT.search(tags.get(PROBLEM_TAG, "")) and not CONTENT.search(run.problem):
            new[PROBLEM_TAG] = tags[PROBLEM_TAG]
        with self.faults_explained():
            for key, value in new.items():
                with self._lock:
                    self._client.tag(run.run_id, key, value)
        return dataclasses.replace(run, tags={**run.tags, **new})

    def read(self, run: Stored, name: str) -> bytes:
        folder = self._folder(run)
        if folder and not (folder / name).is_file():
            raise OasError(
                f"{folder / name}: is gone; repeat the sweep of {run.name} to restore it"
            )
        with self.faults_explained():
            return (
                (folder / name).read_bytes() if folder else self._client.download(run.run_id, name)
            )

    def how_to_browse(self) -> str:
        with self.faults_explained():
            number = self._experiment_id()
        # A new browser opens any experiment on traces of language models, unless the link says so.
        page = f"#/experiments/{number}/runs?workflowType=machine_learning"
        if self._is_server:
            return f"{self._shown_uri.rstrip('/')}/{page}"
        command = for_this_python(
            command_line("mlflow", ["ui", "--backend-store-uri", self._shown_uri])
        )
        return f"{command}\n  then open http://127.0.0.1:5000/{page}"


def _require_writable(key: str, typed: str, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise OasError(f"{key}: {typed} must be a writable folder: {cause}") from None
