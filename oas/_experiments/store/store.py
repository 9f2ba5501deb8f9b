"""One MLflow run per identity, whatever crashes and however many commands share the store."""

import dataclasses
import os
import shutil
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlparse
from urllib.request import url2pathname

from filelock import FileLock

from oas._errors import OasError, describe
from oas._experiments.config.schema import Storage
from oas._experiments.store.database import Database, sqlite_uri
from oas._experiments.store.location import Location
from oas._experiments.store.record import (
    BESIDE_TAG,
    COLOUR_TAG,
    CONTENT,
    ID_TAG,
    ORDER_TAG,
    PROBLEM_TAG,
    Record,
    Stored,
)
from oas._input.terminal.logins import without_logins

if TYPE_CHECKING:
    from oas._experiments.store.client import Client

WRITING = threading.Lock()
"""Held while a run is being logged. Whoever ends the process early takes it first."""


class Store:
    def __init__(self, storage: Storage, writing: bool = True, follows_move: bool = True) -> None:
        """With `follows_move`, even a reader tells MLflow where a moved store's files are now."""
        self._follows_move = follows_move
        self.location = location = Location(storage, writing)
        self.output = location.output
        self._home = location.home
        self._writing = writing
        self._experiment = location.experiment
        self._artifacts = location.home / "artifacts"
        self._database = Database(location.file) if location.file else None
        if self._database:
            with self.faults_explained():
                self._database.check_format()
                is_writable = all(
                    os.access(path, os.W_OK) for path in (self._database.path, self._home)
                )
                if follows_move and is_writable:
                    self._database.follow_move()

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
            where = f"output: {self.output}" if getattr(error, "errno", None) else self.location
            cause = without_logins(describe(root))
            hint = (
                "; once it works, the same command logs what was computed" if self._writing else ""
            )
            raise OasError(f"{where} failed ({cause}){hint}") from None

    @cached_property
    def _lock(self) -> FileLock:
        return FileLock(self._home / ".lock")

    @cached_property
    def _client(self) -> "Client":
        if self.location.is_server:
            return self._new_client(artifacts=None)
        if self._database:
            self._create_if_missing(self._database)
            return self._new_client(self._artifacts)
        from oas._experiments.store import sql_server

        with sql_server.sole_connection(self.location.uri) as connection:
            if sql_server.has_tables(connection):
                with suppress(sql_server.NotAllowed):  # A reader finds the files all the same.
                    if self._follows_move:
                        sql_server.follow_move(connection, self._artifacts)
            elif not self._writing:
                raise OasError(f"{self.location} holds no results; run a sweep into it first")
            return self._new_client(self._artifacts)

    def _new_client(self, artifacts: Path | None) -> "Client":
        """A new client, which creates the tables of an empty database."""
        from oas._experiments.store.client import Client

        root = artifacts.as_uri() if artifacts else None
        tags = {BESIDE_TAG: "true"} if self._database else {}
        return Client(self.location.uri, self._experiment, root, tags)

    def _create_if_missing(self, database: Database) -> None:
        """The database is built aside, as a kill during its migrations would leave it unusable."""
        from oas._experiments.store.client import create_database

        if database.path.exists():
            return
        with self._lock:
            if database.path.exists():  # Another command was first.
                return
            with self._scratch() as folder:
                create_database(sqlite_uri(folder / "mlflow.db"))
                # A copy, as MLflow keeps the draft open.
                shutil.copyfile(folder / "mlflow.db", folder / "complete")
                (folder / "complete").replace(database.path)

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """An empty folder for the holder of the lock. It also clears what a killed one left."""
        folder = self._home / ".scratch"
        folder.mkdir(exist_ok=True)
        try:
            yield Path(tempfile.mkdtemp(dir=folder))
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _runs(
        self, identity: str | None, every_experiment: bool = False
    ) -> list[tuple[str, Stored]]:
        if not self._database:
            return self._client.runs(identity)
        is_chosen = self.location.names_experiment or not self.location.is_own
        return self._database.runs(
            None if every_experiment and not is_chosen else self._experiment, identity
        )

    def prepare(self) -> None:
        """Do the slow part of the first `save` now."""
        with self.faults_explained():
            location = self._client.foreign_location()
            if location and not self._database:
                raise OasError(
                    f"tracking.experiment={self._experiment}: keeps its artifacts in {location}, "
                    "which is not this output's; use an MLflow server, or another experiment"
                )

    def all(self, every_experiment: bool = True) -> list[Stored]:
        """Every finished run, oldest first. Only an `output` is read beyond one experiment."""
        with self.faults_explained():
            runs = self._runs(None, every_experiment)
            finished = [run for status, run in reversed(runs) if status == "FINISHED"]
            if self.location.names_experiment and not finished and self.experiment()[0] is None:
                raise OasError(
                    f"tracking.experiment: {self._experiment!r} is not in {self.location}"
                )
        return list({run.tags[ID_TAG]: run for run in finished}.values())

    def find(self, identity: str, files: Iterable[str] = ()) -> Stored | None:
        """The finished run of an identity, provided that it still has these artifacts."""
        with self.faults_explained():
            runs = self._runs(identity)
            found = next((run for status, run in runs if status == "FINISHED"), None)
            if len(runs) > 1:  # A kill came between logging a run and retiring the one before.
                with self._lock:
                    found = self._settle(identity)
            return found if found and self.has(found, files) else None

    def _folder(self, run: Stored) -> Path | None:
        """The folder of the run's artifacts, unless only MLflow can reach them."""
        beside = self._artifacts / run.run_id / "artifacts"
        if not self.location.is_server and beside.is_dir():
            return beside
        parts = urlparse(run.artifacts)
        return Path(url2pathname(parts.path)) if parts.scheme == "file" else None

    def has(self, run: Stored, files: Iterable[str]) -> bool:
        if folder := self._folder(run):
            return all(os.access(folder / name, os.R_OK) for name in files)
        if not self.location.is_server and run.artifacts.startswith("mlflow-artifacts:"):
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
                if finished and not replace and self.has(finished, record.files):
                    return self.join(finished, record)
                with self._scratch() as folder:
                    for name, write in record.files.items():
                        (folder / name).parent.mkdir(parents=True, exist_ok=True)
                        write(folder / name)
                    with WRITING:
                        stored = self._client.log(record, folder, self._place_artifacts)
                if finished:
                    self._settle(record.identity, keep=stored)
                    as_before = dataclasses.replace(record, tags=finished.memberships)
                    stored = self.join(stored, as_before)
                return stored

    def _place_artifacts(self, run_id: str) -> None:
        if self._database and self._client.foreign_location():
            self._database.keep_beside(run_id)

    def join(self, run: Stored, record: Record) -> Stored:
        """Make a stored run part of the record's sweep, and give it what the sweep's view needs."""
        tags = {ORDER_TAG: record.sort_key, **record.tags}
        renewed = [COLOUR_TAG] if CONTENT.search(run.problem) else [COLOUR_TAG, PROBLEM_TAG]
        new = {k: v for k, v in tags.items() if k not in run.tags}
        new |= {k: tags[k] for k in renewed if new and k in tags}
        metrics = {k: v for k, v in record.sortable_params.items() if k not in run.metrics}
        metrics = {k: v for k, v in metrics.items() if run.params.get(k) == record.params[k]}
        if new or metrics:
            with self.faults_explained(), self._lock:
                self._client.add(run.run_id, new, metrics)
        return dataclasses.replace(
            run, tags={**run.tags, **new}, metrics={**run.metrics, **metrics}
        )

    def files(self, run: Stored) -> list[str]:
        with self.faults_explained():
            folder = self._folder(run)
            if folder is None:
                return self._client.files(run.run_id)
            paths = sorted(path for path in folder.rglob("*") if path.is_file())
            return [path.relative_to(folder).as_posix() for path in paths]

    def curve(self, run: Stored, metric: str) -> dict[int, float]:
        """By step."""
        with self.faults_explained():
            return (self._database or self._client).curve(run.run_id, metric)

    def read(self, run: Stored, name: str) -> bytes:
        folder = self._folder(run)
        if folder and not (folder / name).is_file():
            raise OasError(
                f"{folder / name}: is missing; repeat the sweep of {run.name} with fresh=true"
            )
        with self.faults_explained():
            return (
                (folder / name).read_bytes() if folder else self._client.download(run.run_id, name)
            )

    def experiment(self) -> tuple[str | None, Mapping[str, str]]:
        """The experiment's id and its tags."""
        with self.faults_explained():
            if self._database:
                return self._database.experiment(self._experiment)
            return self._client.experiment_id(), self._client.experiment_tags()

    def tag_experiment(self, key: str, value: str) -> None:
        with self.faults_explained(), self._lock:
            self._client.tag_experiment(key, value)
