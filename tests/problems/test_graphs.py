"""MaxCut files, and quadratic functions."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import oas
from oas import OasError, Stage, report
from oas._problems import maxcut
from tests.released_jobs import configurations

CLEAN = "4 5\n1 2 3\n2 3 -1\n3 4 2.5\n1 3 1\n1 4 1\n"
SAVED = {
    "comments": "# mine\nc also\n\n" + CLEAN.replace("2.5", "2.5 % half") + "// end",
    "tabs and crlf": CLEAN.replace(" ", "\t").replace("\n", " \r\n"),
    "utf-16": CLEAN.encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "other spellings": "4 7\n4 1 1\n2 1 +2\n1 2 1\n3 3 9\n3 2 -1e0\n3 4 25e-1\n1 3 1.\n",
}


def built(tmp_path, content):
    (tmp_path / "g").write_bytes(content if isinstance(content, bytes) else content.encode())
    return maxcut.build(None, str(tmp_path / "g"))


@pytest.mark.parametrize("form", SAVED)
def test_any_saved_form_is_the_same_problem(form, tmp_path):
    assert built(tmp_path, SAVED[form]).identity == built(tmp_path, CLEAN).identity
    assert built(tmp_path, CLEAN.replace("2.5", "2")).identity != built(tmp_path, CLEAN).identity


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 2\n1 2", "line 1: the header promises 2 edges, the file has 1"),
        ("3 1\n1 2\n2 3", "line 3: more edges than the 1 of line 1"),
        ("3 1\n1 4", "line 2: vertex 4 is not among the 3"),
        ("3 2\n1 2\n0 1", "line 3: there is no vertex 0: count them from 1"),
        ("3 2\n1 2 5\n2 3", "line 3: some edges have a weight and others have none"),
        ("3 1\n1 2 1,5", "line 2: expected `VERTEX VERTEX WEIGHT`"),
        ("3 1\n1 2 nan", "line 2: expected `VERTEX VERTEX WEIGHT`"),
        ("1 2 1\n2 3 1", "line 1: expected `VERTICES EDGES`"),
        (f"3 1\n1 2 {2**60}", "past exact arithmetic"),
        ("", "has no line"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(OasError, match=message):
        built(tmp_path, content)


RULES = ["anytime", "restart", "fast_ea", [Stage("ga", 2, accept="always")]]


@given(st.integers(2, 40), st.integers(0, 300), st.sampled_from(RULES))
def test_a_cut_takes_the_path_of_its_plain_form(tmp_path_factory, n, edges, rule):
    rng = np.random.default_rng([n, edges])
    first, second = rng.integers(n, size=(2, edges))
    weights = rng.integers(-8, 9, edges) / 4
    file = tmp_path_factory.mktemp("graph") / "g"
    lines = (f"{i + 1} {j + 1} {w}\n" for i, j, w in zip(first, second, weights, strict=True))
    file.write_text(f"{n} {edges}\n{''.join(lines)}")
    ours, plain = (
        oas.simulate(rule, n, problem=problem, budget=600, runs=2)
        for problem in (
            {"name": "maxcut", "path": str(file)},
            lambda x: weights @ (x[first] != x[second]),
        )
    )
    assert ours.equals(plain)


@given(st.integers(2, 30), st.booleans(), st.booleans(), st.sampled_from(RULES))
def test_a_quadratic_takes_the_path_of_its_plain_form(n, is_sparse, maximize, rule):
    matrix = np.random.default_rng(n).integers(-5, 6, (n, n))
    function = oas.quadratic(sparse.csr_matrix(matrix) if is_sparse else matrix)
    keys = {"budget": 500, "rule": rule, "maximize": maximize}
    ours, plain = (oas.optimize(f, n, **keys) for f in (function, lambda x: x @ matrix @ x))
    assert (ours.fitness, ours.switches) == (plain.fitness, plain.switches)
    assert function(ours.x) == ours.fitness == ours.x @ matrix @ ours.x


def test_real_weights_do_not_drift():
    matrix = np.random.default_rng(0).normal(size=(50, 50))
    result = oas.optimize(oas.quadratic(matrix), 50, rule="anneal", budget=10**6)
    assert result.fitness == oas.quadratic(matrix)(result.x)
    assert result.fitness == pytest.approx(result.x @ matrix @ result.x, rel=1e-13)


@pytest.mark.parametrize("matrix", [np.ones((2, 3)), [[1, np.nan], [0, 0]], [["a"]], 3, [[1j]]])
def test_a_wrong_matrix_is_refused(matrix):
    with pytest.raises(OasError, match="Q: must"):
        oas.quadratic(matrix)


def test_a_matrix_of_another_size_is_refused():
    with pytest.raises(OasError, match="n: is 5, and the matrix"):
        oas.optimize(oas.quadratic(np.eye(4)), 5, budget=9)


def test_a_folder_of_graphs_is_run_and_reported_with_its_figures(cli, output):
    (output.parent / "set").mkdir()
    files = {"G1": CLEAN, "g05_60.0": "3 2\n1 2\n2 3", "README": "no graph", "notes.md": "none"}
    for name, text in files.items():
        (output.parent / "set" / name).write_text(text)
    keys = ["problem=maxcut", "problem.path=set", "algorithm=anytime", "budget=300", "runs=5"]
    assert len(configurations(*keys)) == 2
    assert "Over all graphs" in cli(*keys)
    assert oas.load().best_fitness_mean.tolist() == [6.5, 2]
    cli("to=made", command=report)
    assert {"progress_1.png", "phases_1.png"} <= {
        f.name for f in (output.parent / "made").iterdir()
    }


def test_a_quadratic_can_be_a_commands_function(cli, output):
    (output.parent / "q.py").write_text("import oas\nf = oas.quadratic([[1, -3], [0, 2]])")
    cli("problem=python", "problem.function=q.py:f", "n=2", "budget=50", "runs=3")
    assert oas.load().best_fitness_mean[0] == 2
