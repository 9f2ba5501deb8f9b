"""Regret, shares and overheads, as a study shows them."""

import numpy as np
import pandas as pd
import pytest

import oas
from oas import pipeline
from tests.commands import artifact
from tests.experiments.study.test_studies import write

PORTFOLIO = "algorithm.portfolio=[{algorithm:rls,strength:2},rls]"


@pytest.mark.parametrize(
    ("problem", "engines"), [("onemax", "levels,bits"), ("leadingones", "bits")]
)
def test_shares_add_up_and_agree_with_exact(problem, engines, cli, output):
    """Each bin within 3% of all evaluations, where 1,000 runs err by about 1%."""
    arguments = [f"problem={problem}", PORTFOLIO, "switch=gradient", "n=40", "runs=1000"]
    cli(*arguments, f"engine=exact,{engines}", "-m")
    tables = {}
    for row in oas.load().itertuples():
        tables[row.engine] = pd.read_csv(artifact(output, row.run_id, "shares.csv"))
        stages = tables[row.engine].filter(like="stage").sum().tolist()
        assert stages == pytest.approx([row.evaluations_stage_0, row.evaluations_stage_1])
    for table in tables.values():
        np.testing.assert_allclose(table, tables["exact"], atol=0.03 * sum(stages))


def test_regret_and_the_marks_of_best(cli, output):
    line = f"problem=leadingones {PORTFOLIO} switch=random,best engine=exact n=100"
    study = {"experiments": {"a": line}, "figures": {"f": {"kind": "shares", "of": "a"}}}
    tables = {"t": {"kind": "sizes", "of": "a", "value": "regret"}}
    cli(write(output.parent, **study, tables=tables), command=pipeline)
    random, best = (
        oas.load().dropna(subset="n").sort_values("switch", ascending=False).evaluations_mean
    )
    regrets = pd.read_csv(output / "reports" / "mine" / "t.csv")["n = 100"]
    assert regrets.tolist() == pytest.approx([random / best, 1])
    # Two flips are better while 2(n - f - 1)/(n - 1) > 1.
    table = pd.read_csv(output / "reports/mine/f.data.csv")
    table = table[table.panel == table.panel[0]]
    best = table[table.engine == "best"].groupby("series").x.agg(list).to_dict()
    assert best == {"RLS, strength = 2": [4, 50], "RLS": [50, 100]}
    np.testing.assert_allclose(table.y.dropna(), 0.5)


def test_the_overhead_is_over_the_best_single_algorithm(cli, output):
    common = "n=200 engine=bits budget=4000 runs=30"
    experiments = {"rule": f"algorithm=auto {common}", "single": f"algorithm=rls,ea {common}"}
    item = {"kind": "overhead", "of": "rule", "against": "single"}
    study = write(output.parent, experiments=experiments, tables={"t": item}, figures={"f": item})
    cli(study, command=pipeline)
    table = pd.read_csv(output / "reports" / "mine" / "t.csv")
    erts = np.sort(oas.load().ert.dropna())
    assert table["geometric mean"].tolist() == pytest.approx(erts / erts[1])
    assert table.wins.tolist() == [1, 0, 0]
    assert table.rule[0] == "auto budget=4000"


def test_auto_finds_what_one_flip_cannot():
    assert oas.optimize(sum, 500, budget=501, optimum=500, rule="auto").finished
    jump = oas.simulate("auto", 20, problem={"name": "jump", "gap": 3}, budget=10**6)
    assert jump.finished.all()
