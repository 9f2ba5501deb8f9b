"""The manual's Python examples run, and its `oas.run` commands pass the check."""

import re
import shlex
import shutil
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

import oas
from oas._experiments.study.schema import read_study
from oas._interfaces.cli.composer import Composer
from oas._interfaces.cli.expansion import checked_sweep, points
from oas._interfaces.cli.flags import parse_flags
from oas._interfaces.cli.trial_requests import requests_of
from oas._problems import fitness
from oas._search import algorithms
from tests.commands import mlflow_runs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "benchmarks/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TEXT = "\n".join(page.read_text("utf-8") for page in PAGES)
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", TEXT, re.DOTALL)
FILE_NAME = re.compile(r"(?:# @package.*\n)?# (\S+\.(?:py|yaml|csv))\n")
PROGRAMS = [
    (code, following if its_kind == "text" else None)
    for (kind, code), (its_kind, following) in pairwise(BLOCKS)
    if kind == "python" and not FILE_NAME.match(code)
]
"""With what each prints, if the manual shows that in the next block."""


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
    code, shown = PROGRAMS[index]
    if "oas.load" in code:
        cli("n=16")
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed
    assert shown in (None, printed)


def test_commands_and_files(with_the_manuals_files):
    commands = re.findall(r"^python -m oas\.run (.*)", TEXT, re.MULTILINE)
    assert len(commands) > 10
    for command in commands:
        flags = parse_flags(shlex.split(command))
        composer = Composer(flags, "config")
        assert checked_sweep(composer, points(composer, flags.overrides, flags.multirun))
    for command in re.findall(r"^python -m oas\.tune (problem.*)", TEXT, re.MULTILINE):
        flags = parse_flags(shlex.split(command))
        assert requests_of(Composer(flags, "config"), flags)
    assert read_study(Path("my_study.yaml")).claims


def test_the_tutorial_shows_what_its_commands_print(with_the_manuals_files, cli, output):
    """`oas.ui` waits for Ctrl-C, and has a test of its own."""
    transcripts = [code.splitlines() for kind, code in BLOCKS if kind == "console"]
    assert len(transcripts) == 6
    for typed, *shown in transcripts:
        _, _, _, module, *arguments = shlex.split(typed)
        if module != "oas.ui":
            printed = cli(*arguments, command=import_module(module))
            assert printed.splitlines()[: len(shown)] == shown
    assert (output / "reports" / "patience" / "patience.pdf").exists()


@pytest.fixture
def with_the_manuals_modules(with_the_manuals_files, monkeypatch):
    for package in (algorithms, fitness):
        folder = package.__name__.replace(".", "/")
        monkeypatch.setattr(package, "__path__", [*package.__path__, folder])
        package.names.cache_clear()
    yield
    algorithms.names.cache_clear()
    fitness.names.cache_clear()


def test_a_new_law_is_one_file_and_runs_on_every_engine(with_the_manuals_modules):
    plan = [oas.Stage("one_or_two", 2, share=0.7)]
    exact = oas.exact(plan, 300)
    assert oas.exact(plan, 300, engine="limit").mean == pytest.approx(exact.mean, rel=0.01)
    for engine in ("levels", "bits"):
        runs = oas.simulate(plan, 300, runs=2000, engine=engine).evaluations
        assert abs(runs.mean() - exact.mean) < 4 * runs.sem()


def test_an_algorithm_with_state_and_a_problem_with_data(with_the_manuals_modules):
    """With a tenure of n, it tries each bit once."""
    runs = oas.simulate([oas.Stage("tabu", tenure=40)], 40, problem="prices", budget=41)
    assert (runs.best_fitness == 40 * 41 / 8).all()


def commands_with(word):
    return [
        shlex.split(line) for line in re.findall(rf"^python -m oas\.run (.*{word}.*)", TEXT, re.M)
    ]


def test_the_umda_solves_onemax(with_the_manuals_files, cli):
    [command] = commands_with("my_umda")
    cli(*command, "runs=5", "jobs=1")
    assert oas.load().success_rate[0] == 1


@pytest.mark.slow
def test_nevergrad_is_a_partner_and_a_rival(with_the_manuals_files, cli, output):
    for command in commands_with("n=30 budget=300"):
        cli(*command, "jobs=1")
    cli(command=import_module("oas.report"))
    results = oas.load()
    assert len(results) == 3
    assert (results.best_fitness_mean > 0.97 * results.optimum).all()
    [page] = output.glob("reports/sweeps/*/report.html")
    assert "Lengler" in page.read_text("utf-8")


def test_the_advice_is_the_same_everywhere():
    [advice] = set(re.findall(r"\*\*For your own function.*", TEXT))
    assert TEXT.count(advice) == 2


def test_the_reference_has_every_public_name(cli):
    names = set(oas.__all__)
    for path in (ROOT / "conf").rglob("*.yaml"):
        if path.parent.name not in ("experiment", "lambdas", "executor"):
            names |= yaml.safe_load(path.read_text("utf-8")).keys()
    for name in algorithms.names():
        names |= algorithms.algorithm(name).settings.keys()
    cli("n=30", "budget=10000", "runs=5")
    cli("n=30", "budget=9", "runs=5", "problem=leadingones")
    for run in mlflow_runs(Path("outputs").resolve()):
        names |= run.data.metrics.keys() - run.data.params.keys()
    listed = re.findall(r"`([^`]+)`", (ROOT / "docs/reference/README.md").read_text("utf-8"))
    assert names - set(listed) == {"name", "defaults", "hydra"}


def test_the_selector_and_the_incremental_problem_run(with_the_manuals_files, cli):
    for command in re.findall(
        r"^python -m oas\.run (.*my_(?:selector|knobs).*)", TEXT, re.MULTILINE
    ):
        cli(*shlex.split(command), "runs=3", "jobs=1")
    assert sorted(oas.load().best_fitness) == [200, 500_500]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
