"""An SQLite store, such as the one under `output`, read without MLflow.

This takes milliseconds where importing MLflow takes seconds, works in a read-only folder, and
goes on working when a newer MLflow wants its schema upgraded.
"""

import math
import sqlite3
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from oas._errors import OasError
from oas._experiments.store.record import (
    BESIDE_TAG,
    FORMAT_TAG,
    ID_TAG,
    Stored,
    check_format,
    metric_value,
)


def sqlite_uri(path: Path) -> str:
    text = path.as_posix()
    if "?" in text or "%" in text:
        # SQLAlchemy cuts a URI at ?, and decodes % from version 2.1 on.
        if not version("sqlalchemy").startswith("2.0"):
            text = text.replace("%", "%25").replace("?", "%3F")
        elif "?" in text:
            raise OasError(f"output: {path.parent} has a ?, which SQLAlchemy 2.0 cannot open")
    return f"sqlite:///{text}"


def sqlite_path(uri: str) -> Path | None:
    if not uri.startswith("sqlite:///"):
        return None
    text = uri.removeprefix("sqlite:///").partition("?")[0]
    return Path(text if version("sqlalchemy").startswith("2.0") else unquote(text)).resolve()


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.artifacts = path.with_name("artifacts")

    def _connect(self) -> closing[sqlite3.Connection]:
        return closing(sqlite3.connect(f"{self.path.as_uri()}?mode=rw", uri=True, timeout=30))

    def _rows(self, query: str, *arguments: object) -> list[Any]:
        if not self.path.exists():
            return []
        with self._connect() as connection:
            return connection.execute(query, arguments).fetchall()

    def check_format(self) -> None:
        query = """SELECT value FROM tags WHERE key = ?
            UNION SELECT value FROM experiment_tags WHERE key = ?"""
        for (found,) in self._rows(query, FORMAT_TAG, FORMAT_TAG):
            check_format(found, str(self.path))

    def experiment(self, name: str) -> tuple[str | None, dict[str, str]]:
        for (number,) in self._rows("SELECT experiment_id FROM experiments WHERE name = ?", name):
            query = "SELECT key, value FROM experiment_tags WHERE experiment_id = ?"
            return str(number), dict(self._rows(query, number))
        return None, {}

    def runs(self, experiment: str | None, identity: str | None) -> list[tuple[str, Stored]]:
        """The runs of oas that are not deleted, newest first, each with its status."""
        heads = self._rows(
            """SELECT run_uuid, runs.name, artifact_uri, start_time, status
            FROM tags JOIN runs USING (run_uuid) JOIN experiments USING (experiment_id)
            WHERE key = ? AND value = coalesce(?, value) AND value != ''
                AND runs.lifecycle_stage = 'active'
                AND experiments.name = coalesce(?, experiments.name)
            ORDER BY start_time DESC""",
            ID_TAG,
            identity,
            experiment,
        )
        if not heads:
            return []
        with self._connect() as connection:
            return [(status, _stored(connection, *head)) for *head, status in heads]

    def curve(self, run_id: str, metric: str) -> dict[int, float]:
        query = "SELECT step, value, is_nan FROM metrics WHERE run_uuid = ? AND key = ?"
        points = self._rows(query, run_id, metric)
        return {step: math.nan if is_nan else metric_value(value) for step, value, is_nan in points}

    def folder_of(self, run_id: str) -> Path:
        return self.artifacts / run_id / "artifacts"

    def keep_beside(self, *run_ids: str) -> None:
        """Tell MLflow that these runs' artifacts are beside the database."""
        with self._connect() as connection, connection:
            connection.executemany(
                "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?",
                [(self.folder_of(run_id).as_uri(), run_id) for run_id in run_ids],
            )

    def follow_move(self) -> None:
        """MLflow keeps absolute artifact paths. Point ours to where the folder is now."""
        root = self.artifacts.as_uri()
        query = "SELECT run_uuid FROM runs WHERE instr(artifact_uri, ?) != 1"
        if moved := [run for (run,) in self._rows(query, root) if self.folder_of(run).is_dir()]:
            self.keep_beside(*moved)
        ours = """artifact_location != ?
            AND experiment_id IN (SELECT experiment_id FROM experiment_tags WHERE key = ?)"""
        if self._rows(f"SELECT 1 FROM experiments WHERE {ours}", root, BESIDE_TAG):
            with self._connect() as connection, connection:
                change = f"UPDATE experiments SET artifact_location = ? WHERE {ours}"
                connection.execute(change, (root, root, BESIDE_TAG))

    def forget_place(self) -> None:
        """Leave no absolute path in the file. `follow_move` fills them in where it is opened."""
        with self._connect() as connection:
            with connection:
                connection.execute(
                    "UPDATE runs SET artifact_uri = 'artifacts/' || run_uuid || '/artifacts'"
                )
                connection.execute("UPDATE experiments SET artifact_location = 'artifacts'")
            connection.execute("VACUUM")  # Else the old rows would still be in the file.


def _stored(connection: sqlite3.Connection, run_id: str, name: str, *rest: Any) -> Stored:
    def rows(columns: str, table: str) -> sqlite3.Cursor:
        return connection.execute(f"SELECT {columns} FROM {table} WHERE run_uuid = ?", (run_id,))

    metrics = {
        key: math.nan if is_nan else metric_value(value)
        for key, value, is_nan in rows("key, value, is_nan", "latest_metrics")
    }
    params, tags = (dict(rows("key, value", table)) for table in ("params", "tags"))
    return Stored(run_id, name, params, metrics, tags, *rest)
