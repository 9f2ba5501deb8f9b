import json
import re
import shlex
import shutil
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mlflow import MlflowClient, MlflowException

import oas
from oas._experiments.config.overrides import hydra_text
from oas._experiments.config.schema import Storage
from oas._experiments.store.store import Store
from oas._interfaces.cli.browsing import latest_links
from oas._interfaces.cli.composer import Composer, SweepPoint
from oas._interfaces.cli.flags import parse_flags
from tests.commands import finish, mlflow_client, mlflow_runs, start


def test_without_a_view_the_results_stand_and_the_link_is_plain(cli, monkeypatch):
    def refuse(*arguments):
        raise MlflowException("too long")

    monkeypatch.setattr(MlflowClient, "set_experiment_tag", refuse)
    assert cli("n=20").endswith("/runs?workflowType=machine_learning\n")
    assert len(oas.load()) == 1


def test_an_unreadable_view_is_replaced(cli, output):
    key = re.search("viewStateShareKey=(.*)", cli("n=20"))[1]
    mlflow_client(output).set_experiment_tag("1", f"mlflow.sharedViewState.{key}", "{")
    assert f"viewStateShareKey={key}" in cli("n=20")


def test_a_store_without_views_gets_them(cli, output):
    shutil.unpack_archive(
        Path(__file__).parents[2] / "experiments" / "store" / "format_1.zip", output
    )
    assert "viewStateShareKey" in latest_links(Store(Storage(), writing=False), "")
    cli("switch=hh", "n=100", "runs=10")
    assert 5 in [run.data.metrics.get("k") for run in mlflow_runs(output)]


@pytest.mark.parametrize(
    "line",
    [
        "switch=back start=n/3 budget=9*n seed=4 runs=7",
        "algorithm=ladder engine=exact lambdas=parallel",
        "-cd mine algorithm=three",
        "-cd mine algorithm=bare switch=hh switch.k=3",
        "-cd mine switch=either problem.hidden=random",
        "problem=maxsat 'problem.path=a é (1).cnf' n=null budget=50 algorithm=ga_one_fifth",
    ],
)
def test_the_description_repeats_the_run(line, cli, output):
    (output.parent / "mine" / "switch").mkdir(parents=True)
    (output.parent / "mine" / "switch" / "either.yaml").write_text("distance: sqrt(n)")
    (output.parent / "mine" / "algorithm").mkdir()
    three = "stages: [{algorithm: ea, distance: n/10}, {algorithm: ga, lambda: 8}]"
    (output.parent / "mine" / "algorithm" / "three.yaml").write_text(three)
    bare = "portfolio: [{algorithm: ea, strength: k/2}]"
    (output.parent / "mine" / "algorithm" / "bare.yaml").write_text(bare)
    (output.parent / "a é (1).cnf").write_text("p cnf 3 1\n1 0\n")
    cli("n=2^6", *shlex.split(line))
    [run] = mlflow_runs(output)
    what, command = run.data.tags["mlflow.note.content"].splitlines()
    assert run.data.params["plan"] in what
    assert "0 computed, 1 reused" in cli(*shlex.split(command)[3:])


@cache
def _composer():
    return Composer(parse_flags([]), "config")


@given(st.text("a1 '\"\\${}(,é", min_size=1, max_size=8))
def test_any_text_can_be_spelled_as_an_override(text):
    assert _composer().settings(SweepPoint((f"output={hydra_text(text)}",)))["output"] == text


def test_the_package_lists_its_commands():
    listed = re.findall(r"python -m oas\.(\w+)", finish(start(module="oas"))[0])
    modules = {path.stem for path in Path(oas.__file__).parent.glob("[a-z]*.py")}
    assert set(listed) == modules - {"gym", "optuna"}


def test_the_ui_needs_a_store(tmp_path):
    assert "holds no mlflow.db" in finish(start(module="oas.ui", cwd=tmp_path), status=2)[1]


def test_views_leave_the_user_room_and_keep_their_links(cli, output, monkeypatch):
    monkeypatch.setattr("oas._experiments.store.views._MOST_LISTED", 2)
    keys = [re.search("viewStateShareKey=(.*)", cli(f"n={n}", "runs=2"))[1] for n in range(5, 9)]
    tags = mlflow_client(output).get_experiment("1").tags
    views = [json.loads(tags[f"mlflow.sharedViewState.{key}"]) for key in keys]
    assert ["state" in view for view in views] == [False, False, True, True]
    assert all(key in view["searchFilter"] for key, view in zip(keys, views, strict=True))
