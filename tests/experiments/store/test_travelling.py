"""Merged stores, and bundles."""

import hashlib
import shutil
import sqlite3
from pathlib import Path

import pandas as pd
import pytest

import oas
from oas import bundle, merge, pipeline
from oas._errors import OasWarning
from oas._experiments.config.schema import Storage
from oas._experiments.store.store import Store
from tests.commands import finish, mlflow_client, start, stop_tree, wait_until


@pytest.fixture
def store(cli, empty_database):
    def filled(name, *keys):
        Path(name).mkdir()
        shutil.copy(empty_database, name)
        if keys:
            cli("runs=5", *keys, "-m", f"output={name}")

    return filled


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def results(*folders):
    frame = oas.load(folders).drop(columns=["run_id", "store"])
    return frame.sort_values("name", ignore_index=True).sort_index(axis=1)


def test_a_merge_has_each_result_once_and_whole_and_leaves_its_sources(cli, store, output):
    store("first", "n=8,16")
    store("b", "n=16,32", "engine=levels,law")
    Path("first").rename("a")  # Any other command would tell MLflow of that.
    before = contents("a"), contents("b")
    assert "b: 3 copied, 1 there already" in cli("a", "b", command=merge)
    assert "a: 0 copied, 2 there already" in cli("[ab]", command=merge)
    assert (contents("a"), contents("b")) == before

    pd.testing.assert_frame_equal(results("outputs"), results("a", "b"))
    assert "4 reused" in cli("n=16,32", "engine=levels,law", "runs=5", "-m")
    source, target = Store(Storage(output="b")), Store(Storage())
    for run in source.all():
        copy = target.find(run.identity)
        assert copy.memberships.items() >= run.memberships.items()
        assert target.files(copy) == source.files(run)
        assert all(target.read(copy, name) == source.read(run, name) for name in source.files(run))
        histories = [
            mlflow_client(folder).get_metric_history(one.run_id, "fixed_target_evaluations")
            for folder, one in ((Path("b"), run), (output, copy))
        ]
        assert len({frozenset((m.step, m.value) for m in each) for each in histories}) == 1


def test_two_results_of_one_job_that_differ_are_reported(cli, store):
    store("a", "n=8")
    shutil.copytree("a", "b")
    with sqlite3.connect("b/mlflow.db") as database:
        database.execute("UPDATE latest_metrics SET value = 1 WHERE key = 'evaluations_mean'")
    database.close()
    printed = cli("a", "b", command=merge, status=1)
    assert "differs between the output and b: evaluations_mean is" in printed
    pd.testing.assert_frame_equal(results("outputs"), results("a"))
    with pytest.warns(OasWarning, match="differs between an earlier store and b"):
        assert oas.load(["a", "b"]).store.tolist() == ["a"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [([], "name the stores"), (["nowhere"], "nowhere: is no store"), (["outputs"], "output too")],
)
def test_a_merge_names_what_it_cannot_take(cli, arguments, message):
    with pytest.raises(oas.OasError, match=message):
        cli(*arguments, command=merge)


@pytest.mark.slow
def test_a_merge_survives_a_kill(store, output):
    store("a", "n=range(8,68)", "engine=exact")
    process = start("a", module="oas.merge")
    wait_until(lambda: len(list(output.glob("artifacts/*"))) > 5)
    stop_tree(process)
    assert len(oas.load()) < 60
    finish(start("a", module="oas.merge"))
    pd.testing.assert_frame_equal(results("outputs"), results("a"))


FUNCTION = """
from pathlib import Path
from helper import FACTOR

WEIGHTS = [*map(int, Path(__file__).with_name("weights.txt").read_text().split())]

def f(x):
    return FACTOR * sum(w * int(bit) for w, bit in zip(WEIGHTS, x))
"""
STUDY = """
title: Mine
experiments:
  own: problem=python problem.function={here}/code/mine.py:f problem.version=1,null n=4 budget=9
  file: problem=maxsat problem.path=ELSEWHERE/a.cnf budget=9 algorithm=rls
  grouped: experiment=ours
tunings: {best: n=16 rules=ga m=1}
figures: {f: {of: own, kind: progress}, g: {of: [grouped, best]}}
"""


@pytest.fixture
def project(output, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("formulas")
    files = {
        "code/mine.py": FUNCTION,
        "code/helper.py": "FACTOR = 2",
        "code/weights.txt": "1 2 3 4",
        "code/unread.txt": "private",
        "conf/experiment/ours.yaml": "n: 16\nengine: exact",
        elsewhere / "a.cnf": "p cnf 3 2\n1 2 0\n-1 3 0\n",
        "study.yaml": STUDY.replace("ELSEWHERE", elsewhere.as_posix()),
    }
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    return elsewhere


@pytest.mark.slow
def test_a_bundle_runs_elsewhere_and_holds_no_path(cli, project, output, tmp_path_factory):
    cli("n=9", "runs=2")
    typed = "study.yaml", "runs=3", "--config-dir", str(Path("conf").resolve()), f"output={output}"
    cli(*typed, "to=made", command=bundle)
    moved = shutil.move("made", tmp_path_factory.mktemp("zenodo"))
    for name in contents(moved):
        content = Path(name).read_bytes()
        assert str(output.parents[1]).encode() not in content, name
        assert "unread" not in name
    assert Path(moved, "outputs/reports/study/made_with/files/code/weights.txt").exists()
    assert 9 not in oas.load(Path(moved, "outputs")).n.tolist()
    for folder in (project, "code", "conf"):
        shutil.rmtree(folder)

    def run(*keys):
        printed, _ = finish(start("study.yaml", *keys, module="oas.pipeline", cwd=moved))
        return printed

    assert "1 computed, 3 reused" in run()  # A function without a version is never reused.
    assert "All 7 results that were stored before came out the same." in run("fresh=true")
    Path(moved, "code/weights.txt").write_text("4 3 2 9")
    assert "2 of the 7 results that were stored before now differ" in run("fresh=true")


@pytest.mark.slow
def test_a_bundle_refuses_a_path_in_the_users_code_and_leaves_nothing(cli, project):
    weights = Path("code/weights.txt").resolve().as_posix()
    Path("code/mine.py").write_text(
        FUNCTION.replace('Path(__file__).with_name("weights.txt")', f"Path('{weights}')")
    )
    with pytest.raises(oas.OasError, match="txt: the study would read it from outside"):
        cli("study.yaml", "runs=3", "--config-dir", "conf", "to=made", command=bundle)
    assert not list(Path().glob("*made*"))


def test_a_bundle_overwrites_nothing(cli):
    with pytest.raises(oas.OasError, match="exists and is not empty"):
        cli("quick", "to=outputs", command=bundle)


def test_a_report_holds_no_login(cli, output):
    study = "title: t\n# tracking.uri=http://me:hunter2@127.0.0.1:1\nexperiments: {a: n=8 runs=2}"
    Path("study.yaml").write_text(study)
    cli("study.yaml", command=pipeline)
    assert not any(b"hunter2" in Path(name).read_bytes() for name in contents(output))
