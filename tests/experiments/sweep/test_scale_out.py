import pytest

import oas
from tests.commands import (
    finish,
    mlflow_runs,
    start,
)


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
