"""A store in a database server, such as PostgreSQL, as far as MLflow does not look after it."""

import threading
from collections.abc import Iterator
from concurrent.futures import Future, TimeoutError
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from oas._experiments.store.record import FORMAT_TAG

NotAllowed = DBAPIError
_CONNECT_SECONDS = 8
# Locks of the server's own, since commands on different machines share no file.
_LOCKS = {
    "postgresql": "SELECT pg_advisory_lock(7299443)",
    "mysql": "SELECT GET_LOCK('oas', 600)",
    "mariadb": "SELECT GET_LOCK('oas', 600)",
}


@contextmanager
def sole_connection(uri: str) -> Iterator[Connection]:
    """While it is open, no other command creates MLflow's tables or sees them half made."""
    with _connect(uri) as connection:  # Closing it releases the lock.
        if connection.dialect.name in _LOCKS:
            connection.execute(text(_LOCKS[connection.dialect.name]))
        yield connection


def _connect(uri: str) -> Connection:
    """MLflow would try for minutes, and the drivers have no timeout in common."""
    engine = sqlalchemy.create_engine(
        uri, poolclass=sqlalchemy.NullPool, isolation_level="AUTOCOMMIT"
    )
    outcome: Future[Connection] = Future()

    def connect() -> None:
        try:
            outcome.set_result(engine.connect())
        except Exception as error:
            outcome.set_exception(error)

    if engine.dialect.name == "sqlite":  # Its connections must stay in their thread.
        return engine.connect()
    threading.Thread(target=connect, daemon=True).start()
    try:
        return outcome.result(_CONNECT_SECONDS)
    except TimeoutError:
        pass
    raise ConnectionError(f"no answer within {_CONNECT_SECONDS} s")


def has_tables(connection: Connection) -> bool:
    return sqlalchemy.inspect(connection).has_table("experiments")


def follow_move(connection: Connection, artifacts: Path) -> None:
    """Point MLflow to this folder for the runs that are in it, and for their experiments."""
    runs = sqlalchemy.table(
        "runs", *map(sqlalchemy.column, ["run_uuid", "experiment_id", "artifact_uri"])
    )
    experiments = sqlalchemy.table(
        "experiments", *map(sqlalchemy.column, ["experiment_id", "artifact_location"])
    )
    tags = sqlalchemy.table("experiment_tags", *map(sqlalchemy.column, ["experiment_id", "key"]))
    ours = sqlalchemy.select(tags.c.experiment_id).where(tags.c.key == FORMAT_TAG)
    elsewhere = runs.select().where(
        runs.c.artifact_uri.startswith("file:"),
        ~runs.c.artifact_uri.startswith(f"{artifacts.as_uri()}/", autoescape=True),
    )
    for run, experiment, _ in connection.execute(elsewhere).all():
        folder = artifacts / run / "artifacts"
        if folder.is_dir():
            # The experiment first, so that the next command finishes an interrupted move.
            connection.execute(
                experiments.update()
                .where(experiments.c.experiment_id == experiment)
                .where(experiments.c.experiment_id.in_(ours))
                .values(artifact_location=artifacts.as_uri())
            )
            change = runs.update().where(runs.c.run_uuid == run)
            connection.execute(change.values(artifact_uri=folder.as_uri()))
