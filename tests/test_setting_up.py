"""do.py, which sets up the environment."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

DO = runpy.run_path(str(Path(__file__).parents[1] / "do.py"))


def test_it_allows_the_pythons_that_the_package_does():
    project = (DO["ROOT"] / "pyproject.toml").read_text("utf-8")
    assert f'">=3.{DO["OLDEST"][1]},<3.{DO["NEWEST"][1] + 1}"' in project


@pytest.mark.slow
def test_a_broken_environment_is_made_anew_and_a_good_one_is_kept(tmp_path):
    (tmp_path / "pyvenv.cfg").write_text("home = gone")
    (tmp_path / "old").touch()
    DO["require_environment"](tmp_path)
    assert not (tmp_path / "old").exists()
    (tmp_path / "new").touch()
    DO["require_environment"](tmp_path)
    assert (tmp_path / "new").exists()


def test_another_folder_is_never_cleared(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(SystemExit, match="is no virtual environment"):
        DO["require_environment"](tmp_path)
    assert (tmp_path / "thesis.tex").exists()


def test_a_command_keeps_the_bytecode_that_installing_has_left_out(tmp_path, monkeypatch):
    (tmp_path / "oas").mkdir()
    (tmp_path / "oas" / "__init__.py").touch()
    (tmp_path / "oas" / "run.py").touch()
    without_installing = (
        "import do, sys; do.require_environment = do.install = lambda *_: None;"
        "do.python_in = lambda _: sys.executable; do.main(['run'])"
    )
    shutil.copy(DO["ROOT"] / "do.py", tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    subprocess.run([sys.executable, "-c", without_installing], cwd=tmp_path, check=True)
    assert list(tmp_path.glob("oas/__pycache__/run.*.pyc"))


@pytest.mark.slow
def test_a_mirror_that_only_pip_knows_is_left_to_pip(monkeypatch):
    monkeypatch.setenv("PIP_INDEX_URL", "http://127.0.0.1:1/simple")
    assert DO["pip_has_its_own_index"](sys.executable)
