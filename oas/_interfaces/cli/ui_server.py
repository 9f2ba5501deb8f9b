"""Running MLflow's UI for as long as a command lasts."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlparse

import psutil

from oas._errors import OasError
from oas._experiments.store.store import Store
from oas._input.terminal.logins import without_logins
from oas._interfaces.cli.browsing import HOST, address_at, marker

_MOST_SECONDS = 120


@contextmanager
def serving(store: Store, port: int) -> Iterator[subprocess.Popen[bytes]]:
    """Start the UI, and yield its process once it answers."""
    environment = {"MLFLOW_DISABLE_TELEMETRY": "true", **os.environ}
    environment["MLFLOW_SERVER_ENABLE_JOB_EXECUTION"] = "false"
    environment["MLFLOW_BACKEND_STORE_URI"] = store.location.uri  # Others can read arguments.
    command = [
        sys.executable,
        "-m",
        "oas._interfaces.cli.ui_guard",
        "--host",
        HOST,
        "--port",
        str(port),
    ]
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            deadline = time.monotonic() + _MOST_SECONDS
            while server.poll() is None and not _answers(port):
                if time.monotonic() > deadline:
                    raise OasError(
                        f"{store.location}: MLflow's UI gave no answer at {address_at(port)} in "
                        f"{_MOST_SECONDS} s; check the MLFLOW_* variables that you have set"
                    )
                time.sleep(0.1)
            if server.poll() is None:
                with suppress(OSError):  # In a read-only folder, sweeps print no link to it.
                    me = psutil.Process()
                    marker(store).write_text(
                        json.dumps([me.pid, me.create_time(), address_at(port)])
                    )
                yield server
            log.seek(0)
            lines = log.read().decode(errors="replace").strip().splitlines() or ["no message"]
            cause = next((line for line in lines if "rror" in line or "ERROR" in line), lines[-1])
            raise OasError(f"{store.location}: MLflow's UI ended ({without_logins(cause)[:400]})")
        finally:
            server.communicate()  # Closing its input ends it.
            with suppress(OSError):
                marker(store).unlink()


def _answers(port: int) -> bool:
    connection = HTTPConnection(HOST, port, timeout=2)
    with closing(connection), suppress(OSError, HTTPException):
        connection.request("GET", urlparse(address_at(port)).path + "/health")
        return connection.getresponse().status == 200
    return False
