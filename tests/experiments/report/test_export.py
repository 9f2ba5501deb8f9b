import json

import ioh
import iohinspector
import numpy as np
import pandas as pd
import pytest

import oas
from oas import export, pipeline, report
from tests.commands import mlflow_client


def descriptions(folder):
    def refuse(word):
        raise AssertionError(f"{word} is not JSON")

    return [json.loads(f.read_text(), parse_constant=refuse) for f in folder.rglob("*.json")]


def formulas(output, **clauses):
    for name, clause in clauses.items():
        (output.parent / name).mkdir()
        (output.parent / name / "a.cnf").write_text(f"p cnf 6 2\n{clause} 0 2 0\n")
    return f"problem=maxsat problem.path={','.join(f'{name}/a.cnf' for name in clauses)} budget=99"


def test_files_of_one_name_are_two_problems(cli, output):
    line = formulas(output, set1="1", set2="-2") + " runs=5 algorithm=ea,rls"
    cli(*line.split(), "-m")
    assert oas.load().name.nunique() == 4
    assert "20 runs" in cli(command=export)
    assert len({d["function_id"] for d in descriptions(output / "iohprofiler")}) == 2
    cli("to=made", command=report)
    assert pd.read_csv("made/comparisons.csv").problem.nunique() == 2

    tables = "{s: {kind: sizes, of: a, value: best_fitness}, e: {kind: ert, of: a}}"
    (output.parent / "s.yaml").write_text(f"title: T\nexperiments:\n a: {line}\ntables: {tables}")
    cli("s.yaml", command=pipeline)
    assert pd.read_csv(output / "reports/s/s.csv")["n = 6"].tolist() == [2, 2, 1, 1]
    assert pd.read_csv(output / "reports/s/e.csv").shape == (2, 4)


def test_one_content_under_two_names_is_one_problem(cli, output):
    formulas(output, set1="1")
    (output.parent / "b.cnf").write_text("p cnf 6 2\n1 0\n2 0\n")
    for path, algorithm in (("set1/a.cnf", "ea"), ("b.cnf", "rls")):
        cli("problem=maxsat", f"problem.path={path}", "budget=99", f"algorithm={algorithm}")
    assert "A12" in cli(command=report)


def test_versions_of_a_function_are_all_kept_and_named(cli, output):
    function = ["problem=python", "problem.function=f.py:f", "n=4", "budget=3", "runs=2"]
    for source, scale in (
        ("1", ""),
        ("-float('inf')", ""),
        *(("int(open('k').read())", k) for k in "23"),
    ):
        (output.parent / "f.py").write_text(f"f = lambda x: {source}")
        (output.parent / "k").write_text(scale)
        cli(*function)
    cli("to=made", command=report)
    assert pd.read_csv("made/results.csv").configuration.nunique() == 4
    assert "8 runs" in cli(command=export)
    best = [d["scenarios"][0]["runs"][0]["best"]["y"] for d in descriptions(output / "iohprofiler")]
    assert sorted(best) == [-np.inf, 1, 2, 3]


def test_fewer_runs_of_the_same_job_are_exported_once(cli):
    cli("n=20", "runs=3,5", "-m")
    assert "5 runs" in cli(command=export)


@pytest.mark.parametrize(("function", "instance"), [(1, 2), (2, 51), (24, 3), (19, 1)])
def test_raw_values_are_those_of_iohs_logger(function, instance, cli, output):
    problem = ioh.get_problem(function, instance, 10, ioh.ProblemClass.PBO)
    logger = ioh.logger.Analyzer(root=str(output), folder_name="theirs")
    problem.attach_logger(logger)
    oas.optimize(problem, 10, budget=60)
    problem.reset()
    logger.close()
    keys = [f"problem.function={function}", f"problem.instance={instance}"]
    cli("problem=ioh", *keys, "n=10", "budget=60", "runs=1")
    cli(command=export)

    def improvements(folder):
        manager = iohinspector.DataManager()
        manager.add_folder(str(output / folder))
        data = manager.load(False, False).to_pandas()
        return data.assign(y=data.raw_y.cummax()).groupby("y").evaluations.min()

    ours, theirs = improvements("iohprofiler"), improvements("theirs")
    assert ours.index.tolist() == theirs.index.tolist()


def test_deleted_tags_and_a_users_nan_do_no_harm(cli, output):
    cli("problem=leadingones", "n=10", "runs=3")
    client, [run_id] = mlflow_client(output), oas.load().run_id
    client.log_metric(run_id, "mine", float("nan"))
    for tag in client.get_run(run_id).data.tags.keys() - {"oas.id", "mlflow.runName"}:
        client.delete_tag(run_id, tag)
    assert np.isnan(oas.load().mine[0])
    assert "3 runs" in cli(command=export)
    assert descriptions(output / "iohprofiler")[0]["function_name"] == "leadingones"
