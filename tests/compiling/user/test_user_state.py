"""A user's function may draw noise, keep data and share it in many ways."""

import os
import random

import numpy as np
import pandas as pd
import pytest

import oas
from oas._errors import OasWarning
from oas._simulation.compute import simulate
from tests.commands import artifact
from tests.released_jobs import configurations

NOISY = {
    "unseeded": "rng = np.random.default_rng()\ndef f(x): return rng.normal()",
    "seeded_with_lock": (
        "lock, r = threading.Lock(), np.random.RandomState(1)\n"
        "def f(x):\n  with lock: return r.randn()"
    ),
    "in_an_object": (
        "class F:\n  def __init__(self): self.r = {'a': random.Random(1)}\n"
        "  def __call__(self, x): return self.r['a'].random()\nf = F()"
    ),
    "in_a_neighbour": "import in_a_neighbour_helper as h\ndef f(x): return h.rng.random()",
    "bound_method": "from random import gauss\ndef f(x): return gauss(0, 1)",
    "global_ones": "def f(x): return np.random.rand() + random.random()",
    "parameter": "def f(x, rng): return rng.random()",
    "compiled": "import numba\nf = numba.njit(lambda x: np.random.rand())",
}


@pytest.fixture
def function(output):
    def write(source):
        (output.parent / "f.py").write_text(f"import random, threading, numpy as np\n{source}\n")
        return "f.py:f"

    return write


def values(cli, output, function, *arguments):
    cli("problem=python", f"problem.function={function}", "n=4", "runs=40", *arguments)
    run_id = oas.load().run_id.iloc[-1]
    return np.load(artifact(output, run_id, "trace.npz"))["fitness"].tolist()


@pytest.fixture
def in_processes(monkeypatch):
    monkeypatch.setattr("oas._experiments.sweep.workers._WORTH_PROCESSES_SECONDS", 0)


@pytest.mark.filterwarnings("error::oas._errors.OasWarning", "ignore:The function draws random")
@pytest.mark.parametrize("kind", NOISY)
def test_each_run_has_its_own_noise_wherever_it_runs(kind, function, cli, output, in_processes):
    neighbour = "import numpy\nrng = numpy.random.default_rng(1)"
    (output.parent / f"{kind}_helper.py").write_text(neighbour)
    problem = {"name": "python", "function": function(NOISY[kind])}
    before = np.random.get_state()[1].tolist(), random.getstate()
    here = oas.simulate("kfail", 4, problem=problem, budget=1, runs=40).best_fitness.tolist()
    assert (np.random.get_state()[1].tolist(), random.getstate()) == before
    assert len(set(here)) == 40
    assert values(cli, output, problem["function"], "budget=1", "jobs=2") == here


def test_an_instance_drawn_at_the_first_call_is_the_authors(function, cli, output):
    lazy = "rng, W = np.random.default_rng(5), {}\ndef f(x):\n"
    lazy += "  if not W: W[0] = rng.random()\n  return W[0]"
    found = values(cli, output, function(lazy), "budget=1", "jobs=1")
    assert set(found) == {np.random.default_rng(5).random()}


SHARED = {
    "a view": (
        "padded = np.zeros(6); inner = padded[1:-1]\n"
        "def f(x):\n  inner[:] = x\n  return padded.sum()"
    ),
    "a helper's array": (
        "from filling import filled, fill\ndef f(x):\n  fill(x)\n  return filled.sum()"
    ),
    "a setting": (
        "import decimal\ndecimal.getcontext().prec = 60\n"
        "def f(x): return (decimal.Decimal(10**40) + int(x.sum())) - 10**40"
    ),
    "a file": "W = np.loadtxt('weights.txt')\ndef f(x): return W @ x",
}


@pytest.mark.filterwarnings("error::oas._errors.OasWarning")
@pytest.mark.parametrize("kind", SHARED)
@pytest.mark.parametrize(
    "keys", ["jobs=1", "jobs=2", pytest.param("jobs=2 executor=dask", marks=pytest.mark.slow)]
)
def test_the_command_gives_what_the_imported_function_gives(
    kind, keys, function, cli, output, in_processes
):
    helper = "import numpy\nfilled = numpy.zeros(4)\ndef fill(x): filled[:] = x"
    (output.parent / "filling.py").write_text(helper)
    (output.parent / "weights.txt").write_text("1 1 1 1")
    assert set(best_values(cli, output, function(SHARED[kind]), *keys.split())) == {4}


