import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import oas
from oas import OasError, report
from oas._experiments.store.client import Client
from tests.commands import (
    free_port,
    is_listening,
    mlflow_client,
    mlflow_runs,
    stop_tree,
    wait_until,
)


@pytest.mark.parametrize("name", ["résumé 実験", "50%25 #1"])
def test_a_moved_folder_loads_reports_and_grows(name, cli, output):
    cli("n=[20,40]")
    before, moved = oas.load(), output.rename(output.with_name(name))
    assert oas.load(moved).equals(before)
    assert "kfail n=40" in cli(f"output={name}", command=report)
    assert "1 computed, 2 reused" in cli("n=[20,40,60]", f"output={name}")
    assert len(list(moved.glob("artifacts/*/artifacts/runs.csv"))) == 3
    assert [path.name for path in moved.parent.iterdir()] == [name]


@pytest.mark.posix
def test_mlflow_finds_the_artifacts_of_a_copied_folder(cli, output):
    cli("n=20")
    copy = Path(shutil.copytree(output, output.with_name("copy")))
    shutil.rmtree(output)
    run_id = oas.load(copy).run_id[0]
    assert "runs.csv" in [file.path for file in mlflow_client(copy).list_artifacts(run_id)]


def test_a_newer_format_is_refused_by_name(cli, output):
    cli("n=20")
    mlflow_client(output).set_tag(oas.load().run_id[0], "oas.format", "2")
    for use in (oas.load, lambda: cli("n=30")):
        with pytest.raises(OasError, match=r"mlflow\.db: holds results of format version 2"):
            use()


def test_a_run_deleted_in_mlflow_is_logged_again(cli, output):
    cli("n=20")
    mlflow_client(output).delete_run(oas.load().run_id[0])
    cli("n=20")
    assert len(mlflow_runs(output)) == 1


def test_telemetry_is_off_unless_chosen():
    code = "import os, oas._experiments.store.client; print(os.environ['MLFLOW_DISABLE_TELEMETRY'])"
    environment = {key: value for key, value in os.environ.items() if "TELEMETRY" not in key}
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
        == "true\n"
    )


@pytest.mark.slow
def test_a_real_server_that_goes_away_and_comes_back(cli, output, empty_database, monkeypatch):
    port, home = free_port(), output.with_name("server")
    home.mkdir()
    shutil.copy(empty_database, home)
    uri, servers = f"http://127.0.0.1:{port}", []

    def serve():
        command = [
            sys.executable,
            "-m",
            "mlflow",
            "server",
            "--host",
            "127.0.0.1",
            "--port",
            str(port),
        ]
        command += ["--workers", "1", "--backend-store-uri", f"sqlite:///{home}/mlflow.db"]
        environment = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        servers.append(subprocess.Popen(command, cwd=home, env=environment, **quiet))
        wait_until(lambda: is_listening(port))

    def log_without_a_server(*arguments):
        stop_tree(servers.pop())
        return log(*arguments)

    log, team = Client.log, [f"tracking.uri={uri}", "tracking.experiment=oas"]
    try:
        serve()
        assert uri in cli("n=20", *team)
        # Meanwhile, a sweep writes to the very file that this UI has open.
        cli("n=25", f"output={home}", "tracking.experiment=it's direct")
        assert mlflow_client(uri).get_experiment_by_name("it's direct")

        with (
            monkeypatch.context() as patch,
            pytest.raises(OasError, match=f"tracking.uri: {uri} failed"),
        ):
            patch.setattr(Client, "log", log_without_a_server)
            cli("n=30", *team)

        serve()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
        assert "0 computed, 2 reused" in cli("n=[20,30]")
        assert sorted(oas.load().n) == [20, 30]
        cli("n=20", "algorithm=ea")
        assert "A12" in cli(command=report)
    finally:
        for server in servers:
            stop_tree(server)
