"""The command, the tuner and the reports on a space."""

from pathlib import Path

import pandas as pd
import pytest

import oas
from oas import OasError, export, report, tune
from tests.commands import artifact

CODE = """
import enum
import oas

class Mode(enum.Enum):
    SLOW = 0
    FAST = 1

SPACE = {"mode": oas.Choice(list(Mode)), "sign": oas.Choice("=+"), "order": oas.Permutation(7)}

def allowed(point):
    return point["order"][0] != 0

def value(point):
    assert allowed(point)
    return (point["mode"] is Mode.FAST) + (point["sign"] == "=") + point["order"] @ range(7)
"""
pytestmark = pytest.mark.filterwarnings("error:.*without workers")
KEYS = ["problem=python", "problem.function=own.py:value", "problem.space=own.py:SPACE"]
KEYS += ["problem.feasible=own.py:allowed", "algorithm=frugal", "budget=400", "runs=4"]


@pytest.fixture(autouse=True)
def code(output):
    Path("own.py").write_text(CODE)


@pytest.mark.slow
def test_workers_agree_and_the_best_point_is_a_start(cli, output):
    cli(*KEYS, "jobs=1")
    [stored] = oas.load().itertuples()
    assert (stored.n, stored.best_fitness) == (9, 92)
    best = artifact(output, stored.run_id, "best.txt")
    assert best.read_text() == "mode,sign,order\nFAST,'=',\"[1, 0, 2, 3, 4, 5, 6]\"\n"
    assert len(pd.read_csv(artifact(output, stored.run_id, "points.csv"))) == 4
    cli(*KEYS, "jobs=2", "output=other")
    assert oas.load("other").best_fitness_mean[0] == stored.best_fitness_mean

    cli(*KEYS, "jobs=1", f"initial={best}", "budget=1", "output=started")
    assert oas.load("started").best_fitness_mean[0] == 92
    cli("output=started", command=report)
    cli(command=export)
    assert list(Path("started").glob("reports/**/report.html"))


def test_rounds(cli):
    cli(*KEYS, "jobs=2", "runs=1", "parallel=4")
    assert oas.load().best_fitness[0] == 92


def test_the_tuner(cli):
    keys = [
        "problem=ham",
        "n=8",
        "budget=2000",
        "runs=10",
        "trials=2",
        "jobs=1",
        "rules=[ea,kfail]",
    ]
    assert "Tuning" in cli(*keys, command=tune)
    assert set(oas.load().problem) == {"ham"}


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("problem.space=own.py:value", "problem.space: must be a space"),
        ("problem.feasible=own.py:SPACE", "problem.feasible: own.py:SPACE is no function"),
        ("initial=gone.txt", "initial: gone.txt is neither a point nor a file"),
        ("engine=exact", "use engine=bits"),
    ],
)
def test_bad_keys(cli, key, message):
    with pytest.raises(OasError, match=message):
        cli(*KEYS, key)
