"""Policies as files, frames and functions, on each engine."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas import OasError, Stage
from oas._experiments.config.schema import Storage
from oas._experiments.store.store import Store
from oas._plan.checking import checked_stage
from tests.commands import artifact


def policy_of(given, n=20, algorithm="ga"):
    return checked_stage(Stage(algorithm, policy=given), n, "stage").policy


def frame(**columns):
    return pd.DataFrame(columns)


def test_the_published_policy_scores_as_published_level_by_level():
    """Chen, Buzdalov, Doerr and Dang (2023), at n = 100."""
    table = frame(fitness=[99, 98, 97, 96], **{"lambda": [10.5, 8.5, 7.5, 6.5]})
    published = [78.96821624785414, 130.9502888278763, 171.3811933935734, 204.83962406541704]
    plan = [Stage("ga", practical=True, policy=table)]
    found = [oas.exact(plan, 100, start=d).mean - 1 for d in (1, 2, 3, 4)]
    assert found == pytest.approx(published, rel=1e-9)


def test_a_row_holds_towards_the_optimum_and_the_stage_before_it():
    table = frame(d=[3, 10], strength=[1, 3])
    ladder = [Stage("rls", strength=5, distance=10), Stage("rls", strength=3, distance=3)]
    expected = oas.exact([*ladder, Stage("rls")], 30).mean
    assert oas.exact([Stage("rls", strength=5, policy=table)], 30).mean == pytest.approx(expected)


@pytest.mark.parametrize(("lam", "population"), [(2.5, 3), (np.nextafter(2.5, 0), 2)])
def test_a_real_lambda_is_rounded_for_the_populations_alone(lam, population):
    def mean(*arguments, **keywords):
        return oas.exact([Stage("ga", *arguments, **keywords)], 40).mean

    def policy(n, d):
        return {"lambda": lam}

    assert mean(policy=policy) == pytest.approx(mean(population, strength=lam, bias=1 / lam))
    # Neither may be taken for a default, or be worked out with the stage's own λ.
    assert mean(policy=policy, strength=1) == pytest.approx(
        mean(population, strength=1, bias=1 / lam)
    )
    assert mean(policy=policy, strength="2*lambda") == pytest.approx(
        mean(population, strength=2 * lam, bias=1 / lam)
    )


@pytest.mark.parametrize(
    ("stage", "problem"),
    [
        (Stage("ga", practical=True, policy=lambda n, d: {"lambda": (n / d) ** 0.6}), "onemax"),
        (Stage("ea", policy=lambda n, d: {"strength": n / (n - d + 1)}), "leadingones"),
        (Stage("fast_ea", policy=frame(d=[24, 4], beta=[1.1, 6])), "onemax"),
        (
            Stage("rls", accept="metropolis", policy=frame(d=[24, 4], temperature=[1, 0.1])),
            "onemax",
        ),
    ],
)
def test_bits_agrees_with_exact(stage, problem):
    """Within four standard errors, which are about 3% of the mean."""
    runs = oas.simulate([stage], 24, problem=problem, runs=6000).evaluations
    assert abs(runs.mean() - oas.exact([stage], 24, problem=problem).mean) < 4 * runs.sem()


def test_a_setting_without_exact_values_follows_its_table():
    capped = Stage("ga_heavy_tailed", 30, beta=1.1, policy=frame(d=[60], **{"lambda": [1]}))
    runs = oas.simulate([capped], 60, runs=2000).evaluations
    assert abs(runs.mean() - oas.exact([Stage("ga", 1)], 60).mean) < 4 * runs.sem()


SPELLINGS = [
    b"d,lambda\n10,2.5\n3,4\n",
    b"fitness,lambda,remaining\n17,4,x\n10,2.5,1\n20,0,0",
    b'Best lambda for each fitness\r\n\r\n# a note\r\n"Lambda";"D";\r\n2,5;10;\r\n;;\r\n4;3;\r\n',
    "d\tλ\n3\t4 # late\n10\t2,5\n".encode("utf-16"),
    'Größe\nd, lambda\n10, "2,5"\n3, 4\n'.encode("cp1252"),
    b"# d lambda\n1.0e+01 2.5e+00\n3.0e+00 4.0e+00\n",
    b",d,fitness,lambda\n0,10,10,2.5\n1,3,17,4.0\n",
    gzip.compress(b"\xef\xbb\xbfsep=;\nd;lambda\n10;2.5\n3;4", mtime=0),
]


@pytest.mark.parametrize("content", SPELLINGS)
def test_spellings_of_one_table_are_one_policy(content, tmp_path):
    (tmp_path / "p.csv").write_bytes(content)
    expected = policy_of(lambda n, d: {"lambda": 4 if d <= 3 else 2.5} if d <= 10 else {})
    assert policy_of(tmp_path / "p.csv") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# note\nd,lamda\n1,2", "line 2: the column 'lamda' is none of"),
        ("d,lambda\n1,2\n\n1,3", "line 4: the level d = 1 is given twice"),
        ("d,lambda\n1,2\n2,21", "line 3: lambda must be a number from 1 to 20, not 21"),
        ("d,lambda\n21,2", "line 2: d must be a whole number from 0 to n = 20"),
        ("d,lambda\n1,2,5", "line 2: '5' stands in no column"),
        ("d,lambda\n1,", "line 2: the column 'lambda' needs a number"),
        ("d,lambda\nx,1\n1,2", "line 2: the column 'd' needs a number"),
        ("d;lambda\n1.000;2", "line 2: 1.000 could be thousands"),
        ("d;lambda\n1;2.5\n2;1,500", "line 3: the file has both"),
        ("d,fitness,lambda\n1,18,2", "line 2: d and fitness must add up"),
        ("d,lambda", "line 1: the table has no rows"),
        ("1,2", "no line names the columns"),
    ],
)
def test_faults_name_their_line(content, message, tmp_path):
    (tmp_path / "p.csv").write_text(content)
    with pytest.raises(OasError, match=message):
        policy_of(str(tmp_path / "p.csv"))


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (frame(d=[1, 2], strength=[1, 1.5]), "row 1: strength must be a whole number"),
        (frame(d=[1], strength=[None]), "row 0: the column 'strength' needs a number"),
        (lambda n, d: {"strength": 1 / (d - 1)}, "at d = 1: raised ZeroDivisionError"),
        (lambda n, d: 2, "must map settings to numbers"),
        (3, "must be a CSV file"),
    ],
)
def test_faults_of_frames_and_functions(policy, message):
    with pytest.raises(OasError, match=message):
        policy_of(policy, algorithm="rls")


@given(st.dictionaries(st.integers(1, 20), st.floats(1, 20), min_size=1))
def test_the_stored_rows_give_the_policy_back(rows):
    policy = policy_of(frame(d=list(rows), **{"lambda": list(rows.values())}))
    assert policy_of(pd.DataFrame(policy.rows())) == policy


def test_a_result_is_known_by_its_table_and_keeps_it(cli, output):
    for name, strength in (("k.csv", 3), ("d.csv", 3), ("k.csv", 5)):
        (output.parent / name).write_text(f"d,strength\n20,{strength}\n5,1\n")
        cli("algorithm=rls", f"algorithm.policy={name}", "n=20", "engine=exact")
    assert len({name for run in Store(Storage()).all() for name in run.sweeps.values()}) == 2
    stored = [artifact(output, run, "policy.csv") for run in oas.load().run_id]
    assert sorted(pd.read_csv(file).strength[0] for file in stored) == [3, 5]


def test_other_problems_and_engines_refuse_a_policy():
    plan = [Stage("rls", policy=frame(d=[1], strength=[1]))]
    for keys in ({"problem": "linear"}, {"engine": "levels"}):
        with pytest.raises(OasError, match="no policy"):
            oas.simulate(plan, 20, **keys)


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
def test_a_cell_that_is_no_number_is_refused_in_any_frame(backend):
    frame = pd.read_csv(io.StringIO("d,strength\n1,1\n2,4x\n"), dtype_backend=backend)
    with pytest.raises(OasError, match="row 1: the column 'strength' needs a number, not '4x'"):
        oas.exact([Stage("rls", policy=frame)], 8)


def test_a_best_table_survives_pandas_own_round_trip():
    table = oas.best_policy("rls", 12, "strength")
    again = pd.read_csv(io.StringIO(table.to_csv()))
    means = [oas.exact([Stage("rls", policy=each)], 12).mean for each in (table, again)]
    assert means[0] == means[1]
