"""MaxCut files, and quadratic functions."""

import gzip
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import oas
from oas import OasError, Stage, report
from oas._errors import OasWarning
from oas._problems.fitness import maxcut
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


@pytest.mark.filterwarnings("ignore:.*self loops")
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
        ("1 2 1\n2 3 1", "line 1: expected .* is the first line `VERTICES EDGES` missing"),
        ("1 2\n2 3", "line 2: vertex 2 .* is the first line `VERTICES EDGES` missing"),
        ("0 1\n1 2", "line 1: .* is the first line `VERTICES EDGES` missing"),
        ("3 1\n1 2\n2 3", "line 3: .* is the first line `VERTICES EDGES` missing"),
        ("c mine\np edge 2 1\ne 1 2", "is a DIMACS graph"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1", "is a Matrix Market"),
        ("p qubo 0 2 1 1\n0 0 1\n0 1 2", "is a QUBO in qbsolv's format"),
        ("p cnf 2 1\n1 2 0", "use problem=maxsat"),
        (f"3 1\n1 2 {2**60}", "past exact arithmetic"),
        ("", "has no line"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(OasError, match=message):
        built(tmp_path, content)


def test_self_loops_are_dropped_with_a_warning_of_qubos(tmp_path):
    with pytest.warns(OasWarning, match=r"self loops \(2\) are dropped.*QUBO.*oas.quadratic"):
        problem = built(tmp_path, "2 3\n1 1 -5\n1 2 3\n2 2 4")
    assert problem.identity == built(tmp_path, "2 1\n1 2 3").identity


@pytest.mark.parametrize(
    ("problem", "name", "text"), [("maxcut", "a.txt", CLEAN), ("maxsat", "a.cnf", "p cnf 1 1\n1 0")]
)
def test_a_folder_names_the_instances_that_it_skips(problem, name, text, tmp_path):
    for file, content in {name: text, "b.dat": text, "notes.md": "1 2 3 go"}.items():
        (tmp_path / file).write_text(content)
    with pytest.warns(OasWarning, match=r"also holds b\.dat, left out"):
        found = configurations(f"problem={problem}", f"problem.path={tmp_path}", "budget=9")
    assert len(found) == 1


RULES = ["anytime", "restart", "fast_ea", [Stage("ga", 2, accept="always")]]


@pytest.mark.filterwarnings("ignore:.*self loops")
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


@pytest.mark.parametrize("penalty", [1e4, 1e9, 1e15, 1e19, 1e300])
@pytest.mark.parametrize("optimum", [-0.7, None])
def test_a_penalty_of_any_size_leaves_the_other_weights_alone(penalty, optimum):
    function = oas.quadratic([[-0.7, penalty], [0, -0.1]])
    for seed in range(4):
        keys = {"maximize": False, "optimum": optimum, "seed": seed}
        result = oas.optimize(function, 2, rule="ea", budget=200, **keys)
        assert (result.x.tolist(), result.fitness, result.best_fitness) == ([1, 0], -0.7, -0.7)
        assert result.finished == (optimum is not None)


def true_value(matrix, x):
    return math.fsum(matrix[np.ix_(x == 1, x == 1)].ravel())


@given(st.integers(0, 999), st.lists(st.integers(-30, 60), min_size=1, max_size=3))
def test_weights_on_several_scales_give_the_true_optimum(seed, exponents):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(6, 6))
    for exponent in exponents:
        matrix[tuple(rng.integers(6, size=(2, 3)))] = -(10.0**exponent)
    best = max(true_value(matrix, np.array(x)) for x in itertools.product((0, 1), repeat=6))
    for optimum in (best, None):
        result = oas.optimize(
            oas.quadratic(matrix), 6, rule="fast_ea", budget=9000, optimum=optimum
        )
        assert result.fitness == pytest.approx(true_value(matrix, result.x), rel=3e-15, abs=0)
        assert result.fitness == pytest.approx(best, rel=1e-8, abs=0)
        assert result.finished == (optimum is not None)


def test_an_optimum_that_only_rounding_reaches_is_not_reached():
    function = oas.quadratic([[0.1, -1e6], [0, 0.05]])  # The search holds 0.1 as 0.1 + 4e-13.
    result = oas.optimize(function, 2, rule="ea", budget=200, optimum=0.1 + 1e-13)
    assert (result.fitness, result.finished) == (0.1, False)


@pytest.mark.parametrize("penalty", [-1e4, -1e19])
def test_a_graph_with_a_penalty_finishes_with_its_true_cut(penalty, tmp_path):
    (tmp_path / "g").write_text(f"3 3\n1 2 0.7\n2 3 0.1\n1 3 {penalty}")
    problem = {"name": "maxcut", "path": str(tmp_path / "g"), "optimum": 0.7 + 0.1}
    runs = oas.simulate("ea", 3, problem=problem, budget=500, runs=20)
    assert runs.finished.all()
    assert set(runs.best_fitness) == {0.7 + 0.1}


def test_weights_that_vanish_beside_the_best_value_are_refused(tmp_path):
    (tmp_path / "g").write_text("3 2\n1 2 1e19\n2 3 0.1")
    graph = {"name": "maxcut", "path": str(tmp_path / "g")}
    for problem in (graph, oas.quadratic(np.diag([1e19, 0.1, 0.1]))):
        with pytest.raises(OasError, match=r"reaches 1e.19, beside which .* weight 0.1 from 0"):
            oas.simulate("ea", 3, problem=problem, budget=100, runs=2)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.ones((2, 3)), r"shape \(2, 3\)"),
        (3, r"shape \(\)"),
        ([[1, np.nan], [0, 0]], "finite numbers"),
        ([[1e308, 1e308], [0, 0]], "finite sum"),
        ([["a"]], "type str"),
        ([[1j]], "type complex"),
        ({(0, 1): 2.0}, "not a dict"),
        ([[1, 2], [3]], "rows differ in length"),
        (np.array([[1, None], [0, 2]]), "holds None"),
        ([[10**30]], "a double cannot hold"),
        ((np.eye(2), 1.5), r"not a pair \(Q, offset\)"),
    ],
)
def test_a_wrong_matrix_is_refused_with_its_cause(matrix, cause):
    with pytest.raises(OasError, match=f"Q: .*{cause}"):
        oas.quadratic(matrix)


def test_numbers_in_an_array_of_objects_are_taken():
    assert oas.quadratic(np.array([[1, 0.5], [0, Fraction(2)]], object))([True, 1.0]) == 3.5


@pytest.mark.parametrize("x", [[-1, -1], [0.5, 1], [2, 0], [1], [[1, 0]], "10", None])
def test_a_quadratic_takes_zeros_and_ones_alone(x):
    with pytest.raises(OasError, match="x: must be 2 zeros and ones"):
        oas.quadratic(np.eye(2))(x)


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
