import subprocess
import sys

import pytest

import oas
from tests.commands import (
    finish,
    free_port,
    is_listening,
    mlflow_runs,
    start,
    stop_tree,
    wait_until,
)

SLOW = """
import os, time

def f(x):
    # On a worker, wait at the first call until the test has killed one.
    while os.path.exists("hold"):
        open(f"busy-{os.getpid()}", "w").close()
        time.sleep(0.05)
    return x.sum()
"""


@pytest.mark.slow
def test_four_commands_share_one_empty_output(tmp_path):
    oas.simulate("kfail", 8, runs=1)
    commands = [start(f"n=[64,{10 + index % 2}]", "runs=20", cwd=tmp_path) for index in range(4)]
    for command in commands:
        finish(command)
    runs = mlflow_runs(tmp_path / "outputs")
    assert sorted(int(run.data.params["n"]) for run in runs) == [10, 11, 64]
    assert {run.info.status for run in runs} == {"FINISHED"}


@pytest.mark.slow
def test_hydras_joblib_launcher(cli, output):
    launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=${jobs}", "hydra.job.chdir=true"]
    with pytest.raises(oas.OasError, match=r"hydra\.launcher\.n_jobs: .*None"):
        cli(*launcher, "-m")
    out, _ = finish(start("jobs=2", "n=2^5,2^6", "lambdas.ga=2*ln(n)", *launcher, "-m"))
    assert "2 computed" in out
    assert "2 reused" in cli("n=[32,64]", "lambdas.ga=2*ln(n)")
    assert len(mlflow_runs(output)) == 2
    assert list(output.rglob("mlflow.db")) == [output / "mlflow.db"]


@pytest.mark.slow
def test_dask_survives_a_killed_worker_and_equals_local_results(cli, output, tmp_path_factory):
    (output.parent / "slow.py").write_text(SLOW)
    (output.parent / "f.cnf").write_text("p cnf 3 2\n1 -2 0\n2 3 0\n")
    away, port = tmp_path_factory.mktemp("cluster"), free_port()
    (away / "hold").touch()
    address = f"tcp://127.0.0.1:{port}"

    def serve(*arguments):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *loopback]
        return subprocess.Popen(command, cwd=away, stderr=subprocess.DEVNULL)

    cluster = [serve("scheduler", "--port", str(port))]
    cluster += [serve("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    sweeps = [
        ["problem=python", "problem.function=slow.py:f", "n=40", "budget=500", "runs=16"],
        ["problem=maxsat", "problem.path=f.cnf", "budget=50"],
        ["n=2^15", "engine=levels,exact", "-m"],
    ]
    remote = ["executor=dask", f"executor.address={address}"]
    try:
        wait_until(lambda: is_listening(port))
        process = start(*sweeps[0], *remote)
        wait_until((away / f"busy-{cluster[1].pid}").exists)
        cluster[1].kill()
        (away / "hold").unlink()
        finish(process)
        for sweep in sweeps[1:]:
            cli(*sweep, *remote)
    finally:
        for member in cluster:
            stop_tree(member)

    def files():
        paths = {row.name: output / "artifacts" / row.run_id for row in oas.load().itertuples()}
        return {
            name: [f.read_bytes() for f in sorted(path.rglob("*.csv"))]
            for name, path in paths.items()
        }

    from_dask = files()
    for sweep in sweeps:
        cli("fresh=true", *sweep)
    assert len(from_dask) == 4
    assert files() == from_dask


@pytest.mark.slow
def test_dask_starts_its_own_cluster(output):
    finish(start("executor=dask", "jobs=2", "n=500"))
    assert oas.load().evaluations_mean[0] == oas.simulate("kfail", 500).evaluations.mean()
