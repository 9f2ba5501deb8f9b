import os
import signal

import psutil
import pytest

import oas
from tests.commands import artifact, finish, mlflow_runs, start, wait_until

GATED = """
import os, time

def f(x):
    # Blocks while `gate` exists, once a batch is on disk.
    while os.path.exists("gate") and os.path.isdir("outputs/batches"):
        open(f"blocked-{os.getpid()}", "w").close()
        time.sleep(0.05)
    return x.sum()
"""
GATED_SWEEP = [
    "problem=python",
    "problem.function=gated.py:f",
    "problem.version=1",
    "problem.optimum=300",
]
GATED_SWEEP += ["n=300", "budget=9000", "runs=32", "jobs=2"]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("ending", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
@pytest.mark.slow
@pytest.mark.posix
def test_a_sweep_resumes_after_a_signal(ending, status, cli, output):
    folder = output.parent
    (folder / "gated.py").write_text(GATED)
    (folder / "gate").touch()
    process = start(*GATED_SWEEP, start_new_session=True)
    wait_until(lambda: any(output.glob("batches/*/*.npz")) and any(folder.glob("blocked-*")))
    workers = psutil.Process(process.pid).children(recursive=True)
    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if ending == "SIGINT" else os.kill)(process.pid, signal.Signals[ending])
    finish(process, status)
    assert workers
    wait_until(lambda: all(map(is_gone, workers)), 30)

    (folder / "gate").unlink()
    assert "reusing" in cli(*GATED_SWEEP[:-1], "jobs=1")
    [run] = mlflow_runs(output)
    uninterrupted = oas.simulate("kfail", 300, runs=32, engine="bits", budget=9000)
    assert run.data.metrics["evaluations_mean"] == uninterrupted.evaluations.mean()


@pytest.mark.posix
def test_ctrl_c_ends_a_run_that_would_never_leave_compiled_code(output):
    oas.simulate(
        "rls", 8, problem="jump", budget=9, runs=1
    )  # Compiled, so the signal finds it running.
    process = start("problem=jump", "algorithm=rls", "budget=2^60", "jobs=1")
    wait_until(lambda: psutil.Process(process.pid).cpu_times().user > 3)
    process.send_signal(signal.SIGINT)
    assert "interrupted" in finish(process, 130)[1]


@pytest.mark.parametrize("call", ["log_batch", "log_artifacts", "set_terminated"])
def test_a_run_cut_off_while_being_logged_does_not_count(call, cli, output, monkeypatch):
    from mlflow import MlflowClient

    def die(*arguments, **options):
        raise SystemExit

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(MlflowClient, call, die)
        cli("n=50")
    assert [run.info.status for run in mlflow_runs(output)] == ["RUNNING"]
    assert oas.load().empty
    assert "1 reused" in cli("n=50")
    [run] = mlflow_runs(output)
    assert run.info.status == "FINISHED"
    assert artifact(output, run.info.run_id, "runs.csv").exists()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("1 / 0", "fragile.py:f raised ZeroDivisionError: division by zero (seed=2026, run"),
        ("os._exit(1)", "a worker process died"),
    ],
)
@pytest.mark.slow
def test_one_failure_leaves_the_others_to_finish(fault, message, output):
    source = f"import os\ndef f(x):\n    return {fault} if len(x) == 9 else x.sum()\n"
    (output.parent / "fragile.py").write_text(source)
    problem = ["problem=python", "problem.function=fragile.py:f"]
    _, err = finish(start(*problem, "n=[8,9,10]", "budget=9000", "runs=4", "jobs=2"), status=1)
    assert message in err
    statuses = {run.data.params["n"]: run.info.status for run in mlflow_runs(output)}
    assert statuses == {"8": "FINISHED", "9": "FAILED", "10": "FINISHED"}


@pytest.mark.slow
@pytest.mark.posix
def test_what_a_full_disk_kept_from_being_logged_is_logged_later(cli, output):
    import resource

    def limit_file_size():  # Room for a batch, but for no write into the database.
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    cli("n=9", "runs=5")
    _, err = finish(start("n=8", "runs=5", preexec_fn=limit_file_size), status=2)
    assert err.startswith("error: output: ")
    assert err.count("\n") == 1
    assert "0 computed, 1 reused" in cli("n=8", "runs=5")
