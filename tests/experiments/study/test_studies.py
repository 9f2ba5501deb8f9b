import re

import pandas as pd
import pytest
import yaml

from oas import OasError, pipeline
from oas._experiments.report import page as page_module
from oas._experiments.study.schema import studies
from oas._interfaces.cli.studies import check_study
from tests.commands import artifact, mlflow_runs
from tests.figures import check_what_is_drawn, faults_of, lines_of

LOGLOG = {"bound": "n*logp(logp(n))"}
EARLY = {"kind": "at_most", "value": "switched_above(2*e*n*ln(n)/k)", "bound": "1/n", "of": "exact"}
CLAIMS = {
    "kfail_loglog": ({"of": "large/kfail", **LOGLOG}, "consistent"),
    "ea_log": ({"of": "large/ea", "bound": "n*ln(n)"}, "consistent"),
    "ea_loglog": ({"of": "large/ea", **LOGLOG}, "inconsistent"),
    "one_bad_case": ({"of": "large", **LOGLOG}, "inconsistent"),
    "kfail_linear": ({"of": "large/kfail", "bound": "n"}, "inconsistent"),
    "too_few_sizes": ({"of": "exact", **LOGLOG}, "vacuous"),
    "no_early_switch": (EARLY, "consistent"),
    "lemma_says_nothing": (EARLY | {"where": "2*e*n*ln(n)/k < n/2"}, "vacuous"),
    "window_too_low": (EARLY | {"value": "switched_above(n/4)"}, "inconsistent"),
    "kfail_faster": ({"kind": "faster", "of": "large/kfail", "against": "large/ea"}, "consistent"),
    "ea_faster": ({"kind": "faster", "of": "large/ea", "against": "large/kfail"}, "inconsistent"),
    "agree": ({"kind": "agreement", "of": ["exact", "sampled"]}, "consistent"),
}


def write(folder, **parts):
    (folder / "mine.yaml").write_text(yaml.safe_dump({"title": "Mine <b>"} | parts))
    return "mine.yaml"


@pytest.mark.slow
def test_verdicts_are_computed_and_false_claims_fail(cli, output):
    experiments = {"large": "algorithm=ea,ea_ga engine=limit n=[2^10,2^20,2^40]"}
    experiments |= {"exact": "engine=exact n=[512,1024]", "sampled": "n=512"}
    claims = {name: {"statement": name} | claim for name, (claim, _) in CLAIMS.items()}
    cli(write(output.parent, experiments=experiments, claims=claims), command=pipeline)
    verdicts = pd.read_csv(output / "reports" / "mine" / "verdicts.csv")
    assert dict(zip(verdicts.claim, verdicts.verdict, strict=True)) == {
        k: v[1] for k, v in CLAIMS.items()
    }


@pytest.mark.slow
def test_quick_writes_one_self_contained_page_and_logs_it(cli, output, monkeypatch):
    plots, draw = [], page_module.draw
    monkeypatch.setattr(page_module, "draw", lambda p, to: plots.append(p) or draw(p, to))
    cli("quick", command=pipeline)
    for plot in plots:
        assert faults_of(plot) == []
        if plot.kind == "points":
            check_what_is_drawn(plot)
    folder = output / "reports" / "quick"
    page = (folder / "report.html").read_text()
    assert "do not prove a theorem" in page
    assert set(re.findall(r'(?:src|href)="(data:|#|.)', page)) == {"data:", "#"}
    assert (
        page.count("<img")
        == len(list(folder.glob("*.pdf")))
        == len(list(folder.glob("*.png")))
        == 10
    )
    [logged] = [run for run in mlflow_runs(output) if run.info.run_name == "report: quick"]
    assert artifact(output, logged.info.run_id, "report.html").read_text() == page


