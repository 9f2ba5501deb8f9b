import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from oas import plan
from oas._compiling.compiled import streams
from oas._compiling.compiled.hooks import PATCHED
from oas._compiling.compiled.jit import kernel
from oas._compiling.compiled.native import native
from oas._compiling.compiled.state import State
from oas._plan.results.runs import Runs
from oas._problems.fitness import onemax
from oas._simulation.compute import simulate
from tests.analysis.laws import LEVEL, sized_plans
from tests.released_jobs import job_of


def state():
    return np.random.SFC64(7).state["state"]["state"]


def test_the_generator_is_numpys_sfc64():
    rng = state()
    next_word = numba.njit(lambda rng: streams.next_word(rng))
    assert [next_word(rng) for _ in range(50)] == np.random.SFC64(7).random_raw(50).tolist()


def test_the_ziggurat_is_exponential_into_its_tail():
    draws = numba.njit(lambda rng: np.array([streams.exponential(rng) for _ in range(3_000_000)]))(
        state()
    )
    edges = np.append(np.linspace(0, 11, 221), np.inf)
    expected = -np.diff(np.exp(-edges)) * len(draws)
    assert stats.chisquare(np.histogram(draws, edges)[0], expected).pvalue > LEVEL


@pytest.mark.parametrize("engine", ["levels", "bits"])
@given(sized=sized_plans, cut=st.integers(1, 19))
def test_a_run_does_not_depend_on_its_batch(engine, sized, cut):
    job = job_of(sized[1], onemax.build(sized[0]), engine)
    whole, parts = (
        simulate(job, 0, 20),
        Runs.join([simulate(job, 0, cut), simulate(job, cut, 20 - cut)]),
    )
    assert np.array_equal(whole.rows, parts.rows)
    assert np.array_equal(whole.trace, parts.trace)


def test_nor_on_where_the_blocks_of_levels_fall():
    job = job_of(plan("back", 100_000), onemax.build(100_000))
    whole = simulate(job, 0, 6)
    assert np.array_equal(whole.rows, np.concatenate([simulate(job, i, 1).rows for i in range(6)]))


@pytest.mark.parametrize("engine", ["levels", "bits"])
@given(sized=sized_plans, budget=st.integers(1, 300))
def test_a_budget_cuts_the_same_runs_short(engine, sized, budget):
    n, stages = sized
    free, cut = (
        simulate(job_of(stages, onemax.build(n), engine, budget=b), 0, 20) for b in (None, budget)
    )
    finished = free.rows["evaluations"] <= budget
    assert np.array_equal(cut.rows["finished"], finished)
    assert np.array_equal(cut.rows[finished], free.rows[finished])
    assert np.array_equal(cut.spent.sum(axis=1) + 1, cut.rows["evaluations"])
    left = budget - cut.rows["evaluations"][~finished]
    assert np.all((left >= 0) & (left < max(stage.cost for stage in stages)))


def test_taking_turns_is_the_general_loop_draw_for_draw():
    """A budget, even one that is never reached, keeps `levels` in its general loop."""
    jobs = (job_of(plan("hh", 50_000), onemax.build(50_000), budget=b) for b in (None, 2**60))
    fast, general = (simulate(job, 0, 20) for job in jobs)
    for part in ("rows", "spent", "trace"):
        assert np.array_equal(getattr(fast, part), getattr(general, part))


def test_without_a_writable_cache_code_is_still_compiled(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    monkeypatch.setattr("numba.core.config.CACHE_LOCATOR_CLASSES", "", raising=False)
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(lambda: 7)
    assert kernel(lambda: 7)() == 7
    assert native.__wrapped__(onemax.build(3).patched, State, *PATCHED).address
