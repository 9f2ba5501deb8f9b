"""What differs on Windows and on a Mac, as far as any system can show it."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from oas._input.terminal.command_line import lost_carets
from oas._problems.spaces.labels import without_addresses
from oas._simulation.archive import journal


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("n=210,214", "n=2^10,2^14"), ("n=28..212", "n=28..2^12"), ("budget=106", "budget=10^6")],
)
def test_a_number_that_has_lost_its_caret_gets_a_warning(typed, meant):
    [warning] = lost_carets([typed])
    assert f'type "{meant}"' in warning


def test_other_numbers_get_none():
    assert not list(lost_carets(["n=2^10,2100,256,100", "seed=210", "runs=200"]))


def test_an_address_in_upper_case_is_no_part_of_a_label():
    assert without_addresses("<Solver object at 0x000001F4A3B2C0D0>") == "<Solver object>"


def test_a_mac_is_told_to_empty_its_drives_cache(monkeypatch, tmp_path):
    calls = []
    fcntl = SimpleNamespace(F_FULLFSYNC=51, fcntl=lambda descriptor, what: calls.append(what))
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    monkeypatch.setattr(journal, "sys", SimpleNamespace(platform="darwin"))
    with (tmp_path / "file").open("wb") as file:
        journal._force_onto_the_disk(file.fileno())
    assert calls == [51]


def test_redirected_output_is_in_utf_8_whatever_the_locale():
    code = "from oas._interfaces.cli.shell import *; run_command(lambda _: print('\\u03bb'), '')"
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | ascii_only)
    assert printed.strip() == "λ".encode()
