"""A user's compiled code gives what the same code gives as plain Python."""

import os
import subprocess
import sys
from functools import partial

import numba
import numpy as np
import pytest
from numba.experimental import jitclass
from numba.extending import overload, register_jitable

import oas
from oas import Incremental, OasError
from oas._compiling.user.sources import is_users_file
from tests.commands import finish, start

PRICE = 1
PRICES = np.ones(3)


@numba.njit
def price():
    return PRICE * PRICES[0]


def priced_start(x, unused):
    return price() * x.sum()


def priced_patch(x, fitness, flips, unused):
    for i in flips:
        fitness += price() * (1 - 2 * x[i])
    return fitness


PRICED = Incremental(np.zeros, priced_start, priced_patch)


@pytest.mark.parametrize("problem", [PRICED, numba.njit(lambda x: price() * x.sum())])
@pytest.mark.slow
def test_a_changed_global_is_seen(problem, monkeypatch):
    for number, entry in [(1, 1), (3, 1), (3, 2)]:
        monkeypatch.setitem(globals(), "PRICE", number)
        PRICES[0] = entry
        assert oas.optimize(problem, 10, budget=500).fitness == 10 * number * entry


def test_a_global_that_changes_during_the_run_is_refused(monkeypatch):
    def callback(improvement):
        monkeypatch.setitem(globals(), "PRICE", 5)

    with pytest.raises(OasError, match="reads a global that has changed during the run"):
        oas.optimize(PRICED, 10, budget=500, callback=callback)


@register_jitable
def registered_price():
    return PRICE


@numba.vectorize
def vectorized_price(bit):
    return PRICE * bit


@numba.vectorize(["float64(float64)"])
def declared_price(bit):
    return PRICE * bit


@jitclass([])
class Shop:
    def __init__(self):
        pass

    def price(self):
        return PRICE


def overloaded_price():
    pass


@overload(overloaded_price)
def choose_price():
    return lambda: PRICE


@pytest.mark.parametrize(
    "function",
    [
        lambda x: registered_price() * x.sum(),
        pytest.param(lambda x: vectorized_price(x).sum(), marks=pytest.mark.slow),
        pytest.param(lambda x: declared_price(x).sum(), marks=pytest.mark.slow),
    ],
    ids=["register_jitable", "vectorize", "vectorize with a signature"],
)
def test_a_changed_global_is_seen_in_any_helper(function, monkeypatch):
    compiled = numba.njit(function)
    assert compiled(np.ones(3, int)) == 3
    monkeypatch.setitem(globals(), "PRICE", 3)
    assert oas.optimize(compiled, 10, budget=500).fitness == 30


@pytest.mark.parametrize(
    "function", [lambda x: Shop().price() * x.sum(), lambda x: overloaded_price() * x.sum()]
)
@pytest.mark.slow
def test_a_helper_that_cannot_be_compiled_anew_is_refused_after_a_change(function, monkeypatch):
    compiled = numba.njit(function)
    assert oas.optimize(compiled, 10, budget=500).fitness == 10
    monkeypatch.setitem(globals(), "PRICE", 3)
    with pytest.raises(OasError, match=r"price, which reads a global that has changed since"):
        oas.optimize(compiled, 10, budget=500)


def test_a_change_during_a_remembering_run_is_refused(monkeypatch):
    def callback(improvement):
        monkeypatch.setitem(globals(), "PRICE", 5)

    function = numba.njit(lambda x: price() * x.sum())
    with pytest.raises(OasError, match="has changed during the run"):
        oas.optimize(function, 10, budget=99, callback=callback, remember=True)


def test_an_attribute_is_not_taken_for_the_global_of_its_name(monkeypatch):
    def callback(improvement):
        monkeypatch.setitem(globals(), "size", improvement.evaluations)

    function = numba.njit(lambda x: x.sum() / x.size)
    assert oas.optimize(function, 10, budget=500, callback=callback).fitness == 1


