"""What a terminal shows during a long run."""

import io
import re
import sys
import time
from pathlib import Path

import pytest

import oas
from oas import run


@pytest.fixture
def screen(monkeypatch):
    def attach():
        screen = io.StringIO()
        screen.isatty = lambda: True
        monkeypatch.setattr(sys, "stderr", screen)
        monkeypatch.setattr(sys, "stdout", screen)
        monkeypatch.setattr("oas._input.terminal.bars.DELAY_SECONDS", 0)
        return screen

    return attach


def test_a_print_gets_a_line_of_its_own(screen):
    shown = screen()

    def chatty(x):
        print("first half", end="")
        time.sleep(0.25)
        print(", second half")
        time.sleep(0.25)
        return 1

    oas.optimize(chatty, 9, budget=3, rule="rls")
    assert "best 1" in shown.getvalue()
    assert shown.getvalue().count("\r\x1b[Kfirst half, second half\n") == 3
    assert sys.stdout is shown


SLOW = """
import re, sys, time
def f(x):
    if len(set(re.findall(r"(\\d+) calls", sys.stderr.getvalue()))) < 2:
        time.sleep(0.05)
    return 0
"""


def test_the_commands_bar_moves_within_one_run(screen, output):
    Path("f.py").write_text(SLOW)
    shown = screen()
    run._main(
        ["problem=python", "problem.function=f.py:f", "n=9", "budget=400", "runs=1", "jobs=1"]
    )
    assert len(set(re.findall(r"(\d+) calls in this batch", shown.getvalue()))) >= 2
