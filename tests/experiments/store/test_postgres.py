"""A real PostgreSQL on loopback."""

import itertools
import os
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.request import urlopen

import pytest
import sqlalchemy

import oas
from oas import OasError, export
from tests.commands import finish, free_port, mlflow_client, start, stop_tree

INITDB = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default="")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not INITDB and not os.environ.get("OAS_SKIP_NOTHING"), reason="no initdb"),
]
PASSWORD = "s3c/r3t"
NUMBERS = itertools.count()


@pytest.fixture(scope="module")
def port():
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.
    port = free_port()
    with tempfile.TemporaryDirectory() as home:
        if user:
            shutil.chown(home, user)
        Path(home, "password").write_text(PASSWORD)

        def call(program, *arguments):
            command = [Path(INITDB).resolve().with_name(program), "-D", "data", *arguments]
            subprocess.run(command, cwd=home, user=user, check=True, stdout=subprocess.DEVNULL)

        call("initdb", "-U", "bob", "-A", "scram-sha-256", "--pwfile=password", "-E", "UTF8", "-N")
        call("pg_ctl", "start", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F")
        try:
            yield port
        finally:
            call("pg_ctl", "stop", "-m", "immediate")


def engine_of(uri):
    return sqlalchemy.create_engine(
        uri, isolation_level="AUTOCOMMIT", poolclass=sqlalchemy.NullPool
    )


@pytest.fixture
def uri(port):
    """Of an empty database."""
    server = f"postgresql+psycopg://bob:{PASSWORD}@127.0.0.1:{port}"
    name = f"db{next(NUMBERS)}"
    with engine_of(f"{server}/postgres").connect() as connection:
        connection.execute(sqlalchemy.text(f"CREATE DATABASE {name}"))
    return f"{server}/{name}"


def assert_no_password(printed, folder):
    assert "r3t" not in printed
    files = (path for path in folder.rglob("*") if path.is_file())
    assert [path for path in files if "r3t" in str(path) or b"r3t" in path.read_bytes()] == []


@pytest.mark.parametrize("launcher", ["basic", "joblib"])
def test_no_password_is_printed_or_written(launcher, uri, tmp_path):
    in_query = uri.replace(f":{PASSWORD}", "") + f"?password={PASSWORD}"
    for spelling in (uri, in_query):
        keys = [f"tracking.uri={spelling}", f"hydra/launcher={launcher}", "n=8", "runs=2", "-m"]
        keys += ["hydra.sweep.dir=sweep/${hydra.job.override_dirname}"]
        printed = "".join(finish(start(*keys, cwd=tmp_path)))
        assert "with your login put into tracking.uri" in printed
        assert_no_password(printed, tmp_path)


def test_two_first_commands_both_succeed_and_a_reader_makes_no_table(uri, tmp_path):
    with pytest.raises(OasError, match="holds no results"):
        oas.load(tracking_uri=uri)
    assert sqlalchemy.inspect(engine_of(uri)).get_table_names() == []
    for command in [start(f"n={n}", f"tracking.uri={uri}", cwd=tmp_path) for n in (8, 9)]:
        finish(command)
    assert sorted(oas.load(tracking_uri=uri).n) == [8, 9]


def test_a_wrong_password_and_a_stopped_server_are_named_without_retries(uri, port, monkeypatch):
    monkeypatch.delattr("mlflow.store.db.utils.create_sqlalchemy_engine_with_retry")
    monkeypatch.setattr("oas._experiments.store.sql_server._CONNECT_SECONDS", 2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        faults = {
            uri.replace(PASSWORD, "not/r3t"): "password authentication failed",
            uri.replace(str(port), str(free_port())): "Connection refused",
            uri.replace(str(port), str(silent.getsockname()[1])): "no answer within",
        }
        for wrong, cause in faults.items():
            with pytest.raises(OasError, match=cause) as raised:
                oas.load(tracking_uri=wrong)
            assert "r3t" not in str(raised.value)


def test_a_moved_output_is_followed_and_a_foreign_one_refused(uri, cli, output):
    cli("n=20", f"tracking.uri={uri}", "output=before")
    Path("before").rename("after")
    assert "1 computed, 1 reused" in cli("n=[20,30]", f"tracking.uri={uri}", "output=after")
    assert "200 runs" in cli(f"tracking.uri={uri}", "output=after", command=export)
    for run in oas.load(tracking_uri=uri).run_id:
        assert "runs.csv" in [file.path for file in mlflow_client(uri).list_artifacts(run)]
    assert not Path("before").exists()
    with pytest.raises(OasError, match=r"keeps its artifacts in .*after/artifacts"):
        cli("n=40", f"tracking.uri={uri}", "output=other")


def test_a_link_goes_to_the_ui_of_its_own_store_under_its_prefix(uri, cli, output):
    cli("n=8")
    ui = start(module="oas.ui", env=os.environ | {"MLFLOW_STATIC_PREFIX": "/pre"})
    try:
        printed = "".join(iter(ui.stdout.readline, "Ctrl-C ends it.\n"))
        root = re.search(r"(http://\S+/pre/)#", printed)[1]
        assert urlopen(root).status == 200
        assert f"Browse: {root}#" in cli("n=9")
        elsewhere = cli("n=9", f"tracking.uri={uri}")
        assert "-m oas.ui" in elsewhere
        assert root.removesuffix("pre/") not in elsewhere
    finally:
        stop_tree(ui)
