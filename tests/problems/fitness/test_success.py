"""When a run counts as finished, and what a fitness may be."""

import json
import math
import re
from decimal import Decimal

import numpy as np
import pytest

import oas
from oas import OasError, report
from oas._experiments.config.schema import Storage
from oas._experiments.store.store import Store
from oas._plan.results.summary import spread_of
from tests.released_jobs import configurations


def binval(x):
    return int("".join(map(str, x)), 2)


def test_a_whole_number_is_never_rounded():
    assert oas.optimize(binval, 53, budget=10**5, optimum=2**53 - 1).x.all()
    with pytest.raises(OasError, match=r"optimum: is 1267.*a double cannot hold"):
        oas.optimize(binval, 100, budget=10**5, optimum=2**100 - 1)
    for optimum in ("2^100-1", 2**100 - 1):
        with pytest.raises(OasError, match=r"problem\.optimum: .*a double cannot hold"):
            configurations("problem=ioh", f"problem.optimum={optimum}")


@pytest.mark.parametrize(
    "value", [2**53 + 1, np.int64(2**53 + 1), Decimal(2**60 + 1), 9**5000], ids=type
)
def test_nor_is_a_fitness(value):
    with pytest.raises(OasError, match=r"returned .* a double cannot hold"):
        oas.optimize(lambda x: value, 4, budget=9)


@pytest.mark.parametrize(
    ("f", "optimum", "maximize"),
    [
        (lambda x: x @ np.full(30, 0.7), 21, True),
        (lambda x: -sum(0.7 * bit for bit in x), -21, False),
        (lambda x: abs(sum(70.1 * bit for bit in x) - 2103), 0, False),
        (lambda x: 1e-30 * x.sum(), 3e-29, True),
        (lambda x: 1e-30 * (30 - x.sum()), 0, False),
        (lambda x: 2**52 + int(x.sum()), 2**52 + 30, True),
    ],
)
def test_success_allows_for_rounding_and_no_more(f, optimum, maximize):
    result = oas.optimize(f, 30, budget=5000, optimum=optimum, maximize=maximize)
    assert result.finished
    assert result.x.all()


def test_a_forgotten_maximize_is_named():
    with pytest.raises(OasError, match=r"random strings already beat 0 .*maximize=false"):
        oas.optimize(lambda x: 30 - x.sum(), 30, budget=5000, optimum=0)


def test_a_forgotten_maximize_is_named_beside_a_large_constant():
    with pytest.raises(OasError, match=r"beat 1000000000000 \(one has 10000000000\d\d\)"):
        oas.optimize(lambda x: 1e12 + x.sum(), 30, budget=5000, optimum=1e12)


def test_a_target_that_some_starts_beat_is_fine():
    problem = {"name": "ioh", "optimum": 15}
    runs = oas.simulate("kfail", 30, problem=problem | {"function": 1}, budget=500, runs=10)
    assert runs.finished.all()
    assert (runs.evaluations == 1).any()


def test_an_infinite_fitness_is_shown_and_stored(cli, output):
    (output.parent / "f.py").write_text("f = lambda x: -float('inf')")
    printed = cli("problem=python", "problem.function=f.py:f", "n=4", "budget=3", "runs=2")
    assert printed.splitlines()[1].endswith("-∞")
    assert oas.load().best_fitness_mean[0] == -math.inf


def test_without_an_optimum_the_best_fitness_leads_with_its_interval(cli, output):
    (output.parent / "set").mkdir()
    for name, weight in {"a": 2, "b": 3}.items():
        (output.parent / "set" / name).write_text(f"4 3\n1 2 {weight}\n2 3 1\n3 4 1")
    keys = ["problem=maxcut", "problem.path=set", "budget=2", "runs=9"]
    printed = cli(*keys, "algorithm=rls,scan", "-m")
    cli("to=made", command=report)
    page = (output.parent / "made" / "report.html").read_text()
    [view] = [json.loads(tag) for key, tag in experiment_tags().items() if "ViewState" in key]

    stored = oas.load().iloc[0]
    assert stored.best_fitness_ci95 == pytest.approx(2.306 * stored.best_fitness_std / 3, rel=1e-4)
    assert printed.split()[:3] == ["configuration", "best", "fitness"]
    assert f"{stored.best_fitness_mean:.6g} ± {stored.best_fitness_ci95:.2g}" in printed
    assert "share of the best" in printed
    metrics = [column for column in view["selectedColumns"] if "fitness" in column]
    assert metrics[:2] == ["metrics.`best_fitness_mean`", "metrics.`best_fitness_ci95`"]
    for shown in (printed, page, str(view["selectedColumns"])):
        assert not re.search(r"ERT\b|success.rate|∞", shown)


def experiment_tags():
    return Store(Storage(), writing=False).experiment()[1]


def test_a_nul_and_a_surrogate_in_an_exception_are_stored_as_escapes(cli, output):
    (output.parent / "f.py").write_text(r"def f(x): raise ValueError('a\0b\udc80')")
    printed = cli("problem=python", "problem.function=f.py:f", "n=4", "budget=3", status=1)
    assert r"raised ValueError: a\x00b\udc80 (seed" in printed
    assert "mlflow.db" not in printed


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_the_spread_of_the_fitness_holds_at_any_scale(scale):
    assert spread_of(np.array([1, 2, 3]) * scale) == pytest.approx(scale, rel=1e-12, abs=0)
