"""Commands as separate processes, and their results through MLflow's own client."""

import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil


def start(*arguments, module="oas.run", **options):
    return subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        **options,
    )


def finish(process, status=0, seconds=240):
    try:
        out, err = process.communicate(timeout=seconds)
    finally:
        process.kill()
    assert process.returncode == status, err
    assert "Traceback" not in err
    return out, err


def stop_tree(process):
    for member in [*psutil.Process(process.pid).children(recursive=True), process]:
        try:
            member.kill()
        except psutil.NoSuchProcess:
            continue
    process.wait()


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def mlflow_client(where):
    from mlflow import MlflowClient

    return MlflowClient(f"sqlite:///{where}/mlflow.db" if isinstance(where, Path) else where)


def mlflow_runs(where):
    client = mlflow_client(where)
    return client.search_runs([client.get_experiment_by_name("oas").experiment_id])


def artifact(output, run_id, name):
    return output / "artifacts" / run_id / "artifacts" / name