@pytest.mark.parametrize(
    ("path", "is_users"),
    [
        ("/home/me/my-packages/f.py", True),
        (f"{oas.__path__[0]}_experiments/f.py", True),
        (np.__file__, False),
        (oas.__file__, False),
        (os.__file__, False),
    ],
    ids=range(5),
)
def test_a_users_file_may_lie_anywhere_but_among_the_libraries(path, is_users):
    assert is_users_file(path) == is_users


def test_an_operator_with_a_signature_is_compiled_once():
    mutate = numba.njit(numba.int64(numba.int64[::1], numba.typeof(np.random.default_rng())))(
        lambda x, rng: x.argmin()
    )
    plan = [oas.Stage("python", mutate=mutate)]
    oas.simulate(plan, 9, budget=99, runs=1)
    with numba.core.event.install_recorder("numba:compile") as compiled:
        assert oas.simulate(plan, 9, budget=99, runs=3).finished.all()
    assert not compiled.buffer


SWEPT = """
import numba, numpy as np, oas, rates

PRICE = 1

def setup(n, price):
    global PRICE
    PRICE = price
    rates.RATE = 10 * price
    return np.zeros(1)

@numba.extending.register_jitable
def price():
    return PRICE

@numba.njit
def start(x, unused):
    return price() + rates.RATE

problem = oas.Incremental(setup, start, lambda x, fitness, flips, unused: PRICE + rates.RATE)
"""


@pytest.mark.slow
def test_a_setup_can_set_globals_in_a_sweep(cli, output):
    (output.parent / "rates.py").write_text("RATE = 0")
    (output.parent / "f.py").write_text(SWEPT)
    keys = ["problem=python", "problem.function=f.py:problem", "budget=5", "runs=3", "jobs=1"]
    cli(*keys, "problem.args.price=2,3", "-m")
    assert oas.load().best_fitness_mean.tolist() == [22, 33]


@numba.njit
def with_keywords(x, scale=1, *, bonus=0, label=""):
    return scale * x.sum() + bonus + len(label)


@numba.njit
def with_numbers(x, scale=1, *, bonus=0):
    return scale * x.sum() + bonus


@pytest.mark.parametrize(
    ("function", "best"),
    [
        (partial(with_numbers, scale=2, bonus=100), 140),
        (with_numbers, 20),
        (partial(with_keywords, bonus=100, label="abc"), 123),
        (numba.njit(lambda x: with_numbers(x, bonus=7)), 27),
    ],
)
def test_keyword_only_parameters(function, best):
    assert oas.optimize(function, 20, budget=2000).fitness == best


def walls(x, *unused):
    total = 0
    for i in range(len(x) - 1):
        total += abs(x[i] - x[i + 1])
    return total


jitted_walls = numba.njit(walls)


def walls_patch(x, fitness, flips, unused):
    y = x.copy()
    for i in flips:
        y[i] ^= 1
    if len(flips) > 1 and abs(flips[0] - flips[1]) > len(x):
        return -1
    return jitted_walls(y)


def test_differences_of_bits_and_of_positions_have_a_sign():
    options = {"budget": 300, "runs": 5}
    ours = oas.simulate("hh", 12, problem=Incremental(np.zeros, walls, walls_patch), **options)
    assert ours.equals(oas.simulate("hh", 12, problem=walls, **options))


def test_a_declared_signature_gets_the_unsigned_types_that_it_asks_for():
    start = numba.njit("float64(uint8[:], float64[:])")(lambda x, unused: x.sum())

    def patch(x, fitness, flips, unused):
        return fitness + len(flips) - 2.0 * x[flips].sum()

    assert oas.optimize(Incremental(np.zeros, start, patch), 10, budget=500).fitness == 10


def test_arrays_that_share_memory_go_on_sharing_it():
    def setup(n):
        table = np.zeros((2, n))
        return table, table[0], table[:, 1]

    def start(x, table, row, column):
        table[:] = 3
        return row[0] + column[1]

    def patch(x, fitness, flips, table, row, column):
        return fitness

    assert oas.optimize(Incremental(setup, start, patch), 5, budget=9).fitness == 6