def best_values(cli, output, function, *arguments):
    cli(
        "problem=python", f"problem.function={function}", "n=4", "runs=16", "budget=150", *arguments
    )
    run_id = oas.load().run_id.iloc[-1]
    return pd.read_csv(artifact(output, run_id, "runs.csv")).best_fitness.tolist()


def test_the_functions_of_a_sweep_keep_their_own_settings(cli, output):
    source = "import decimal\n{}\nf = lambda x: decimal.getcontext().prec"
    (output.parent / "a.py").write_text(source.format("decimal.getcontext().prec = 60"))
    (output.parent / "b.py").write_text(source.format(""))
    cli("problem=python", "problem.function=a.py:f,b.py:f", "budget=1", "runs=1", "-m")
    assert oas.load().best_fitness.tolist() == [60, 28]


IN_THE_LAST_PLACES = """
from multiprocessing import current_process
def f(x): return 1e13 + x.all() * (current_process().name == 'MainProcess')
"""


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("W = np.random.default_rng().random()\ndef f(x): return W", "makes other data"),
        ("W = None\ndef f(x):\n  global W\n  W = W or np.random.rand()\n  return W", "different"),
        ("import os\ndef f(x): return x.all() * os.getpid()", "different values"),
        (IN_THE_LAST_PLACES, "different values"),
        ("import os\nos.mkdir('once')\ndef f(x): return 1", "cannot import it"),
    ],
    ids=[
        "on import",
        "at the first call",
        "at the best string alone",
        "by little",
        "one import only",
    ],
)
def test_imports_that_differ_are_not_mixed(source, cause, function, cli, output, in_processes):
    with pytest.warns(OasWarning, match=f"without workers, as .*{cause}"):
        found = best_values(cli, output, function(source), "jobs=2", "algorithm=ea,rls", "-m")
    assert len(set(found)) == 1
    assert oas.load().best_fitness_mean.tolist() == pytest.approx(found[:2], rel=1e-14)


def test_a_function_that_counts_its_calls_goes_on_counting(function, cli, output, in_processes):
    source = "import itertools\ncalls = itertools.count(1)\ndef f(x): return next(calls)"
    with pytest.warns(OasWarning):
        found = best_values(cli, output, function(source), "jobs=2", "algorithm=rls")
    assert found == list(range(150, 17 * 150, 150))


@pytest.mark.filterwarnings("error::oas._errors.OasWarning")
def test_noise_that_cannot_be_seeded_still_gets_workers(function, cli, output, in_processes):
    source = "import os\ndef f(x): return os.getpid() + np.random.default_rng().random() / 2"
    assert os.getpid() not in map(int, best_values(cli, output, function(source), "jobs=2"))


def test_stored_batches_of_another_instance_are_not_continued(function, cli, output, monkeypatch):
    keys = function("import os\nf = lambda x: int(os.environ['SIZE'])"), "problem.version=1"
    monkeypatch.setenv("SIZE", "1")
    best_values(cli, output, *keys, "jobs=1", "runs=3")
    monkeypatch.setenv("SIZE", "2")
    with pytest.warns(OasWarning):
        assert best_values(cli, output, *keys, "jobs=1", "runs=5") == [2] * 5


def test_an_operator_sees_the_data_of_the_function_in_its_file(function, cli, output, in_processes):
    source = "SECRET = np.random.default_rng().integers(2, size=40)\n"
    source += "def f(x): return (x == SECRET).sum()\n"
    source += "def mend(x, rng): return np.flatnonzero(x != SECRET)"
    keys = "algorithm=python", "algorithm.mutate=f.py:mend", "n=40", "budget=2", "jobs=2"
    with pytest.warns(OasWarning):
        assert set(best_values(cli, output, function(source), *keys)) == {40}


def test_an_operator_without_state_is_imported_once(function, cli, output):
    source = "open('imports', 'a').write('.')\ndef f(x): return 0\nmutate = lambda x, rng: 0"
    keys = "algorithm=python", "algorithm.mutate=f.py:mutate", "jobs=1"
    best_values(cli, output, function(source), *keys)
    assert (output.parent / "imports").read_text() == "."


def test_only_compiled_code_needs_numbas_generators(function, cli, output, monkeypatch):
    monkeypatch.delattr("numba._helperlib.rnd_seed")
    assert max(best_values(cli, output, function("f = np.sum"), "jobs=1")) == 4
    keys = "problem=python", f"problem.function={function(NOISY['compiled'])}", "budget=1"
    assert "does not let oas seed its random generators" in cli(*keys, "jobs=1", status=1)


