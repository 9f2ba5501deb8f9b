"""The SQLite file under `output`, read without MLflow.

This takes milliseconds where importing MLflow takes seconds, works in a read-only folder, and
goes on working when a newer MLflow wants its schema upgraded.
"""

import math
import sqlite3
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

from oas._errors import OasError
from oas._store.record import BESIDE_TAG, FORMAT_TAG, ID_TAG, Stored, check_format, metric_value


def sqlite_uri(path: Path) -> str:
    text = path.as_posix()
    if "?" in text or "%" in text:
        # SQLAlchemy cuts a URI at ?, and decodes % from version 2.1 on.
        if not version("sqlalchemy").startswith("2.0"):
            text = text.replace("%", "%25").replace("?", "%3F")
        elif "?" in text:
            raise OasError(f"output: {path.parent} has a ?, which SQLAlchemy 2.0 cannot open")
    return f"sqlite:///{text}"


class Database:
    def __init__(self, output: Path) -> None:
        self.path = output / "mlflow.db"
        self.artifacts = output / "artifacts"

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

    def experiment_id(self, name: str) -> str | None:
        rows = self._rows("SELECT experiment_id FROM experiments WHERE name = ?", name)
        return str(rows[0][0]) if rows else None

    def runs(self, experiment: str | None, identity: str | None) -> list[tuple[str, Stored]]:
        """The runs of oas that are not deleted, newest first, each with its status."""
        heads = self._rows(
            """SELECT run_uuid, runs.name, status
            FROM tags JOIN runs USING (run_uuid) JOIN experiments USING (experiment_id)
            WHERE key = ? AND value = coalesce(?, value) AND runs.lifecycle_stage = 'active'
                AND experiments.name = coalesce(?, experiments.name)
            ORDER BY start_time DESC""",
            ID_TAG,
            identity,
            experiment,
        )
        if not heads:
            return []
        with self._connect() as connection:
            return [(status, _stored(connection, run_id, name)) for run_id, name, status in heads]

    def follow_move(self) -> None:
        """MLflow keeps absolute artifact paths. Point ours to where the folder is now."""
        root = self.artifacts.as_uri()
        moved = self._rows(
            """SELECT experiment_id FROM experiments JOIN experiment_tags USING (experiment_id)
            WHERE key = ? AND artifact_location != ?""",
            BESIDE_TAG,
            root,
        )
        for (experiment,) in moved:
            with self._connect() as connection, connection:
                for change in (
                    "experiments SET artifact_location = ?",
                    "runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts'",
                ):
                    connection.execute(
                        f"UPDATE {change} WHERE experiment_id = ?", (root, experiment)
                    )


def _stored(connection: sqlite3.Connection, run_id: str, name: str) -> Stored:
    def rows(columns: str, table: str) -> sqlite3.Cursor:
        return connection.execute(f"SELECT {columns} FROM {table} WHERE run_uuid = ?", (run_id,))

    metrics = {
        key: math.nan if is_nan else metric_value(value)
        for key, value, is_nan in rows("key, value, is_nan", "latest_metrics")
    }
    params, tags = (dict(rows("key, value", table)) for table in ("params", "tags"))
    return Stored(run_id, name, params, metrics, tags)
