"""Stores that other people, and MLflow's UI, also use."""

import os
import re
import shutil
import subprocess

import pytest
from mlflow import MlflowClient, MlflowException

import oas
from oas import OasError, export, report
from oas._input.terminal.command_line import command_line
from tests.commands import artifact, mlflow_client, mlflow_runs, start


@pytest.mark.slow
def test_a_named_folder_wins_over_the_environment(cli, output, monkeypatch):
    cli("n=20")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///team/shared.db")
    cli("n=30")
    assert (oas.load(output).n.tolist(), oas.load().n.tolist()) == ([20], [30])
    assert "n=20" in cli("output=outputs", command=report)


def test_an_experiment_can_be_named(cli):
    cli("n=20", "runs=2")
    printed = cli("n=30", "runs=3", "tracking.experiment=my other")
    assert (len(oas.load()), oas.load(experiment="my other").n.tolist()) == (2, [30])
    assert "2 runs" in cli("tracking.experiment=oas", command=export)
    with pytest.raises(OasError, match=r"tracking\.experiment: 'typo' is not in output"):
        oas.load(experiment="typo")
    assert "'tracking.experiment=my other'" in printed.replace('"', "'")  # On Windows, double.


@pytest.mark.slow
def test_the_printed_report_command_works_without_the_environment(cli, output, empty_database):
    shutil.copy(empty_database, "team.db")
    printed = cli("n=20", "tracking.uri=sqlite:///team.db", "tracking.experiment=a b")
    command = re.search("Report: (.*)", printed)[1]
    bare = os.environ | {"PATH": os.defpath}
    assert "kfail n=20" in subprocess.check_output(command, shell=True, text=True, env=bare)


def test_a_shared_database_keeps_artifacts_beside_itself(cli, output):
    uri = f"tracking.uri=sqlite:///{output}/mlflow.db"
    cli("n=20", uri, "output=ann")
    cli("n=30", uri, "output=bob")
    for user in ("ann", "bob"):
        shutil.rmtree(user)
    assert len(list(output.glob("artifacts/*/artifacts/runs.csv"))) == 2
    assert "2 reused" in cli("n=[20,30]", uri, "output=carl")


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ["tracking.uri=nosql://bob:a b/r3t@127.0.0.1/db"],
        ["tracking.uri=postgresql://bob:a@r3t@127.0.0.1/db"],
        ["tracking.uri=http://bob:r3t/a@127.0.0.1"],
        ["tracking.uri=postgresql://bob:r3t,r3t@127.0.0.1/db"],
        ["tracking.uri=postgresql://bob:r3t,r3t@127.0.0.1/db", "-m"],
        ["--tracking.uri=postgresql://bob:a r3t@127.0.0.1/db"],
        ["tracking={uri:postgresql://127.0.0.1/db?password=r3t}", "--cfg", "all"],
    ],
)
def test_no_message_shows_a_password(arguments, tmp_path):
    out, err = start("n=8", *arguments, cwd=tmp_path).communicate()
    assert "127.0.0.1" in out + err
    assert "r3t" not in out + err


@pytest.mark.parametrize(
    "rest", ["bob@127.0.0.1:9/db?password=r3t@localhost", "127.0.0.1:9?a=b@localhost&password=r3t"]
)
def test_an_at_sign_among_the_parameters_is_refused_before_connecting(rest):
    with pytest.raises(OasError, match=r"127\.0\.0\.1.*write @ as %40") as refusal:
        oas.load(tracking_uri=f"postgresql://{rest}")
    assert not re.search("r3t|localhost", str(refusal.value))


def test_an_experiment_made_in_the_ui_takes_runs(cli, output):
    client = mlflow_client(output)
    client.create_experiment("oas", "mlflow-artifacts:/1")
    cli("n=20")
    [run] = mlflow_runs(output)
    assert "runs.csv" in [file.path for file in client.list_artifacts(run.info.run_id)]


def test_lost_artifacts_are_named_and_restored(cli, output):
    cli("n=20")
    artifact(output, oas.load().run_id[0], "trace.npz").unlink()
    with pytest.raises(OasError, match=r"trace\.npz: is missing; repeat the sweep"):
        cli(command=export)
    shutil.rmtree(output / "batches")
    assert "1 computed" in cli("n=20")
    assert "100 runs" in cli(command=export)
    assert len(mlflow_runs(output)) == 1


def test_fresh_works_for_a_user_who_may_not_delete(cli, monkeypatch):
    def refuse(*arguments):
        raise MlflowException("request failed with error code 403 != 200: 'Permission denied'")

    monkeypatch.setattr(MlflowClient, "delete_run", refuse)
    cli("n=20")
    cli("n=20", "fresh=true")
    assert "1 reused" in cli("n=20")
    assert len(oas.load()) == 1


def test_commands_are_quoted_for_windows_there(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    assert command_line("oas.run", ["n=2^10", "output=C:\\my data\\", "a=C:\\b"]) == (
        'python -m oas.run "n=2^10" "output=C:\\my data\\\\" a=C:\\b'
    )
