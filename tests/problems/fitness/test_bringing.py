"""Bringing a problem of one's own: results, warm starts, stops, arguments and compiled code."""

import json
from functools import partial

import numba
import numpy as np
import pandas as pd
import pytest

import oas
from oas import OasError, Stage, export, report
from oas._plan.results.runs import Runs
from oas._problems.fitness import linear
from oas._simulation.bits.users import jitted
from oas._simulation.compute import simulate
from tests.commands import artifact
from tests.released_jobs import configurations, job_of


@pytest.mark.slow
def test_strings_are_stored_exported_and_start_a_run(cli, output):
    problem, weights = ["problem=linear", "n=40", "runs=9"], linear.build(40).data["weights"]
    cli(*problem, "budget=30")
    [row] = oas.load().itertuples()
    best, runs = (
        artifact(output, row.run_id, "best.txt"),
        pd.read_csv(artifact(output, row.run_id, "runs.csv")),
    )
    assert weights @ [*map(int, best.read_text().removesuffix("\n"))] == row.best_fitness
    assert (np.load(best.with_name("strings.npz"))["bits"] @ weights == runs.best_fitness).all()
    cli(command=export)
    [scenario] = json.loads(next(output.rglob("IOH*.json")).read_text())["scenarios"]
    assert all(weights @ run["best"]["x"] == run["best"]["y"] for run in scenario["runs"])

    cli(*problem, "budget=1", f"initial={best}")
    assert oas.load().best_fitness_mean[1] == row.best_fitness
    assert "1 reused" in cli(*problem, "budget=1", f"initial={best.read_text().strip()}")


def test_beyond_the_limit_the_best_run_keeps_its_string_however_batches_are_cut(monkeypatch):
    monkeypatch.setattr("oas._plan.results.strings.MOST_BITS", 3 * 30)
    job = job_of([Stage("rls")], linear.build(30), budget=9)
    whole = Runs.join([simulate(job, 0, 20), simulate(job, 20, 40)])
    assert 3 <= len(whole.strings) < 20
    for stop in range(1, 61):
        runs = whole.between(0, stop)
        best = runs.rows["fitness"].argmax()
        assert job.problem.data["weights"] @ runs.string_of(best, 30) == runs.rows["fitness"][best]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("n=4 initial=011", "initial: has 3 bits, and n is 4"),
        ("n=4 initial=0121", "initial: must hold zeros and ones alone"),
        ("n=4 initial=nowhere.txt", "initial: nowhere.txt: is neither zeros and ones nor a file"),
        ("n=4 initial=0110 start=2", "initial: is the start point, so leave out `start`"),
        ("n=4 initial=0110 engine=exact", "initial: engine=exact knows no strings"),
    ],
)
def test_a_wrong_initial_string_is_named(line, message):
    with pytest.raises(OasError, match=message):
        configurations(*line.split())


def test_a_long_initial_string_survives_the_command_line():
    assert configurations("n=5000", "initial=" + "10" * 2500)[0].job.initial == "10" * 2500


def test_optimize_starts_warm_and_returns_the_best_string_that_it_saw():
    seen = []
    start = np.arange(60) % 2
    result = oas.optimize(
        lambda x: seen.append(x) or (x.sum(),),
        60,
        initial=start,
        budget=41,
        rule=[Stage("ga", 20, bias=1e-9)],
    )
    assert np.array_equal(seen[0], start)
    assert result.best_fitness == result.best_x.sum() == max(x.sum() for x in seen) > result.fitness


def test_a_callback_sees_each_improvement_and_can_stop():
    seen = []

    def callback(improvement):
        seen.append(improvement)
        return improvement.fitness <= 10

    result = oas.optimize(lambda x: np.array([x.sum()]), 80, maximize=False, callback=callback)
    fitness = [improvement.fitness for improvement in seen]
    assert fitness == sorted({improvement.x.sum() for improvement in seen}, reverse=True)
    assert fitness[-2] > 10 >= fitness[-1] == result.fitness == result.x.sum()
    assert (result.evaluations, result.finished) == (seen[-1].evaluations, False)
    with pytest.raises(OasError, match="the callback raised ZeroDivisionError"):
        oas.optimize(sum, 80, callback=lambda improvement: 1 / 0)


@pytest.mark.parametrize("seconds", [0, 0.1])
def test_seconds_end_an_endless_run_with_the_result_so_far(seconds):
    values = []
    result = oas.optimize(
        lambda x: values.append(x.sum()) or values[-1], 50, seconds=seconds, rule="ga"
    )
    assert (result.evaluations, result.best_fitness) == (len(values), max(values))
    assert result.fitness == result.x.sum()
    assert oas.optimize(compiled_ones, 50, seconds=seconds).evaluations >= 1