@pytest.mark.slow
def test_landscapes_reports_losses_and_a_second_call_adds_nothing(cli, output):
    study = yaml.safe_load(studies()["landscapes"].read_text())
    del study["experiments"]["held_out"], study["figures"]["overhead"], study["tables"]["overheads"]
    study["experiments"]["all"] = ["experiment=rivals problem=leadingones,jump n=30 runs=30"]
    cli(write(output.parent, **study), command=pipeline)
    table = pd.read_csv(output / "reports" / "mine" / "against_baselines.csv")
    assert set(table[table.problem == "leadingones"].result) == {"loses"}
    count = len(mlflow_runs(output))
    assert "0 computed" in cli("mine.yaml", command=pipeline)
    assert len(mlflow_runs(output)) == count


def test_published_values_are_judged_by_their_precision(cli, output):
    item = {"statement": "RLS", "source": "a paper", "of": "rls", "value": "evaluations_mean - 1"}
    published = {
        "right": item | {"mean": 6792.32, "rounding": 0.005},
        "last_digit": item | {"mean": 6792.33, "rounding": 0.005},
        "simulated": item | {"mean": 6700, "error": 30},
        "far": item | {"mean": 6700, "error": 25},
    }
    experiments = {"rls": "algorithm=rls n=1000 engine=exact"}
    cli(write(output.parent, experiments=experiments, published=published), command=pipeline)
    table = pd.read_csv(output / "reports" / "mine" / "published.csv")
    assert table.verdict.tolist() == ["inconsistent", "inconsistent", "consistent", "consistent"]


def test_a_study_can_tune(cli, output):
    tables = {"best": {"kind": "tuning", "of": "tuned"}, "m": {"kind": "ladders", "of": "tuned"}}
    cli(
        write(output.parent, tunings={"tuned": "n=64 rules=ga m=2"}, tables=tables),
        command=pipeline,
    )
    assert pd.read_csv(output / "reports" / "mine" / "best.csv").rule.tolist() == [
        "ga",
        "ladder m=2",
        "bound",
    ]
    needed = pd.read_csv(output / "reports" / "mine" / "m.csv").iloc[0]
    assert (needed["within 5%"], pd.isna(needed["within 1%"])) == (2, True)


@pytest.mark.parametrize(
    "name",
    [
        "paper",
        "beyond",
        "landscapes",
        "literature",
        "selectors",
        "frugal",
        "frugal2",
        "spaces",
        "controllers",
    ],
)
@pytest.mark.slow
def test_the_long_studies_are_listed_and_pass_the_check(name, cli):
    assert name in cli(command=pipeline)
    path = studies()[name]
    assert all(check_study(path, []).sweeps.values())


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"experiments": {"a": "n=0"}}, "mine.yaml: experiments.a: n: must be"),
        ({"experiment": {}}, "mine.yaml: experiment: unknown key"),
        ({"experiments": {"a": "n=8"}, "figures": {"f": {"of": "b"}}}, "figures.f: 'b' is none of"),
        ({"experiments": {"a": "n=8"}, "figures": {"../f": {"of": "a"}}}, "figures.../f"),
    ],
)
def test_a_faulty_study_is_named_before_anything_runs(parts, message, cli, output):
    with pytest.raises(OasError, match=message):
        cli(write(output.parent, **parts), command=pipeline)
    assert not (output / "batches").exists()


@pytest.mark.slow
def test_valleys_has_its_verdicts_and_one_curve_across_the_gaps(cli, output, monkeypatch):
    plots = {}
    draw = page_module.draw
    monkeypatch.setattr(page_module, "draw", lambda p, to: plots.update({p.name: p}) or draw(p, to))
    printed = cli("valleys", command=pipeline)
    verdicts = re.findall(r"^(\w*consistent|vacuous) ", printed, re.MULTILINE)
    assert verdicts == [
        "consistent",
        "inconsistent",
        "consistent",
        "consistent",
        "consistent",
        "inconsistent",
    ]
    assert [len(line) for line in lines_of(plots["jump_by_gap"])] == [7] * 7