def weighted(x, weights, penalty):
    return (weights * x.astype(weights.dtype)).sum() - penalty[0] * (1 - x[:5]).sum()


def weighted_patch(x, fitness, flips, weights, penalty):
    for i in flips:
        fitness += (1 - 2 * x[i]) * weights[i]
        if i < 5:
            fitness += (1 - 2 * x[i]) * penalty[0]
    return fitness


@pytest.mark.parametrize(("dtype", "penalty"), [(float, 0), (float, 1e6), (float, 1e10), ("f4", 0)])
@pytest.mark.slow
def test_real_patches_reach_the_optimum_and_report_what_start_gives(dtype, penalty):
    weights = np.random.default_rng(1).uniform(0.1, 1, 60).astype(dtype)
    arrays = weights, np.array([penalty], float)
    fitness = numba.njit(weighted)
    optimum = fitness(np.ones(60, int), *arrays)
    problem = Incremental(lambda n: arrays, weighted, weighted_patch)
    runs = oas.simulate("kfail", 60, problem=problem, optimum=optimum, budget=10**5, runs=50)
    assert runs.finished.all()
    assert set(runs.best_fitness) == {optimum}
    early = oas.optimize(problem, 60, budget=150)
    assert early.fitness == fitness(early.x, *arrays)
    assert early.best_fitness == fitness(early.best_x, *arrays)


def slightly_wrong(x, fitness, flips, weights, penalty):
    return fitness + 0.01 * len(flips)


@pytest.mark.parametrize(
    "ending", [{"budget": 50}, {"seconds": 0.01}, {"callback": lambda seen: seen.evaluations > 9}]
)
@pytest.mark.slow
def test_patches_are_checked_however_the_run_ends(ending):
    problem = Incremental(lambda n: (np.zeros(n), np.zeros(1)), weighted, slightly_wrong)
    with pytest.raises(OasError, match="has patches that add up to"):
        oas.optimize(problem, 30, **ending)


def fail():
    raise KeyError("in objmode")


@numba.njit
def through_objmode(x):
    if x.sum() > 15:
        with numba.objmode():
            fail()
    return x.sum()


def test_an_exception_inside_objmode_is_named():
    with pytest.raises(OasError, match="through_objmode raised KeyError: 'in objmode'"):
        oas.optimize(through_objmode, 20, budget=999)


def test_ctrl_c_reaches_a_slow_function_within_a_few_evaluations(ctrl_c_after):
    """Counted in evaluations, not in seconds: the search itself polls after 16,000."""
    calls = np.zeros(1)

    def patch(x, fitness, flips, calls):
        for _ in range(10**6):
            calls[0] += 1e-6
        return fitness

    problem = Incremental(lambda n: calls, lambda x, calls: 0.0, patch)
    oas.optimize(problem, 9, budget=2)
    ctrl_c_after(0.1)
    with pytest.raises(KeyboardInterrupt):
        oas.optimize(problem, 9, budget=10**4, rule="rls")
    assert calls[0] < 9000


@pytest.mark.slow
def test_the_users_own_cache_is_left_alone(cli, output):
    source = "import numba\n@numba.njit('int64(int64[::1])', cache=True)\ndef f(x): return x.sum()"
    (output.parent / "cached.py").write_text(source)
    cli("problem=python", "problem.function=cached.py:f", "n=8", "budget=99", "runs=1")
    assert not list(output.parent.glob("__pycache__/*.nbi"))
    code = "import cached, numpy; print(cached.f(numpy.ones(3, int)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "3\n"


def test_a_disabled_compiler_is_one_message(output):
    _, err = finish(start("n=8", env=os.environ | {"NUMBA_DISABLE_JIT": "1"}), status=2)
    assert err.startswith("error: NUMBA_DISABLE_JIT: ")
