"""Which store the keys `output` and `tracking` mean, and how to name it to the user."""

import os
import re
import tempfile
from pathlib import Path
from urllib.parse import quote

from oas._errors import OasError
from oas._experiments.config.schema import Storage, Tracking
from oas._experiments.store.database import sqlite_path, sqlite_uri
from oas._input.terminal.command_line import command_line, for_this_python
from oas._input.terminal.logins import login_of, without_login


class Location:
    """`output/mlflow.db`, or the database or server in `tracking.uri` or MLFLOW_TRACKING_URI."""

    def __init__(self, storage: Storage, writing: bool) -> None:
        self._typed_output = storage.output
        self.output = Path(storage.output).expanduser().resolve()
        self.experiment = storage.tracking.experiment
        self.names_experiment = "experiment" in storage.tracking.model_fields_set
        own = self.output / "mlflow.db"
        is_named = not writing and "output" in storage.model_fields_set and own.is_file()
        uri = storage.tracking.uri or (None if is_named else os.environ.get("MLFLOW_TRACKING_URI"))
        self.uri = uri or sqlite_uri(own)
        self.file = sqlite_path(uri) if uri else own
        self.shown_uri = self.uri if self.file else without_login(self.uri)
        self.is_own = self.file == own
        self.is_server = "sql" not in self.uri.partition(":")[0]
        self._check_login()
        self.home = self.file.parent if self.file else self.output
        """Where the lock is, and the artifacts unless a server keeps them."""
        if writing:
            _require_writable("output", storage.output, self.output)
            _require_writable("tracking.uri", str(self.home), self.home)
        elif self.file and not self.file.is_file():
            raise OasError(f"{self} holds no mlflow.db; run a sweep into it first")

    @property
    def storage(self) -> Storage:
        """Keys that mean this store in any working directory and environment."""
        uri = sqlite_uri(self.file) if self.file else self.uri
        tracking = Tracking(uri=uri, experiment=self.experiment)
        return Storage(output=str(self.output), tracking=tracking)

    def _check_login(self) -> None:
        """A part of such a password would be taken for the host, and shown in an error."""
        forbidden = "/?#" if self.is_server else "@"
        _, _, password = login_of(self.uri).partition(":")
        if any(sign in password for sign in forbidden):
            spelled = ", ".join(f"{sign} as {quote(sign, safe='')}" for sign in forbidden)
            raise OasError(f"{self}: in its password, write {spelled}")
        if not self.is_server and not self.file and _takes_parameters_for_a_login(self.uri):
            place = without_login(self.uri.partition("?")[0])
            raise OasError(f"tracking.uri: {place}: after its ?, write @ as %40")

    def __str__(self) -> str:
        return f"output: {self._typed_output}" if self.is_own else f"tracking.uri: {self.shown_uri}"

    def command(self, module: str, *arguments: str) -> str:
        """A command line that reads this store. It never shows a password."""
        keys = {"output": self._typed_output}
        if self.experiment != "oas":
            keys |= {"tracking.experiment": self.experiment}
        has_login = self.shown_uri != self.uri
        note = ""
        if has_login and self.uri == os.environ.get("MLFLOW_TRACKING_URI"):
            if (self.output / "mlflow.db").exists():  # Naming it would choose that store.
                del keys["output"]
        elif not self.is_own:
            keys["tracking.uri"] = self.shown_uri
            if has_login:
                note = "\n  with your login put into tracking.uri"
        words = [*arguments, *(f"{key}={value}" for key, value in keys.items())]
        return for_this_python(command_line(module, words)) + note


def folders_own(storage: Storage) -> Storage:
    """The database in `output`, whatever MLFLOW_TRACKING_URI says."""
    uri = sqlite_uri(Path(storage.output).expanduser().resolve() / "mlflow.db")
    return storage.model_copy(update={"tracking": storage.tracking.model_copy(update={"uri": uri})})


def _takes_parameters_for_a_login(uri: str) -> bool:
    """SQLAlchemy reads `host:5432/db?password=a@b` as a login to the host `b`."""
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        parsed = make_url(uri)
    except (ArgumentError, ValueError):  # The @ may have left it a port that is no number.
        return "@" in uri.partition("?")[2]
    login = f"{parsed.username}:{parsed.password}"
    return bool(re.match(r"[^:]*(:\d*(/[^?]*)?)?\?\w+=", login))


def _require_writable(key: str, typed: str, folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise OasError(f"{key}: {typed} must be a writable folder: {cause}") from None
