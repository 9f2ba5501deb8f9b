import io
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas import OasError


@pytest.mark.parametrize(
    "rule", ["kfail", "hh", "ladder", "rls", "ga_one_fifth", "ga_heavy_tailed"]
)
def test_a_python_function_takes_the_same_path_as_a_compiled_problem(rule):
    calls = []
    result = oas.optimize(
        lambda x: calls.append(1) or sum(x), 300, rule=rule, budget=10**5, optimum=300
    )
    [compiled] = oas.simulate(rule, 300, runs=1, engine="bits").itertuples()
    assert (result.evaluations, len(result.switches)) == (compiled.evaluations, compiled.switches)
    assert len(calls) == result.evaluations
    assert result.finished
    assert result.x.all()


def test_switches_tell_when_where_and_to_what():
    result = oas.optimize(lambda x: x.sum() - 1000, 100, rule="hh", budget=500, maximize=False)
    assert result.fitness == result.x.sum() - 1000 <= result.switches[-1].fitness < -950
    assert [switch.stage for switch in result.switches[:4]] == [1, 0, 1, 0]
    assert 490 < result.evaluations <= 500
    assert not result.finished


def test_writing_into_the_argument_cannot_corrupt_the_search():
    def vandal(x):
        value = x.sum()
        x[:] = 7
        return value

    clean, attacked = (oas.optimize(f, 50, budget=400) for f in (np.sum, vandal))
    assert np.array_equal(clean.x, attacked.x)


@pytest.mark.parametrize(
    "value", [float("nan"), None, "3", [1, 2], (), np.ones(2), ["3"], 1j, np.complex128(1)]
)
def test_a_non_number_is_reported_with_name_and_seed(value):
    def mine(x):
        return value if x.sum() > 15 else x.sum()

    with pytest.raises(OasError, match=r"mine returned .* not a number \(seed=5, run 0\)"):
        oas.optimize(mine, 20, budget=1000, seed=5)


def test_infinities_are_fitness_values():
    assert oas.optimize(lambda x: 0 if x.all() else -np.inf, 5, budget=10**4, optimum=0).finished


def test_the_users_exception_stays_attached():
    with pytest.raises(OasError, match="raised KeyError") as raised:
        oas.optimize(lambda x: {}[0], 8, budget=10)
    assert isinstance(raised.value.__cause__, KeyError)


def test_ctrl_c_reaches_a_program_inside_compiled_code(ctrl_c_after):
    endless = {"problem": "jump", "runs": 1}
    oas.simulate("rls", 30, budget=9, **endless)
    ctrl_c_after(0.3)
    with pytest.raises(KeyboardInterrupt):
        oas.simulate("rls", 30, budget=2**60, **endless)


def test_the_api_imports_neither_hydra_nor_mlflow(cli):
    cli("n=8")
    code = """import sys, oas
oas.optimize(sum, 8, budget=9), oas.simulate("hh", 8), oas.exact("hh", 8)
print(len(oas.load()), {"hydra", "mlflow", "omegaconf"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1 set()\n"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"budget": 9999, "optimum": 20}, "optimum"),
        ({"budget": 9}, "budget"),
        ({"seconds": 0}, "seconds"),
        ({"callback": lambda improvement: np.True_}, "callback"),
    ],
)
def test_the_result_says_what_stopped_the_run(options, cause, recwarn):
    assert oas.optimize(sum, 20, **options).stopped_by == cause
    assert not recwarn


def test_a_callback_that_stops_the_run_by_accident_is_warned_of():
    with pytest.warns(UserWarning, match="the callback returned 4, which stops the run"):
        result = oas.optimize(sum, 20, callback=lambda improvement: io.StringIO().write("text"))
    assert result.stopped_by == "callback"


@given(st.integers(1, 12), st.integers(1, 400), st.sampled_from(["ea", "ga", "hh", "scan"]))
@pytest.mark.filterwarnings("ignore:A budget of")
def test_the_best_string_is_the_first_best_that_was_evaluated(n, budget, rule):
    seen = []

    def plateaus(x):
        seen.append(x)
        return x[::2].sum() // 2

    result = oas.optimize(plateaus, n, budget=budget, rule=rule)
    assert np.array_equal(result.best_x, max(seen[:], key=plateaus))


def test_load_gives_each_setting_its_declared_type(cli):
    cli("algorithm=anneal", "algorithm.hot=1,0.5", "algorithm.sweeps=2.5", "n=8", "budget=9", "-m")
    table = oas.load()
    assert sorted(table.hot) == [0.5, 1]
    assert {table[key].dtype.kind for key in ("hot", "cold", "growth", "sweeps")} == {"f"}


def test_a_result_with_many_switches_has_a_short_repr():
    result = oas.optimize(np.sum, 20, rule="random", budget=5000)
    assert f"and {len(result.switches) - 3:,} more), finished=False" in repr(result)
    assert len(repr(result)) < 600


def test_a_progress_bar_leaves_the_start_method_open():
    program = (
        "import multiprocessing; from oas._input.terminal.bars import Bar;"
        "Bar(total=1).close(); Bar.write('');"
        "multiprocessing.set_start_method('spawn')"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).returncode == 0
