"""The rules that every kind of space keeps, under every algorithm."""

import itertools
import pkgutil
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

import oas
from oas._problems.spaces import kinds
from oas._problems.spaces.product import space_of
from oas._search import algorithms
from oas._search.moves.walker import Walker
from tests.problems.spaces.samples import SAMPLES, frozen, rugged

each_sample = pytest.mark.parametrize("sample", SAMPLES.values(), ids=SAMPLES)
RULES = [name for name in algorithms.names() if name != "python"]


def walker_of(sample, most):
    walker = Walker(space_of("n", sample.space), most)
    walker.seed(np.random.default_rng(1))
    return walker


def points_of(walker, rows):
    return [frozen(walker.space.point(walker.space.encoded(row))) for row in rows]


def test_each_kind_has_a_sample():
    assert {module.name for module in pkgutil.iter_modules(kinds.__path__)} <= SAMPLES.keys()


@each_sample
def test_its_points_are_counted_drawn_and_written(sample):
    walker = walker_of(sample, 5000)
    space = walker.space
    rows = np.unique(walker.anywhere(5000), axis=0)
    assert Counter(points_of(walker, rows)) == Counter(sample.points)
    assert space.is_covered_by(len(rows))
    assert not space.is_covered_by(len(rows) - 1)
    for code in map(space.encoded, rows):
        assert np.array_equal(space.code(space.point(code)), code)
        assert np.array_equal(space.parsed(space.entries(code)), code)
        assert np.array_equal(space.as_text().parsed(space.cells(code)), code)


@pytest.mark.parametrize("name", sorted(SAMPLES.keys() - {"subset of any size"}))
def test_random_points_are_uniform(name):
    """At the level 10^-4."""
    walker = walker_of(SAMPLES[name], 20_000)
    counts = np.unique(walker.anywhere(20_000), axis=0, return_counts=True)[1]
    assert chisquare(counts).pvalue > 1e-4


@each_sample
def test_its_moves_are_those_of_the_manual(sample):
    walker = walker_of(sample, 200)
    for row in np.unique(walker.anywhere(200), axis=0):
        [point] = points_of(walker, [row])
        assert Counter(points_of(walker, walker.near(row, 200))) == Counter(
            sample.neighbours(point)
        )


@each_sample
def test_its_views_tell_points_apart(sample):
    walker = walker_of(sample, 200)
    rows = np.unique(walker.anywhere(200), axis=0)
    views = [view for _, own, place in walker.space.parts for view in own._views(rows[:, place])]
    assert len(np.unique(np.hstack([view.features for view in views]), axis=0)) == len(rows)


def runs_validly(rule, sample, feasible):
    seen = []

    def function(point):
        seen.append(frozen(point))
        assert feasible is None or feasible(point)
        return rugged(point)

    result = oas.optimize(function, sample.space, budget=400, rule=rule, feasible=feasible)
    assert set(seen) <= set(sample.points)
    assert 370 < len(seen) == result.evaluations or result.stopped_by == "exhausted"
    assert result.fitness == rugged(result.x)
    assert result.best_fitness == rugged(result.best_x) == max(map(rugged, seen))


@pytest.mark.parametrize("rule", [*RULES, "frugal", "anytime", "kfail"])
def test_each_algorithm_makes_valid_and_feasible_points(rule):
    for sample, test in itertools.product(SAMPLES.values(), (None, lambda x: rugged(x) % 3 > 0)):
        runs_validly(rule, sample, test)


@pytest.mark.parametrize("rule", ["frugal", "ga", "ga_heavy_tailed", "fast_ea", "mu_ga"])
def test_the_smallest_spaces(rule):
    for space in (oas.Choice("ab"), oas.Permutation(2), oas.Subset(2, 1), oas.Subset(1, (0, 1))):
        result = oas.optimize(rugged, space, budget=200, rule=rule, remember=True)
        assert (result.evaluations, result.stopped_by) == (2, "exhausted")


@pytest.mark.slow
def test_no_index_is_out_of_range(monkeypatch):
    monkeypatch.setenv("OAS_CHECKED", "1")
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "valid or smallest"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]


def test_a_run_forgets_the_one_before():
    options = {"problem": rugged, "budget": 300}
    space = oas.Permutation(7)
    few, more = (oas.simulate("frugal", space, runs=runs, **options) for runs in (2, 4))
    assert few.equals(more[:2])


def test_bits_alone_are_plain_strings():
    runs = [oas.optimize(rugged, n, budget=200, rule="frugal") for n in (20, oas.Bits(20))]
    assert repr(runs[0]) == repr(runs[1])
