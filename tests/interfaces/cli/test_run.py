from pathlib import Path

import pandas as pd
import pytest

import oas
from tests.commands import artifact, finish, mlflow_client, mlflow_runs, start


def test_the_main_job_as_typed(tmp_path):
    out, err = finish(start("switch=kfail", "n=2^10,2^14", "-m", cwd=tmp_path))
    assert err == ""
    table, _, _ = out.partition("\n\n")
    assert f"```text\n{table}\n```" in (Path(__file__).parents[3] / "README.md").read_text("utf-8")
    assert "-m oas.ui output=outputs" in out
    assert [path.name for path in tmp_path.iterdir()] == ["outputs"]

    client = mlflow_client(tmp_path / "outputs")
    small, large = sorted(mlflow_runs(tmp_path / "outputs"), key=lambda run: run.info.run_name)
    expected = {"algorithm": "ea_ga", "switch": "kfail", "n": "1024", "lambda_ea": "1", "k": "49"}
    expected |= {"lambda_ga": "7", "problem": "onemax", "engine": "levels", "runs": "100"}
    assert small.data.params.items() >= expected.items()
    assert small.data.tags["sweep"] == large.data.tags["sweep"]
    assert small.data.tags["oas.version"] == oas.__version__

    runs = pd.read_csv(client.download_artifacts(small.info.run_id, "runs.csv", tmp_path))
    pd.testing.assert_frame_equal(runs, oas.simulate("kfail", 1024), check_dtype=False)
    metrics = small.data.metrics
    assert metrics["evaluations_per_n"] == pytest.approx(runs.evaluations.mean() / 1024)
    assert metrics["evaluations_sem"] == pytest.approx(runs.evaluations.sem())
    assert metrics["evaluations_ci95"] == pytest.approx(1.98422 * runs.evaluations.sem(), rel=1e-5)
    assert metrics["evaluations_q95"] == pytest.approx(runs.evaluations.quantile(0.95))
    history = client.get_metric_history(small.info.run_id, "fixed_target_evaluations")
    assert {point.step: point.value for point in history}[0] == metrics["evaluations_mean"]


def test_runs_without_a_switch_stay_out_of_the_mean(cli, output):
    cli("n=100", "switch.k=400")
    [row] = oas.load().itertuples()
    runs = pd.read_csv(artifact(output, row.run_id, "runs.csv"))
    assert 0 < row.switch_rate == runs.switch_distance.notna().mean() < 1
    assert row.switch_distance_mean == pytest.approx(runs.switch_distance.mean())
    assert runs.switch_distance.min() >= 1


def test_unfinished_runs_are_not_averaged(cli, output):
    printed = cli("n=100", "budget=800")
    [row] = oas.load().to_dict("records")
    runs = pd.read_csv(artifact(output, row["run_id"], "runs.csv"))
    assert 0 < row["success_rate"] < 1
    assert "evaluations_mean" not in row
    assert row["ert"] == pytest.approx(runs.evaluations.sum() / runs.finished.sum())
    assert "ERT" in printed


def test_all_engines_log_the_same_curve_and_names(cli, output):
    printed = cli("engine=levels,bits,exact,limit", "switch=hh", "n=2000", "runs=400", "-m")
    rows = oas.load().set_index("engine")
    assert (
        rows[["evaluations_mean", "share_ga", "switches_mean", "switch_distance_mean"]]
        .notna()
        .all(axis=None)
    )
    assert "(limit, approximate)" in printed
    curves = {
        e: pd.read_csv(artifact(output, i, "fixed_target.csv")) for e, i in rows.run_id.items()
    }
    for engine in ("levels", "bits"):
        errors = curves[engine].evaluations_mean - curves["exact"].evaluations_mean
        assert (errors.abs() < 4 * curves[engine].evaluations_sem).all()


def test_a_huge_n_stays_whole(cli):
    cli("engine=limit", "algorithm=ea", "n=[2^256-1,8]")
    assert sorted(oas.load().n) == [8, 2**256 - 1]


@pytest.mark.parametrize(
    "line",
    [
        "switch=back start=n/3 budget=9*n",
        "algorithm=ladder engine=exact",
        "problem=linear algorithm=ga_one_fifth",
    ],
)
@pytest.mark.slow
def test_the_stored_config_reruns_it(line, cli, output):
    cli("n=2^6", *line.split())
    folder = artifact(output, oas.load().run_id[0], "")
    for flag in ("--config-path", "--config-dir"):
        assert "0 computed, 1 reused" in cli(flag, str(folder), "--config-name", "config")


def test_a_users_function_is_minimised_and_logs_the_fitness_at_the_switch(cli, output):
    (output.parent / "zeros.py").write_text("def ones(x):\n    return x.sum()\n")
    problem = ["problem.function=zeros.py:ones", "problem.maximize=false", "problem.optimum=0"]
    cli("problem=python", *problem, "n=30", "budget=2000", "runs=5")
    [row] = oas.load().to_dict("records")
    assert (row["success_rate"], row["best_fitness"]) == (1, 0)
    assert 0 < row["switch_fitness_mean"] < 20
    assert "switch_distance_mean" not in row
