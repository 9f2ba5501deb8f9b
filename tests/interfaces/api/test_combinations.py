"""What must hold of a costly run, whichever features meet in it."""

import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import oas
from tests.problems.spaces.samples import frozen

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SPACES = {
    "bits": 14,
    "few bits": 3,
    "mixed": {
        "a": oas.Choice(["x", "é y", None]),
        "k": oas.Integer(0, 40),
        "o": oas.Permutation(3),
    },
}


def hashed(point, salt=""):
    """Between 0 and 1."""
    return zlib.crc32(f"{frozen(point)} {salt}".encode()) / 2**32


@dataclass(frozen=True)
class Case:
    space: str
    rule: str
    seed: int
    sign: int
    is_noisy: bool
    fails: bool
    is_constrained: bool
    has_known: bool
    parallel: int | None
    budget: int

    def is_feasible(self, point):
        return not self.is_constrained or hashed(point, "constraint") < 0.7

    def value(self, point, rng=None):
        has_failed = hashed(point, "failure") < 0.15 or (rng and rng.random() < 0.15)
        if self.fails and has_failed:
            return None
        return self.sign * (10 * hashed(point) + (rng.normal() if rng else 0))

    def keys(self):
        return {
            "n": SPACES[self.space],
            "rule": self.rule,
            "seed": self.seed,
            "maximize": self.sign > 0,
            "noisy": self.is_noisy,
            "feasible": self.is_feasible if self.is_constrained else None,
            "known": self.known(),
        }

    def known(self):
        """An earlier run with the same seed."""
        if not self.has_known:
            return None
        return replace(self, has_known=False, parallel=None, budget=12).run([]).history

    def run(self, calls, journal=None, killed_at=None):
        def function(point, rng=None):
            if len(calls) == killed_at:
                raise KeyboardInterrupt
            calls.append(point)
            return self.value(point, rng)

        with ThreadPoolExecutor(1) as threads:
            return oas.optimize(
                function if self.is_noisy else lambda point: function(point),
                budget=self.budget,
                remember=True,
                failures="skip" if self.fails else "raise",
                parallel=self.parallel,
                executor=threads if self.parallel else None,
                journal=journal,
                **self.keys(),
            )


PARALLELS = st.sampled_from([None, 1, 3, 8])
CASES = st.builds(
    Case,
    space=st.sampled_from(sorted(SPACES)),
    rule=st.sampled_from(["frugal2", "model"]) | st.just("frugal"),
    seed=st.integers(0, 999),
    sign=st.sampled_from([1, -1]),
    is_noisy=st.booleans(),
    fails=st.booleans(),
    is_constrained=st.booleans(),
    has_known=st.booleans(),
    parallel=PARALLELS,
    budget=st.integers(12, 45),
)
SEEDED = settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])


def points_in(history, case):
    if case.space == "mixed":
        return [{"a": a, "k": k, "o": np.array(o)} for a, k, o in history[["a", "k", "o"]].values]
    return [np.array([*text], int) for text in history.x]


def require_a_true_result(case, result):
    history = result.history
    points = points_in(history, case)
    assert all(map(case.is_feasible, points))
    assert len(history) == result.evaluations + (len(case.known()) if case.has_known else 0)
    assert result.evaluations <= case.budget
    if case.is_noisy:
        assert history.fitness.dropna().is_unique
        is_reported = np.array([frozen(x) == frozen(result.x) for x in points])
        is_fresh = is_reported & (history.purpose == "report")
        assert result.fitness == pytest.approx(history.fitness[is_fresh].mean(), nan_ok=True)
    else:
        assert len(set(map(frozen, points))) == len(points)
        truth = np.array([case.value(point) for point in points], float)
        assert np.array_equal(history.fitness, truth, equal_nan=True)
        assert case.sign * result.best_fitness == np.nanmax(case.sign * truth)
        assert case.value(result.best_x) == result.best_fitness
        assert case.value(result.x) == result.fitness


@pytest.mark.parametrize("examples", [8, pytest.param(60, marks=pytest.mark.slow)])
def test_a_killed_run_goes_on_and_pays_for_no_row_again(tmp_path, examples):
    @settings(max_examples=examples)
    @given(CASES, st.integers(0, 45), st.integers(0, 60), PARALLELS)
    def check(case, killed_at, lost_bytes, then):
        kill_and_go_on(tmp_path, case, killed_at, lost_bytes, then)

    check()


def kill_and_go_on(tmp_path, case, killed_at, lost_bytes, then):
    journal = tmp_path / "calls.csv"
    journal.unlink(missing_ok=True)
    unbroken = case.run([])
    require_a_true_result(case, unbroken)
    mirrored = replace(case, sign=-case.sign).run([])
    assert mirrored.history.fitness.equals(-unbroken.history.fitness)

    try:
        case.run([], journal, killed_at)
    except KeyboardInterrupt:
        journal.write_bytes(journal.read_bytes()[: -lost_bytes or None])
    left = journal.read_bytes()
    assert case.run([], journal).history.equals(unbroken.history)

    journal.write_bytes(left)
    longer = replace(case, parallel=then, budget=case.budget + 9)
    calls = []
    result = longer.run(calls, journal)
    require_a_true_result(longer, result)
    rows_with_values = sum(b"returned" not in line for line in left.split(b"\n")[1:-1])
    assert len(calls) - result.checks <= result.evaluations - rows_with_values
    calls = []
    again = longer.run(calls, journal)
    assert len(calls) == again.checks
    assert again.best_fitness == pytest.approx(result.best_fitness, nan_ok=True)


STEPS = st.lists(
    st.tuples(st.sampled_from("aattttwfc"), st.integers(1, 6)), min_size=15, max_size=40
)


@SEEDED
@given(case=CASES, steps=STEPS)
def test_an_optimizer_can_be_closed_between_any_two_calls(tmp_path, case, steps):
    """Steps ask, tell, withdraw, tell a failed point a value, or close."""
    journal = tmp_path / "calls.csv"
    journal.unlink(missing_ok=True)
    keys = case.keys()
    rng = np.random.default_rng(case.seed) if case.is_noisy else None
    unbroken, broken = oas.Optimizer(**keys), oas.Optimizer(journal=journal, **keys)
    for step, size in [*steps, ("c", 1), ("a", 6)]:
        if step == "c":
            broken.close()
            broken = oas.Optimizer(journal=journal, **keys)
        elif step == "a":
            assert repr(broken.ask(size)) == repr(unbroken.ask(size))
        else:
            for x in (unbroken.failed if step == "f" else unbroken.pending)[::-1][:size]:
                value = case.value(x, rng) if step == "t" else hashed(x)
                for optimizer in (broken, unbroken):
                    optimizer.withdraw(x) if step == "w" else optimizer.tell(x, value)
        assert repr(broken.pending) == repr(unbroken.pending)
    broken.close()
    assert broken.history.equals(unbroken.history)
    assert repr((broken, broken.best_x)) == repr((unbroken, unbroken.best_x))
    assert all(map(case.is_feasible, points_in(broken.history, case)))
