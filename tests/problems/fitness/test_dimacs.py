import bz2
import gzip
import lzma
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from oas import OasError
from oas._problems.fitness import _files, maxsat
from tests.released_jobs import configurations

CLEAN = "p cnf 4 3\n1 -2 3 0\n-1 4 0\n2 -3 -4 0\n"
FORMS = {
    "satlib": (CLEAN + "%\n0\n\n").encode(),
    "across lines": b"p  cnf 4  3 \n1 -2\n3\n0 -1 4 0 2 -3 -4 0",
    "comments": (
        b"c caf\xe9 \x85 1 0\np cnf 4 3\ncomment\n1 -2\nc \xff\n3 0 c why\n-1 4 0\n2 -3 -4 0\nc"
    ),
    "tabs and CRLF": CLEAN.replace(" ", "\t").replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "repeated literal": CLEAN.replace("-1 4", "4 -1 4").encode(),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
    },
    **{module.__name__: module.compress(CLEAN.encode("utf-16")) for module in (gzip, bz2, lzma)},
}


def problem(folder, content):
    (folder / "f.cnf").write_bytes(content)
    return maxsat.build(None, str(folder / "f.cnf"))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_the_same_problem(form, tmp_path):
    assert problem(tmp_path, FORMS[form]).identity == problem(tmp_path, CLEAN.encode()).identity


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("4 3", "4 4"), "line 1: the header promises 4 clauses, the file has 3"),
        (CLEAN.replace("4 3", "4 2"), "line 4: more clauses than the 2"),
        (CLEAN.replace("-1 4", "-1 5"), "line 3: literal 5 is beyond"),
        (CLEAN.replace("-1 4", "-1 4.0"), "line 3: '4.0' is not a literal"),
        ("1 2 0\n", "line 1: expected `p cnf"),
        (CLEAN[:-3], "line 4: the last clause lacks its closing 0"),
        (CLEAN + "%\n1 0\n", "line 6: text follows"),
        ("p cnf 99999999999 0\n", "line 1: the variables must number"),
        ("", "has no `p cnf"),
    ],
)
def test_a_fault_is_named_with_its_line(content, message, tmp_path):
    with pytest.raises(OasError, match=f"f.cnf.*{message}"):
        problem(tmp_path, content.encode())


def test_a_cut_off_archive_is_refused(tmp_path):
    with pytest.raises(OasError, match="cannot read"):
        problem(tmp_path, gzip.compress(CLEAN.encode())[:-6])


def test_a_huge_file_is_refused_without_being_held(tmp_path):
    content = gzip.compress(b" " * 2**20) * ((_files.MAX_BYTES >> 20) + 1)
    tracemalloc.start()
    with pytest.raises(OasError, match="limit of 128 MiB"):
        problem(tmp_path, content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**22


@given(st.integers(0, len(CLEAN) - 2))
def test_no_truncation_goes_unnoticed(tmp_path_factory, length):
    with pytest.raises(OasError):
        problem(tmp_path_factory.mktemp("cut"), CLEAN[:length].encode())


@pytest.mark.parametrize("path", ["set", "set/**/*.cnf", "s*/**"])
@pytest.mark.posix
def test_linked_folders_are_followed_once(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for size, folder in enumerate(["set", "elsewhere"], start=2):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "f.cnf").write_text(f"p cnf {size} 1\n1 0")
        (tmp_path / folder / "loop").symlink_to(tmp_path / "set")
    (tmp_path / "set" / "linked").symlink_to(tmp_path / "elsewhere")
    found = configurations("problem=maxsat", f"problem.path={path}", "budget=9")
    assert [configuration.job.n for configuration in found] == [2, 3]


def test_all_faulty_files_of_a_folder_are_named_at_once(tmp_path):
    for name, clause in {"a": "x", "b": "1", "c": "7"}.items():
        (tmp_path / f"{name}.cnf").write_text(f"p cnf 2 1\n{clause} 0")
    with pytest.raises(OasError, match=r"2 of 3 files .*a\.cnf, line 2.*c\.cnf, line 2"):
        configurations("problem=maxsat", f"problem.path={tmp_path}", "budget=9")
