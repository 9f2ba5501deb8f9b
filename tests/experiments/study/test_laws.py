"""`engine=law` through the command, the store and a study."""

import math

import numpy as np
import pandas as pd
import pytest

import oas
from oas import Stage, report
from oas._analysis.law import dominance as comparing
from oas._analysis.law.dominance import dominance
from tests.commands import artifact, mlflow_client
from tests.figures import lines_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_the_command_stores_quantiles_a_table_and_a_curve(output, cli):
    assert "95% quantile" in cli("switch=kfail", "n=64", "engine=law,exact", "-m")
    rows = oas.load(output).set_index("engine")
    stored = rows.loc["law"]
    law = oas.law("kfail", 64)
    assert [stored.evaluations_q05, stored.evaluations_median] == law.ppf([0.05, 0.5]).tolist()
    shared = ["evaluations_mean", "iterations_mean", "switch_distance_mean", "ert"]
    assert stored[shared].tolist() == rows.loc["exact", shared].tolist()
    assert (stored.restart_saving, "restart_budget" in rows) == (0, False)
    table = pd.read_csv(artifact(output, stored.run_id, "law.csv"))
    assert table.sf.tolist() == pytest.approx(law.sf(table.evaluations), rel=1e-8, abs=0)
    assert table.sf.min() < 1e-20
    curve = mlflow_client(output).get_metric_history(stored.run_id, "tail_probability")
    assert sorted(point.step for point in curve) == table.evaluations.tolist()


def test_a_budget_ends_a_law_as_it_ends_a_simulation(output, cli):
    """Within four standard errors. The budget ends inside an iteration of 40 evaluations."""
    keys = ["algorithm=ga", "lambdas.ga=20", "n=30", "budget=599", "runs=20000"]
    cli(*keys, "engine=law,bits", "-m")
    law, runs = (oas.load(output).set_index("engine").loc[name] for name in ("law", "bits"))
    assert 0.3 < law.success_rate < 0.8
    assert law.success_rate == pytest.approx(runs.success_rate, abs=0.014)
    assert abs(law.best_fitness_mean - runs.best_fitness_mean) < 2 * runs.best_fitness_ci95
    assert law.ert == pytest.approx(runs.ert, rel=0.035)
    assert "evaluations_mean" not in law.dropna()
    cli(command=report)
    assert list(output.glob("reports/**/progress_1.png"))


def test_runs_that_get_stuck_are_told_when_to_start_again(output, cli):
    keys = ["algorithm=rls", "algorithm.strength=2", "n=12", "engine=law"]
    for _ in range(2):  # The second one reuses the first.
        printed = " ".join(cli(*keys).split())
        assert "may never finish" in printed
        assert "starts again after every" in printed
    [stored] = oas.load(output).itertuples()
    assert (stored.success_rate, stored.evaluations_q75) == (pytest.approx(0.5), math.inf)
    best = oas.law([Stage("rls", strength=2)], 12).best_restart()
    assert (stored.restart_budget, stored.restart_ert) == pytest.approx(best[:2])


@pytest.mark.parametrize(
    "keys", ["n=1", "n=5 start=0", "n=5 budget=1", "n=5 start=1 algorithm=rls algorithm.strength=2"]
)
def test_the_smallest_laws(output, cli, keys):
    cli(*keys.split(), "engine=law")
    [stored] = oas.load(output).itertuples()
    expected = {"n=1": 1, "n=5 start=0": 1, "n=5 budget=1": 1 / 32}.get(keys, 0)
    assert stored.success_rate == pytest.approx(expected)


def test_figures_and_formulas(studied):
    found, data = studied("""
experiments: {a: 'n=40 budget=400 runs=4000 engine=law,bits'}
figures:
  progress: {of: a, kind: progress}
  ecdf: {of: a, kind: ecdf}
  tail: {of: a, kind: tail}
tables: {q: {of: a, kind: sizes, value: quantile(0.9)}}
""")
    for plot, tolerance in zip(found.plots, [0.25, 0.015, 0.035], strict=True):  # 4 errors each.
        simulated, exact = sorted(lines_of(plot), key=lambda line: line.engine.iloc[0])
        shared = simulated.x >= exact.x.iloc[0]
        if plot.name == "progress":  # Only these moments are not rounded.
            shared &= simulated.x > 40
        between = np.interp(simulated.x[shared], exact.x, exact.y)
        assert np.abs(between - simulated.y[shared]).max() < tolerance
    law = oas.law("kfail", 40)
    exact_row, simulated_row = sorted(data.experiments["a"], key=lambda row: row.sampled)
    assert found.tables[0].rows[0][1].value == law.ppf(0.9)
    assert data.value(exact_row, "tail(100*n)") == pytest.approx(law.sf(4000), rel=1e-9, abs=0)
    assert data.value(exact_row, "quantile(1)") is None
    assert "needs engine=law" in data.left_out([simulated_row], "tail(n)")
    with pytest.raises(oas.OasError, match="needs a probability from 0 to 1"):
        data.value(exact_row, "quantile(95)")


def test_the_claim_of_dominance(studied):
    found, _ = studied("""
experiments:
  one: algorithm=ea n=12 engine=law
  four: algorithm=ea lambdas.ea=4 n=12 engine=law,levels
claims:
  right: {statement: s, kind: dominates, of: one, against: four}
  wrong: {statement: s, kind: dominates, of: four, against: one}
  none: {statement: s, kind: dominates, of: one, against: four, engines: levels}
""")
    assert [each.outcome for each in found.verdicts] == ["consistent", "inconsistent", "vacuous"]
    assert "It fails at n = 12. At n = 12, P(T " in found.verdicts[1].evidence


@pytest.mark.slow
def test_dominance_agrees_with_a_look_at_every_time():
    plans = [[Stage("rls")], [Stage("ea")], [Stage("ea", 2)], [Stage("ga", 2)], [Stage("ga", 3)]]
    laws = [oas.law(plan, 6) for plan in [*plans, oas.plan("kfail", 6)]]
    times = np.arange(1, 7000)
    tails = [law.sf(times) for law in laws]
    outcomes = []
    for own, own_tail in zip(laws, tails, strict=True):
        for rival, rivals_tail in zip(laws, tails, strict=True):
            outcomes.append(dominance(own._law, rival._law).holds)
            assert outcomes[-1] == np.all(own_tail <= rivals_tail * (1 + 1e-8) + 1e-100)
    assert len(laws) < sum(outcomes) <= len(outcomes) / 2


def test_laws_that_are_too_close_get_no_verdict(monkeypatch):
    monkeypatch.setattr(comparing, "_MOST_TIMES", 500)
    law = oas.law("ea", 30)._law
    assert dominance(law, law).holds is None
