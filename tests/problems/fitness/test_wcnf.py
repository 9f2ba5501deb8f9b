import gzip
import itertools

import pandas as pd
import pytest

import oas
from oas import OasError
from oas._problems.fitness import maxsat
from tests.commands import artifact

OLD = "c old\np wcnf 3 5 100\n100 1 2 0\n250 -1 -2 0\n3 1 0\n5 2\n0\n2 -3 0\n"
NEW = "c new\nh 1 2 0\nh -1 -2 0\n3 1 0\n5 2 0\n2\n-3\n0\n"


def built(tmp_path, content, name="f.wcnf", **keys):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return maxsat.build(None, str(tmp_path / name), **keys)


def test_both_forms_are_one_problem_however_they_are_saved(tmp_path):
    forms = [OLD, NEW, NEW.replace("\n", "\r\n").encode("utf-16"), gzip.compress(OLD.encode())]
    assert len({str(built(tmp_path, form, "f.txt").identity) for form in forms}) == 1
    assert built(tmp_path, NEW).identity != built(tmp_path, NEW.replace("5 2", "6 2")).identity


def test_a_hard_clause_outweighs_all_soft_ones_and_the_cost_is_the_fields(tmp_path):
    (tmp_path / "f.wcnf").write_text(NEW)
    problem = {"name": "maxsat", "path": str(tmp_path / "f.wcnf")}
    strings = list(itertools.product((0, 1), repeat=3))
    runs = pd.concat(
        oas.simulate("ea", 3, problem=problem, budget=1, runs=1, initial=x) for x in strings
    )
    assert runs.feasible.tolist() == [a != b for a, b, _ in strings]
    assert runs.cost.dropna().tolist() == [3, 5, 5, 7]
    assert runs.best_fitness[runs.feasible].min() > runs.best_fitness[~runs.feasible].max()


def test_the_command_reports_the_cost_and_can_stop_at_one(cli, output):
    (output.parent / "f.wcnf").write_text(NEW)
    printed = cli("problem=maxsat", "problem.path=f.wcnf", "budget=500", "problem.cost=3", "runs=9")
    [row] = oas.load().itertuples()
    assert (row.success_rate, row.feasible_rate, row.best_cost, row.cost_mean) == (1, 1, 3, 3)
    assert "hard clauses hold" in printed
    assert artifact(output, row.run_id, "best.txt").read_text() == "010\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("h 1 0\n2.5 1 0", "line 2: '2.5' is not a weight"),
        ("h 1\nh 2 0", "line 2: 'h' is not a literal"),
        ("h 1 0\n-2 1 0", "line 2: '-2' is not a weight"),
        ("h 1 0\n2 1", "line 2: the last clause lacks its closing 0"),
        ("p wcnf 2 2 9\n9 1 0\n4", "line 3: the last clause lacks its closing 0"),
        ("p wcnf 2 2 9\n9 1 0", "line 1: the header promises 2 clauses, the file has 1"),
        ("p wcnf 2 1 9\nh 1 0", "line 2: 'h' is not a weight"),
        ("p wcnf 2 1 9\n9 3 0", "line 2: literal 3 is beyond the 2 variables"),
        (f"{2**53} 1 0\n1 2 0", "line 2: the weights add up to over 2\\^53"),
        (f"h 1 0\nh 2 0\n{2**52} 1 0", "past exact arithmetic"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(content, message, tmp_path):
    with pytest.raises(OasError, match=message):
        built(tmp_path, content)


def test_a_huge_top_and_no_top_are_fine(tmp_path):
    assert built(tmp_path, f"p wcnf 1 2 {2**64}\n{2**64} 1 0\n4 -1 0").optimum == 9
    assert built(tmp_path, "p wcnf 1 2\n7 1 0\n4 -1 0").optimum == 11


def test_a_cnf_file_that_lost_its_header_does_not_pass_for_a_weighted_one(tmp_path):
    with pytest.raises(OasError, match="line 1: expected `p cnf"):
        built(tmp_path, "1 2 0\n2 -3 0", "f.cnf")
