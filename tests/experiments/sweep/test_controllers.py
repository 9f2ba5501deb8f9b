"""A user's controller on the command line, in studies, in reports and in the tuner."""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest

import oas
from oas import pipeline, report, tune
from tests.commands import artifact, mlflow_runs

SOURCE = """
import oas

class Patient:
    start = "=ea"

    def __init__(self, n, k=3, unused=0):
        self.k = k

    def stage(self, name):
        return oas.Stage("ea", failures=round(self.k)) if name == "=ea" else oas.Stage("ga", 4)

    def after(self, name, outcome):
        if name == "=ea":
            return name if outcome == "better" else "<ga>"
        return {"=ea": 0.25, "<ga>": 0.75} if outcome == "better" else name
"""
MINE = ("algorithm=controller", "algorithm.controller=mine.py:Patient", "n=30")


@pytest.fixture(autouse=True)
def mine(output):
    Path("mine.py").write_text(SOURCE)


def test_results_are_reused_by_the_table_and_args_are_swept(cli, output):
    sweep = *MINE, "algorithm.args.k=2,9", "engine=levels,exact", "-m"
    assert "Patient n=30 k=9 (exact)" in cli(*sweep)
    Path("mine.py").write_text(SOURCE.replace("<ga>", "another name"))
    assert "0 computed, 4 reused" in cli(*sweep)
    assert "0 computed, 4 reused" in cli(*sweep, "algorithm.args.unused=1")
    Path("mine.py").write_text(SOURCE.replace('"ga", 4', '"ga", 5'))
    assert "4 computed" in cli(*sweep)

    run = mlflow_runs(output)[0]
    assert run.data.params["states"] == "2"
    command = shlex.split(run.data.tags["mlflow.note.content"].splitlines()[-1])
    assert "1 reused" in cli(*command[3:])


def test_more_and_fewer_runs_and_workers_give_the_same_settings(cli, output):
    def settings(*keys):
        cli(*MINE, "engine=bits", *keys)
        return pd.read_csv(artifact(output, mlflow_runs(output)[0].info.run_id, "settings.csv"))

    settings("runs=30")
    from_batches = settings("runs=50"), settings("runs=20")
    afresh = settings("runs=50", "fresh=true", "jobs=2"), settings("runs=20", "fresh=true")
    for one, other in zip(from_batches, afresh, strict=True):
        pd.testing.assert_frame_equal(one, other)


def test_the_report_shows_the_rule(cli, output):
    cli(*MINE, "engine=bits,exact", "-m")
    printed = cli(command=report)
    assert "'=ea': 0.25; '<ga>': 0.75" in printed
    [page] = output.glob("reports/sweeps/*/report.html")
    assert "<ga>" not in page.read_text("utf-8")
    assert {"controller_1.pdf", "settings_1_1.pdf"} <= {path.name for path in page.parent.iterdir()}


STUDY = f"""
title: Mine
experiments:
  mine: {" ".join(MINE)} algorithm.args.k=2,4,8 engine=exact
  fifth: algorithm=ga_one_fifth n=30 engine=exact
figures:
  by_k: {{of: mine, x: k}}
  lambdas: {{kind: settings, of: [mine, fifth], curves: {{root: sqrt(n/d)}}}}
"""


def test_a_study_puts_args_on_an_axis_and_draws_a_setting(cli, output):
    Path("study.yaml").write_text(STUDY)
    cli("study.yaml", command=pipeline)
    by_k, lambdas = (
        pd.read_csv(output / f"reports/study/{name}.data.csv") for name in ("by_k", "lambdas")
    )
    assert by_k.x.tolist() == [2, 4, 8]
    assert lambdas.series.nunique() == 4 + 1
    root = lambdas[lambdas.series == "root"]
    assert root.y.tolist() == pytest.approx(((30 / root.x) ** 0.5).tolist())

    Path("study.yaml").write_text(STUDY.replace("sqrt(n/d)", "sqrt(m)"))
    with pytest.raises(oas.OasError, match=r"curves\.root: 'sqrt\(m\)' has the unknown name m"):
        cli("study.yaml", command=pipeline)


@pytest.mark.slow
def test_the_tuner_finds_the_best_arg(cli):
    with pytest.raises(oas.OasError, match="give one of its args a range"):
        cli(*MINE, command=tune)
    printed = cli(*MINE, "algorithm.args.k=int(interval(1,40))", "trials=20", command=tune)
    controller = runpy.run_path("mine.py")
    means = {k: oas.exact(controller["Patient"](30, k), 30).mean for k in range(1, 41)}
    assert f"k:{min(means, key=means.get)}" in printed


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["algorithm=controller"], "algorithm.controller: required"),
        ([*MINE, "algorithm.args.kk=1"], "algorithm.args: do not fit Patient"),
        ([*MINE, "+algorithm.lambda=3"], "algorithm.lambda: a controller takes its settings under"),
        ([*MINE, "algorithm.args.k=0"], "Patient.stage('=ea').failures: must be a whole number"),
        ([*MINE[:1], "algorithm.controller=math.sqrt"], "math.sqrt has no `stage` and `after`"),
        (["algorithm=self_adjusting_comma", "algorithm.args.s=0"], "s must be above 0"),
    ],
)
def test_bad_input_names_its_key(keys, message, cli):
    with pytest.raises(oas.OasError, match=re.escape(message)):
        cli(*keys)
