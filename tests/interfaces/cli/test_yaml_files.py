import pytest

from oas import OasError
from oas._experiments.study.schema import read_study
from oas._plan.spelling import spelled
from tests.released_jobs import configurations

CLEAN = "# @package _global_\nn: 50\ncases:\n  λ small: lambdas.ga=3\n"
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "dashes first": f"---\n{CLEAN}".encode(),
    "comment first": f"# mine\n\n{CLEAN}---\n".encode(),
    "no header": CLEAN.partition("\n")[2].encode(),
    "code page in a comment": CLEAN.encode() + "# é\n".encode("cp1252"),
    "leading zeros": CLEAN.replace("50", "050").replace("=3", "=03").encode(),
}


@pytest.fixture
def experiment(tmp_path):
    def read(content):
        (tmp_path / "experiment").mkdir()
        (tmp_path / "experiment" / "mine.yaml").write_bytes(content)
        return configurations("experiment=mine", "--config-dir", str(tmp_path))

    return read


@pytest.mark.parametrize("form", SAVED)
def test_any_saved_form_gives_the_clean_files_result(form, experiment):
    [found] = experiment(SAVED[form])
    assert (found.job.n, spelled(found.job.plan)[1].lam, found.case) == (50, 3, "λ small")


def test_an_empty_experiment_changes_nothing(experiment):
    assert experiment(b"")[0].identity == configurations()[0].identity


def test_leading_zeros_stay_in_a_bit_string(experiment):
    [found] = experiment(b"n: 8\nproblem:\n  hidden: 00101101\n")
    assert found.job.problem.solution.tolist() == [0, 0, 1, 0, 1, 1, 0, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"n: 8\nn: 9\n", "mine.yaml, line 2: is not valid YAML: the key n stands twice"),
        (b"- n: 8\n", "mine.yaml: must hold one mapping"),
        (b"n: 8\n---\nn: 9\n", "mine.yaml: must hold one mapping"),
        ("cases: {é: n=8}".encode("cp1252"), "mine.yaml: is neither UTF-8 nor UTF-16"),
        (b"n: 1:30\n", "n: '1:30' is not a number"),
    ],
)
def test_a_faulty_file_is_named_with_its_cause(content, message, experiment):
    with pytest.raises(OasError, match=message):
        experiment(content)


def test_a_study_is_read_by_the_same_rules(tmp_path):
    text = "title: T\nexperiments: {a: n=8}\nclaims: {c: {statement: S, of: a, bound: 0100}}"
    (tmp_path / "s.yaml").write_text(text, "utf-16")
    assert read_study(tmp_path / "s.yaml").claims["c"].bound == "0100"
