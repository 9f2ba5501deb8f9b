"""The manual's Python examples run, and its `oas.run` commands pass the check."""

import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from oas._cli.composer import Composer
from oas._cli.expansion import checked_sweep, points
from oas._cli.flags import parse_flags
from oas._study.schema import read_study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = "\n".join(page.read_text("utf-8") for page in PAGES)
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", TEXT, re.DOTALL)
FILE_NAME = re.compile(r"(?:# @package.*\n)?# (\S+\.(?:py|yaml))\n")
PROGRAMS = [code for kind, code in BLOCKS if kind == "python" and not FILE_NAME.match(code)]


@pytest.fixture
def with_the_manuals_files(output, monkeypatch):
    monkeypatch.syspath_prepend(output.parent)
    shutil.copytree(ROOT / "pipelines", "pipelines")
    for _, code in BLOCKS:
        if name := FILE_NAME.match(code):
            Path(name[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(name[1]).write_text(code, "utf-8")


@pytest.mark.parametrize("index", range(len(PROGRAMS)))
def test_python_examples(index, cli, capsys):
    cli("n=16")
    exec(PROGRAMS[index], {})
    assert capsys.readouterr().out


def test_commands_and_files(with_the_manuals_files):
    commands = re.findall(r"^python -m oas\.run (.*)", TEXT, re.MULTILINE)
    assert len(commands) > 10
    for command in commands:
        flags = parse_flags(shlex.split(command))
        composer = Composer(flags, "config")
        assert checked_sweep(composer, list(points(composer, flags.overrides, flags.multirun)))
    assert read_study(Path("my_study.yaml")).claims


def test_the_tutorial_shows_what_its_commands_print(with_the_manuals_files, cli, output):
    """`oas.ui` waits for Ctrl-C, and has a test of its own."""
    transcripts = [code.splitlines() for kind, code in BLOCKS if kind == "console"]
    assert len(transcripts) == 4
    for typed, *shown in transcripts:
        _, _, _, module, *arguments = shlex.split(typed)
        if module != "oas.ui":
            printed = cli(*arguments, command=import_module(module))
            assert printed.splitlines()[: len(shown)] == shown
    assert (output / "reports" / "patience" / "patience.pdf").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
