"""The zip files are `output` folders as releases wrote them. They are never regenerated."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import oas
from oas import export, report, tune
from oas._plan.job import _VERSIONS
from tests.commands import artifact


@pytest.fixture
def old(output):
    shutil.unpack_archive(Path(__file__).with_name("format_1.zip"), output)
    return oas.load().set_index("engine")


def test_it_loads_reports_and_exports(old, cli):
    assert old.evaluations_mean["exact"] == pytest.approx(865.285833)
    assert "hh n=100" in cli(command=report)
    assert "20 runs" in cli(command=export)


@pytest.mark.parametrize("engine", ["levels", "bits"])
def test_an_engine_samples_as_before_unless_its_version_has_changed(engine, old, cli, output):
    arguments = ["switch=hh", "n=100", "runs=10", f"engine={engine}"]
    assert ("1 reused" in cli(*arguments)) == (_VERSIONS[engine] == 1)
    if _VERSIONS[engine] == 1:
        cli(*arguments, "fresh=true")
        files = [
            artifact(output, run, "runs.csv")
            for run in (old.run_id[engine], oas.load().run_id.iloc[-1])
        ]
        assert files[0] != files[1]
        before, now = (pd.read_csv(file, dtype=str) for file in files)
        assert before.equals(now.iloc[:, : before.shape[1]])  # Columns may be added at the end.


def test_the_store_of_version_0_2_opens_whole_and_is_reused(cli, output):
    shutil.unpack_archive(Path(__file__).with_name("release_0_2.zip"), output)
    assert oas.load().kind.value_counts().to_dict() == {"configuration": 4, "tuning": 4}
    assert "hard clauses hold" in cli(command=report)
    assert "20 runs" in cli(command=export)
    sweep = "switch=stagnation algorithm=rls_ga n=60 runs=8 engine=levels,bits,exact -m"
    assert "0 computed, 3 reused" in cli(*sweep.split())
    assert "Reused from the store" in cli("n=32", "rules=[ga,hh]", "m=[2]", command=tune)


@pytest.fixture
def with_graphs(output):
    shutil.unpack_archive(Path(__file__).with_name("with_graphs.zip"), output)


def test_the_store_with_graphs_opens_whole_and_is_reused(with_graphs, cli):
    assert len(oas.load()) == 8
    assert "may never finish" in cli(command=report)
    assert "14 runs" in cli(command=export)
    graph = Path(__file__).parents[3] / "pipelines" / "random_graph.txt"
    keys = "problem=maxcut", f"problem.path={graph}", "algorithm=anytime,anneal", "budget=900"
    assert "0 computed, 2 reused" in cli(*keys, "runs=4", "-m")
    assert "reusing 8 earlier runs" in cli(*keys, "runs=5", "-m")


def test_a_result_that_a_release_got_wrong_is_not_reused(with_graphs, cli):
    stages = "algorithm.stages=[{algorithm:ea,failures:1,on_failures:any}]"
    assert "1,070.5" in cli("algorithm=ladder", stages, "n=100", "engine=exact")


def test_the_store_with_memories_and_trials_opens_whole_and_is_reused(cli, output):
    shutil.unpack_archive(Path(__file__).with_name("with_memories.zip"), output)
    assert len(oas.load()) == 7
    assert "frugal" in cli(command=report)
    assert "runs to" in cli(command=export)
    keys = "problem=planted_sat", "n=30", "algorithm=frugal,mix,mu_ga", "budget=400"
    assert "0 computed, 3 reused" in cli(*keys, "runs=4", "-m")
    assert "reusing 12 earlier runs" in cli(*keys, "runs=5", "-m")
    assert "0 computed, 2 reused" in cli("n=40", "engine=levels,exact", "runs=4", "-m")
    assert "reusing 4 earlier runs" in cli("n=40", "engine=levels", "runs=6")


def test_the_store_with_spaces_rounds_and_noise_opens_whole_and_is_reused(cli, output):
    shutil.unpack_archive(Path(__file__).with_name("with_spaces.zip"), output)
    assert len(oas.load()) == 6
    assert "frugal2" in cli(command=report)
    assert "runs to" in cli(command=export)
    keys = "algorithm=frugal2,model problem=planted_sat n=24 budget=60 runs=2 parallel=null,4 -m"
    assert "0 computed, 4 reused" in cli(*keys.split())
    keys = "algorithm=frugal2 problem.noise=1 problem.noisy=true n=16 budget=50 runs=3"
    assert "reusing 2 earlier runs" in cli(*keys.split())
