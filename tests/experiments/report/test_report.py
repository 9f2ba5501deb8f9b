import csv
import io
import re

import iohinspector
import pandas as pd
import pytest
from scipy import stats

import oas
from oas import OasError, export, report
from oas._experiments.report.rows import short_names
from oas._experiments.report.table import Table, number


def test_any_sweep_gets_plots_and_rank_tests(cli, output):
    cli("algorithm=ea,ga", "n=[64,512]", "-m")
    cli("switch=hh")
    sweep = oas.load().sweep[0]
    assert "hh" not in cli(f"sweep={sweep}", "to=made", command=report)
    made = output.with_name("made")
    assert {"report.html", "scaling_1.pdf", "scaling_1.png", "results.tex"} <= {
        p.name for p in made.iterdir()
    }

    row = pd.read_csv(made / "comparisons.csv").set_index("n").loc[512]
    ga, ea = (oas.simulate(rule, 512).evaluations.to_numpy() for rule in ("ga", "ea"))
    assert (row.A, row.result, row.B) == ("ga λ=ln(n)", "wins", "ea")
    assert pytest.approx((ga[:, None] < ea).mean() + (ga[:, None] == ea).mean() / 2) == row.A12
    assert row.p == pytest.approx(2 * stats.mannwhitneyu(ga, ea).pvalue, abs=0)
    with pytest.raises(OasError, match=f'sweep: "x\' OR 1" is none of {sweep}'):
        cli("sweep=x' OR 1", command=report)


def test_users_text_stays_text(cli, output):
    cli("n=20", "switch.name='=<script>$\\frac$&'")
    cli("to=made", command=report)
    made = output.with_name("made")
    assert "<script>" not in (made / "report.html").read_text()
    assert "=&lt;script&gt;" in (made / "report.html").read_text()
    assert (made / "results.csv").read_text().splitlines()[1].startswith("'=<script>")
    assert r"\$\textbackslash{}frac\$\&" in (made / "results.tex").read_text()


def test_csv_keeps_full_numbers_and_splits_off_intervals():
    table = Table("t", "", ["a", "b"], [["-x", number(-1234.5678, "", 0.25)], ["y", number(None)]])
    rows = list(csv.reader(io.StringIO(table.csv())))
    assert rows == [["a", "b", "b ci95"], ["'-x", "-1234.5678", "0.25"], ["y", "", ""]]


def test_iohinspector_loads_the_export(cli, output):
    cli("problem=onemax,leadingones,ioh", "n=[20,30]", "runs=6", "budget=300", "-m")
    assert "36 runs" in cli(command=export)
    manager = iohinspector.DataManager()
    manager.add_folder(str(output / "iohprofiler"))
    assert len(manager.overview) == 36
    assert len(set(manager.overview["function_id"])) == 3

    for name in ("onemax", "leadingones"):
        number = manager.overview.filter(function_name=name)["function_id"][0]
        data = manager.select(function_ids=[number], dimensions=[30]).load(False, True).to_pandas()
        ends = data.groupby("run_id")[["evaluations", "raw_y"]].max()
        runs = oas.simulate("kfail", 30, problem=name, runs=6, budget=300)
        assert ends.evaluations.tolist() == runs.evaluations.tolist()
        assert ends.raw_y.tolist() == runs.best_fitness.tolist()


def test_functions_from_several_files_go_by_their_families_or_their_names():
    problems = ["python(a.py:problem, family=cut, k=4), n = 9", "python(b.py:pump, k=2), n = 9"]
    assert short_names(problems) == ["cut, k=4, n = 9", "pump, k=2, n = 9"]
    remembering = [re.sub(r"(py:\w+)", r"\1, remember=True", problem) for problem in problems]
    assert short_names(remembering) == short_names(problems)
    assert short_names(["python(a.py:f)", "python(b.py:f)"]) == ["python(a.py:f)", "python(b.py:f)"]
