import numpy as np
import pytest

import oas
from oas._experiments.sweep import tasks
from tests.commands import artifact, mlflow_runs


@pytest.fixture
def computed(monkeypatch):
    """The indices of the runs that are computed."""
    indices, simulate = [], tasks.simulate

    def spy(job, first, count):
        indices.extend(range(first, first + count))
        return simulate(job, first, count)

    monkeypatch.setattr(tasks, "simulate", spy)
    return indices


def runs_csv(output, index):
    return artifact(output, oas.load().run_id[index], "runs.csv").read_text()


def test_spellings_of_one_configuration_are_one_run(cli, output, computed):
    cli("n=1024,2^10", "-m")
    assert "1 reused" in cli("n=2**10", "lambdas.ga=7", "engine=levels", "jobs=1")
    cli("algorithm=ea", "switch=hh,kfail", "-m")
    assert (len(computed), len(mlflow_runs(output))) == (200, 2)


def test_more_runs_compute_only_the_new_seeds(cli, output, computed):
    cli("runs=30")
    assert "reusing 30 earlier runs" in cli("runs=50")
    cli("runs=40")
    assert computed == list(range(50))
    assert runs_csv(output, 1).startswith(runs_csv(output, 2))
    assert runs_csv(output, 2).startswith(runs_csv(output, 0))


def test_fresh_recomputes_the_same_results_with_other_jobs(cli, output, computed):
    cli("n=2^16", "runs=200", "jobs=1")
    before = runs_csv(output, 0)
    cli("n=2^16", "runs=200", "jobs=3", "fresh=true")
    assert (len(computed), len(mlflow_runs(output))) == (400, 1)
    assert runs_csv(output, 0) == before


def test_a_damaged_batch_is_computed_again(cli, output):
    cli("runs=30")
    [batch] = output.glob("batches/*/*.npz")
    batch.write_bytes(batch.read_bytes()[:500])
    assert "reusing" not in cli("runs=31")
    assert runs_csv(output, 1).startswith(runs_csv(output, 0))


def test_an_input_file_counts_by_its_content(cli, output):
    def run(name, clause):
        (output.parent / name).write_text(f"p cnf 3 1\n{clause} 0\n")
        return cli("problem=maxsat", f"problem.path={name}", "budget=50")

    run("a.cnf", "1 2")
    assert "1 reused" in run("b é.cnf", "2 1")
    assert "reused" not in run("a.cnf", "1 3")


def test_a_function_is_recomputed_unless_its_author_vouches(cli, output, computed):
    (output.parent / "scaled.py").write_text(
        "def f(x):\n    return x.sum() * float(open('scale').read())\n"
    )
    arguments = [
        "problem=python",
        "problem.function=scaled.py:f",
        "n=8",
        "budget=20",
        "runs=2",
        "jobs=1",
    ]
    for scale in ("1", "1", "3"):
        (output.parent / "scale").write_text(scale)
        cli(*arguments)
    fitness = oas.load().best_fitness_mean
    assert len(computed) == 6
    assert np.array_equal(fitness / fitness[0], [1, 3])

    cli(*arguments, "problem.version=1")
    assert "1 reused" in cli(*arguments, "problem.version=1")
    (output.parent / "scaled.py").write_text("def f(x):\n    return 0\n")
    assert "reused" not in cli(*arguments, "problem.version=1")