def test_a_cache_and_an_argument_parser_work_in_workers(function, cli, output, in_processes):
    source = "import argparse, functools\nargparse.ArgumentParser().parse_args()\n"
    source += "@functools.lru_cache\ndef g(k): return 2 * k\ndef f(x): return g(len(x))"
    assert set(values(cli, output, function(source), "budget=9", "jobs=2")) == {8}


def test_a_plain_function_is_called_for_counted_evaluations_only(function, cli, output):
    source = "W = np.ones(4)\ndef f(x):\n  with open('calls', 'a') as file: file.write('.')\n"
    values(cli, output, function(source + "  return W @ x"), "budget=5", "algorithm=ea", "jobs=1")
    assert len((output.parent / "calls").read_text()) == 200


def test_neighbours_of_the_same_name_are_not_confused(cli, output):
    for number in "12":
        (output.parent / number).mkdir()
        (output.parent / number / "twin.py").write_text(f"VALUE = {number}")
        (output.parent / number / "f.py").write_text("import twin\nf = lambda x: twin.VALUE")
    cli("problem=python", "problem.function=1/f.py:f,2/f.py:f", "budget=1", "runs=1", "-m")
    assert oas.load().best_fitness.tolist() == [1, 2]


def test_a_neighbour_is_not_taken_for_an_installed_module(function, cli, output):
    (output.parent / "yaml.py").write_text("")
    with pytest.raises(oas.OasError, match=r"f\.py:f: it imports yaml, which is .*; rename one"):
        cli("problem=python", f"problem.function={function('import yaml')}", "budget=1")


def test_a_selectors_own_generator_starts_anew_in_each_run(function, output):
    source = "rng = np.random.default_rng(1)\ndef f(step): return int(rng.integers(2))"
    [found] = configurations("switch=python", f"switch.selector={function(source)}", "budget=99")
    assert len(np.unique(simulate(found.job, 0, 5).spent, axis=0)) == 1


@pytest.mark.filterwarnings("ignore:The function draws random")
def test_optimize_hands_over_a_generator_and_leaves_the_callers_alone():
    np.random.seed(3)
    noise = oas.optimize(lambda x: np.random.rand(), 4, budget=1).fitness
    assert [noise, np.random.rand()] == np.random.RandomState(3).rand(2).tolist()
    handed = [oas.optimize(lambda x, rng: rng.random(), 4, budget=1, seed=s) for s in (1, 1, 2)]
    assert handed[0].fitness == handed[1].fitness != handed[2].fitness


def test_an_incremental_problem_with_an_unseeded_setup_is_not_mixed(function, cli):
    source = "import oas\nsetup = lambda n: np.random.default_rng().random(1)\n"
    source += "f = oas.Incremental(setup, lambda x, w: w[0], "
    arguments = [f"problem.function={function(source + 'lambda x, f, i, w: f)')}", "budget=2"]
    assert "copies of f.py:f differ" in cli("problem=python", *arguments, "jobs=1", status=1)


COUNTING = """
class Counting{base}:
    def __call__(self, step):
        Counting.calls = getattr(Counting, "calls", 0) + 1
        {more}
        return Counting.calls // 7 % 2
"""
HIDING_PLACES = {
    "its class": COUNTING.format(base="", more=""),
    "a class that cannot be copied": "import threading\nlock = threading.Lock()\n"
    + COUNTING.format(base="", more="assert lock"),
    "a helper": "from counter import Base\n"
    + COUNTING.format(base="(Base)", more="Base.seen.append(1); Counting.calls = len(Base.seen)"),
}


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_a_selector_carries_nothing_from_run_to_run(place, output):
    class Plain:
        calls = 0

        def __call__(self, step):
            self.calls += 1
            return self.calls // 7 % 2

    if place == "a helper":
        (output.parent / "counter.py").write_text("class Base: seen = []")
    (output.parent / "s.py").write_text(HIDING_PLACES[place])
    keys = "switch=python switch.selector=s.py:Counting problem=jump n=40 budget=150"
    [found] = configurations(*keys.split())
    expected = oas.simulate(Plain, 40, problem="jump", budget=150, runs=1).evaluations_ea[0]
    runs = simulate(found.job, 0, 5)
    assert runs.spent[:, 0].tolist() == [expected] * 5


def test_an_edit_is_seen_within_one_process(cli, output):
    (output.parent / "f.py").write_text("import edited\nf = lambda x: edited.VALUE")
    for value in "12":
        (output.parent / "edited.py").write_text(f"VALUE = {value}")
        cli("problem=python", "problem.function=f.py:f", "budget=1", "runs=1")
    assert oas.load().best_fitness.tolist() == [1, 2]
