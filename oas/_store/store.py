"""One MLflow run per identity, whatever crashes and however many commands share the store."""

import os
import re
import shlex
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from oas._config.schema import Place
from oas._errors import OasError, describe
from oas._store.database import Database, sqlite_uri
from oas._store.record import BESIDE_TAG, ID_TAG, SWEEP_PREFIX, Record, Stored

if TYPE_CHECKING:
    from oas._store.client import Client

WRITING = threading.Lock()
"""Held while a run is being logged. Whoever ends the process early takes it first."""


class Store:
    """`output/mlflow.db`, or the server in `tracking.uri` or MLFLOW_TRACKING_URI."""

    def __init__(self, place: Place, writing: bool = True) -> None:
        self.output = Path(place.output).expanduser().resolve()
        self._experiment, self._writing = place.tracking.experiment, writing
        self._database = Database(self.output)
        uri = place.tracking.uri or os.environ.get("MLFLOW_TRACKING_URI")
        self._uri = uri or sqlite_uri(self._database.path)
        self._is_local = self._uri == sqlite_uri(self._database.path)
        self._is_server = "sql" not in self._uri.partition(":")[0]
        if writing:
            try:
                self.output.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=self.output).close()
            except OSError as error:
                cause = "it is a file" if self.output.is_file() else error.strerror
                raise OasError(
                    f"output: {place.output} must be a writable folder: {cause}"
                ) from None
        elif self._is_local and not self._database.path.is_file():
            raise OasError(f"output: {place.output} holds no mlflow.db; run a sweep into it first")
        if self._is_local:
            with self.faults_explained():
                self._database.check_format()
                if os.access(self._database.path, os.W_OK) and os.access(self.output, os.W_OK):
                    self._database.follow_move()

    @property
    def _shown_uri(self) -> str:
        return re.sub(r"//[^/]*@", "//", self._uri) if not self._is_local else self._uri

    @property
    def where(self) -> str:
        return f"output: {self.output}" if self._is_local else f"tracking.uri: {self._shown_uri}"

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
            on_disk = self._is_local or getattr(error, "errno", None)
            where = f"output: {self.output}" if on_disk else f"tracking.uri: {self._shown_uri}"
            cause = re.sub(r"//[^/\s]*@", "//", describe(root))[:400]
            hint = "; once it works, the same command logs what was computed" * self._writing
            raise OasError(f"{where} failed ({cause}){hint}") from None

    @cached_property
    def _lock(self) -> FileLock:
        return FileLock(self.output / ".lock")

    @cached_property
    def _client(self) -> "Client":
        from oas._store import client

        if self._is_local and not self._database.path.exists():
            with self._lock:
                # Built aside, as a kill during its migrations would leave it unusable for good.
                if not self._database.path.exists():
                    with self._scratch() as folder:
                        client.create_database(sqlite_uri(folder / "mlflow.db"))
                        # A copy, as MLflow keeps the draft open.
                        shutil.copyfile(folder / "mlflow.db", folder / "complete")
                        (folder / "complete").replace(self._database.path)
        artifacts = None if self._is_server else self._database.artifacts.as_uri()
        tags = {BESIDE_TAG: "true"} if self._is_local else {}
        return client.Client(self._uri, self._experiment, artifacts, tags)

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """An empty folder for the holder of the lock. It also clears what a killed one left."""
        root = self.output / ".scratch"
        root.mkdir(exist_ok=True)
        try:
            yield Path(tempfile.mkdtemp(dir=root))
        finally:
            shutil.rmtree(root, ignore_errors=True)

    def _runs(self, identity: str | None) -> list[tuple[str, Stored]]:
        if self._is_local:
            return self._database.runs(self._experiment if identity else None, identity)
        return self._client.runs(identity)

    def prepare(self) -> None:
        """Do the slow part of the first `save` now."""
        with self.faults_explained():
            self._client.experiment_id()

    def all(self) -> list[Stored]:
        """Every finished run, oldest first."""
        with self.faults_explained():
            finished = [run for status, run in reversed(self._runs(None)) if status == "FINISHED"]
        return list({run.tags[ID_TAG]: run for run in finished}.values())

    def find(self, identity: str) -> Stored | None:
        with self.faults_explained():
            runs = self._runs(identity)
            if len(runs) > 1:  # A kill came between logging a run and retiring the one before.
                with self._lock:
                    return self._settle(identity)
        return next((run for status, run in runs if status == "FINISHED"), None)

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
            client = self._client
            with self._lock:
                if (finished := self._settle(record.identity)) and not replace:
                    self.join_sweeps(finished, record.tags)
                    return finished
                with self._scratch() as folder:
                    for name, write in record.files.items():
                        write(folder / name)
                    with WRITING:
                        stored = client.log(record, folder)
                if finished:
                    self._settle(record.identity, keep=stored)
                    self.join_sweeps(stored, finished.tags)
                return stored

    def join_sweeps(self, run: Stored, tags: Mapping[str, str]) -> None:
        """Make a stored run part of the sweeps that the tags name."""
        with self.faults_explained():
            for key, series in tags.items():
                if key.startswith(SWEEP_PREFIX) and key not in run.tags:
                    with self._lock:
                        self._client.tag(run.run_id, key, series)

    def read(self, run: Stored, name: str) -> bytes:
        path = self._database.artifacts / run.run_id / "artifacts" / name
        with self.faults_explained():
            return path.read_bytes() if path.is_file() else self._client.download(run.run_id, name)

    def how_to_browse(self) -> str:
        with self.faults_explained():
            local = self._database.experiment_id(self._experiment) if self._is_local else None
            number = local or self._client.experiment_id()
        # A new browser opens any experiment on traces of language models, unless the link says so.
        page = f"#/experiments/{number}/runs?workflowType=machine_learning"
        if self._is_server:
            return f"{self._shown_uri.rstrip('/')}/{page}"
        command = [sys.executable, "-m", "mlflow", "ui", "--backend-store-uri", self._shown_uri]
        chosen = os.environ.get("MLFLOW_DISABLE_TELEMETRY", "true")
        setting = "" if os.name == "nt" else f"MLFLOW_DISABLE_TELEMETRY={shlex.quote(chosen)} "
        return f"{setting}{shlex.join(command)}\n  then open http://127.0.0.1:5000/{page}"
