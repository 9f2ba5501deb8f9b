"""The command's runs in rounds, and with failures."""

from pathlib import Path

import pandas as pd
import pytest

import oas
from oas import OasError, report
from tests.commands import artifact

CODE = """
import os, random, time

def spread(x):
    open(f"{FOLDER}/{os.getpid()}.pid", "w").close()
    time.sleep(0.01)
    return x.sum() + random.random() / 2

def crashing(x):
    if x[0] and x[1] and x[2]:
        os._exit(1)
    return None if x[3] and x[4] else x.sum()
"""


@pytest.fixture
def own(cli):
    Path("f.py").write_text(f"FOLDER = {str(Path.cwd())!r}\n{CODE}")
    return lambda name, *keys: cli("problem=python", f"problem.function=f.py:{name}", *keys)


def test_a_sweep_over_parallel(cli, output):
    keys = ["algorithm=frugal", "problem=linear", "n=20", "budget=300", "runs=5", "jobs=1"]
    assert "rounds" in cli(*keys, "parallel=1,8", "-m")
    one, eight = oas.load().sort_values("parallel").itertuples()
    assert one.rounds_mean == one.evaluations_mean < 8 * eight.rounds_mean < 4 * one.rounds_mean
    runs = pd.read_csv(artifact(output, eight.run_id, "runs.csv"))
    assert (runs.filter(regex="evaluations_").sum(axis=1) == runs.evaluations - 1).all()
    cli(command=report)
    assert list(output.glob("reports/**/phases_1.png"))
    with pytest.raises(OasError, match="has no rounds; use engine=bits"):
        cli("parallel=2", "engine=exact")


@pytest.mark.slow
@pytest.mark.parametrize("executor", ["local", "dask"])
def test_a_single_run_uses_all_workers_and_gives_the_same(own, executor):
    keys = ["n=30", "budget=200", "runs=1", "parallel=4", "algorithm=frugal"]
    own("spread", *keys, "jobs=1", "output=alone")
    assert len(list(Path().glob("*.pid"))) == 1
    own("spread", *keys, "jobs=2", f"executor={executor}")
    assert len(list(Path().glob("*.pid"))) == 3
    assert oas.load().best_fitness[0] == oas.load("alone").best_fitness[0]


def test_failures_are_counted(own):
    keys = ["n=8", "budget=30", "runs=1", "algorithm=frugal", "jobs=1"]
    assert "failed calls" in own("crashing", *keys, "problem.failures=skip", "problem.timeout=60")
    [stored] = oas.load().itertuples()
    assert (stored.failed_mean > 1, stored.best_fitness) == (True, 6)