def test_arguments_are_swept_logged_and_part_of_the_identity(cli, output):
    (output.parent / "f.py").write_text("def f(x, scale, shift=0): return scale + shift")
    problem = ["problem=python", "problem.function=f.py:f", "problem.version=1", "n=4", "budget=2"]
    problem += ["runs=2", "jobs=1"]
    cli(*problem, "problem.args.scale=2,3", "+problem.args.shift=0.5", "-m")
    rows = oas.load().sort_values("best_fitness")
    assert (rows.problem_args_scale.tolist(), rows.best_fitness.tolist()) == ([2, 3], [2.5, 3.5])
    assert "1 reused" in cli(*problem, "problem.args={shift:0.5,scale:3}")
    with pytest.raises(OasError, match=r"problem\.args: do not fit f\.py:f: .*'scale'"):
        cli(*problem, "problem.args.scal=2")


@pytest.mark.slow
def test_a_folder_or_a_glob_is_a_configuration_per_formula(cli, output):
    (output.parent / "set" / "more").mkdir(parents=True)
    files = {"a.cnf": "p cnf 2 1\n1 0", "more/b.cnf": "p cnf 3 2\n1 0 -1 0", "README": "no formula"}
    for name, text in files.items():
        (output.parent / "set" / name).write_text(text)
    problem = ["problem=maxsat", "budget=99", "runs=5", "algorithm=ea,rls", "-m"]
    assert "4 computed" in cli(*problem, "problem.path=set")
    assert "0 computed, 4 reused" in cli(*problem, "problem.path=set/**/[ab].cnf")
    cli("to=made", command=report)
    table = pd.read_csv("made/formulas.csv")
    assert table[["formulas", "solved", "success rate"]].to_numpy().tolist() == [[2, 1, 0.5]] * 2
    with pytest.raises(OasError, match=r"problem\.path: set/\*\.x matches no file"):
        cli(*problem, "problem.path=set/*.x")


@numba.njit
def compiled_ones(x, scale=1):
    value = scale * x.sum()
    x[:] = 7
    return value


def test_a_compiled_function_takes_the_same_path_without_python(monkeypatch):
    options = {"budget": 400, "runs": 5, "optimum": 40, "maximize": True}
    expected = oas.simulate("hh", 40, problem=lambda x: x.sum(), **options)
    monkeypatch.delattr(jitted, "ThroughPython")
    assert oas.simulate("hh", 40, problem=compiled_ones, **options).equals(expected)


@numba.njit
def fragile(x, kind):
    if x.sum() > 25 and kind == 0:
        raise ValueError("too many")
    return x.sum() + (2**60 + 1 - x.sum()) * (x.sum() > 25)


@pytest.mark.parametrize(
    ("kind", "message"), [(0, "raised ValueError: too many"), (1, "a double cannot hold")]
)
def test_its_faults_are_reported_as_from_python(kind, message):
    with pytest.raises(OasError, match=message):
        oas.optimize(partial(fragile, kind=kind), 30, budget=999)


def _setup(n):
    return linear.build(n).data["weights"], np.zeros(n)


def _start(x, weights, gains):
    gains[:] = weights * (1 - 2.0 * x)
    return -(weights * x).sum()


def _patch(x, fitness, flips, weights, gains):
    for i in flips:
        fitness -= gains[i]
    return fitness


def _accept(x, flips, weights, gains):
    for i in flips:
        gains[i] = -gains[i]


def test_an_incremental_problem_takes_the_path_of_its_plain_form():
    problem, options = oas.Incremental(_setup, _start, _patch, _accept), {"budget": 500, "runs": 5}
    ours = oas.simulate(
        "hh", 40, problem=problem, maximize=False, optimum=-linear.build(40).optimum, **options
    )
    plain = oas.simulate("hh", 40, problem="linear", **options)
    assert ours.evaluations.equals(plain.evaluations)
    assert ours.best_fitness.equals(-plain.best_fitness)
    best = oas.optimize(problem, 40, budget=200)
    assert best.best_fitness == -linear.build(40).data["weights"] @ best.best_x


@pytest.mark.parametrize(
    ("patch", "accept", "message"),
    [
        (_patch, None, "has patches that add up to .*, where start gives"),
        (lambda x, fitness, flips, weights, gains: gains[99], None, "such as an IndexError"),
        (lambda x, fitness, flips: 0, None, "cannot be compiled by numba"),
    ],
)
@pytest.mark.slow
def test_a_wrong_incremental_problem_gives_no_result(patch, accept, message):
    with pytest.raises(OasError, match=message):
        oas.optimize(oas.Incremental(_setup, _start, patch, accept), 40, budget=500)
