import signal
import subprocess
import sys

import numpy as np
import pytest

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


def test_ctrl_c_reaches_a_program_inside_compiled_code():
    endless = {"problem": "jump", "runs": 1}
    oas.simulate("rls", 30, budget=9, **endless)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    with pytest.raises(KeyboardInterrupt):
        oas.simulate("rls", 30, budget=2**60, **endless)
    signal.signal(signal.SIGALRM, before)


def test_the_api_imports_neither_hydra_nor_mlflow(cli):
    cli("n=8")
    code = """import sys, oas
oas.optimize(sum, 8, budget=9), oas.simulate("hh", 8), oas.exact("hh", 8)
print(len(oas.load()), {"hydra", "mlflow", "omegaconf"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1 set()\n"
