"""A run starts from earlier measurements, however they are given."""

import numpy as np
import pandas as pd
import pytest

import oas
from oas import OasError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def f(x):
    return x.sum() / 4


def test_nothing_is_paid_for_again_but_the_checks(tmp_path):
    first = oas.optimize(f, 40, budget=30, rule="ea", remember=True, seed=1)
    first.history.to_csv(tmp_path / "history.csv")
    pairs = [(np.array([*x], int), v) for x, v in first.history[["x", "fitness"]].to_numpy()]
    results = []
    for known in (first.history, tmp_path / "history.csv", pairs, iter(pairs)):
        calls = []
        keys = {"budget": 10, "rule": "rls", "known": known}
        result = oas.optimize(lambda x, calls=calls: calls.append(x) or f(x), 40, **keys)
        assert (result.evaluations, len(calls), len(result.history)) == (10, 13, 40)
        assert np.abs(calls[3] - first.best_x).sum() == 1
        results.append(repr(result))
    assert len(set(results)) == 1


def test_the_best_known_point_is_reported_and_confirmed():
    result = oas.optimize(f, 8, budget=9, optimum=2, known=[([1] * 8, 2), ([0] * 8, None)])
    assert (result.finished, result.evaluations, result.fitness) == (True, 0, 2)
    with pytest.raises(OasError, match=r"known: pair 0 has 3\.0 .* gave 2\.0.* another function"):
        oas.optimize(f, 8, budget=9, known=[([1] * 8, 3)])


def test_initial_goes_before_the_best_known_point():
    optimizer = oas.Optimizer(30, rule="rls", initial=[0] * 30, known=[([1] * 30, 30)])
    assert max(x.sum() for x in optimizer.ask(3)) == 1
    assert (optimizer.evaluations, optimizer.best_fitness) == (0, 30)


@pytest.mark.parametrize(
    "content",
    [
        "x,fitness\n0011,0.5\n0001,0.25\n1111,",
        "Our runs, May\r\n\r\nFITNESS;Who;X\r\n0,5;#a;0011\r\n;;\r\n0,25;b;0001\r\nNaN;c;1111\r\n",
        '"x","fitness","a; b"\n"0011","0,5","two\nlines"\n"0001","0,25",""\n"1111","",""\n',
        "\ufeffx\tfitness\n[0 0 1 1]\t5e-1\n'0001\t.25\n1111\t#N/A\n",
        "x,fitness,status\n,,run\n0011,,asked\n0011,0.5,told\n0001,0.25,told\n1111,,told\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_as_people_save_it(tmp_path, content, encoding):
    path = tmp_path / "runs.csv"
    path.write_bytes(content.removeprefix("\ufeff" * (encoding == "utf-16")).encode(encoding))
    history = oas.Optimizer(4, known=path).history
    assert history.x.tolist() == ["0011", "0001", "1111"]
    assert history.fitness.fillna(-1).tolist() == [0.5, 0.25, -1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,fitness\n11,2\n", "line 2, has 2 bits.* drops leading zeros"),
        ("x;fitness\n1,01E+03;2\n", "line 2, .* turned the string into a number"),
        ("x,fitness\n1010.0,2\n", "turned the string into a number"),
        ("x,fitness\n0011,0,5\n", "line 2: '5' stands in no column"),
        ('x,fitness\n0011,"1,234"\n', "thousands or decimals"),
        ("x;fitness\n0001;950\n0011;1.250\n", "line 3: 1.250 could be thousands"),
        ("x\tfitness\n0011\t1,250\n", "thousands or decimals"),
        ("x,fitness\n0011,high\n", "needs a number"),
        ("bits,fitness\n0011,2\n", "has no column 'x'"),
        ("x,fitness\n0011,2\n0011,3\n", "line 3, gives 3.0 to the point that .*line 2, gives 2.0"),
        ("", "no line names the columns"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(tmp_path, content, message):
    path = tmp_path / "runs.csv"
    path.write_text(content)
    with pytest.raises(OasError, match=f"known: .*runs.csv.*{message}"):
        oas.Optimizer(4, known=path)


@pytest.mark.parametrize(
    ("known", "message"),
    [
        (pd.DataFrame({"x": [11], "fitness": [2.0]}), "row 0 has 11, as a spreadsheet or pandas"),
        ([[0, 0, 1, 1]], "pair 0 must be a point and its value"),
        ([([0, 1], 2)], "the point of pair 0 has 2 bits"),
        ([("0011", "2")], "pair 0 has '2', which is no fitness"),
        (7, "must be pairs"),
        ("missing.csv", "cannot read"),
    ],
)
def test_other_faults(known, message):
    with pytest.raises(OasError, match=f"known: {message}"):
        oas.Optimizer(4, known=known)
