"""oas's search as Optuna's sampler."""

import math
import pickle
import subprocess
import sys

import numpy as np
import optuna
import pytest

import oas
from oas.optuna import Sampler

try:
    from optuna.testing import pytest_samplers
except ImportError:  # An older Optuna ships no checks.
    pass
else:

    class TestWithOptunasOwnChecks(
        pytest_samplers.BasicSamplerTestCase,
        pytest_samplers.RelativeSamplerTestCase,
        pytest_samplers.SingleOnlySamplerTestCase,
    ):
        @pytest.fixture
        def sampler(self):
            return lambda: Sampler(seed=0)


def study_of(objective, trials, seed=1, **options):
    study = optuna.create_study(sampler=Sampler(seed=seed), **options)
    study.optimize(objective, trials)
    return study


def configurations(study):
    return [tuple(sorted(trial.params.items(), key=str)) for trial in study.trials]


def mixed(trial):
    rate = trial.suggest_float("rate", 1e-6, 1, log=True)
    width = trial.suggest_int("width", 1, 1000, log=True)
    step = trial.suggest_float("step", -1, 1, step=0.1)
    kind = trial.suggest_categorical("kind = a,b", [None, "a", 2.5])
    return (
        math.log10(rate / 3e-3) ** 2
        + math.log10(width / 37) ** 2
        + (step - 0.3) ** 2
        + (kind != "a")
    )


def branching(trial):
    """It has 4 + 6 + 1 = 11 configurations."""
    solver = trial.suggest_categorical("solver", ["cg", "gmres", "lu"])
    if solver == "cg":
        return trial.suggest_int("sweeps", 1, 4, log=True)
    if solver == "gmres":
        restart = trial.suggest_int("restart", 10, 30, step=10)
        return restart / 10 - trial.suggest_categorical("flexible", [False, True])
    return 2.5


@pytest.mark.parametrize("sign", [1, -1])
def test_it_finds_the_best_in_either_direction(sign):
    direction = "minimize" if sign == 1 else "maximize"
    assert sign * study_of(lambda t: sign * mixed(t), 80, direction=direction).best_value < 0.02


@pytest.mark.parametrize("seed", range(5))
def test_it_repeats_nothing_while_new_configurations_are_left(seed):
    found = configurations(study_of(branching, 14, seed))
    assert len(set(found[:11])) == 11


def test_a_branch_without_parameters_is_tried_once_among_reals():
    def objective(trial):
        if trial.suggest_categorical("is plain", [True, False]):
            return 0
        return 1 + trial.suggest_float("x", 0, 1)

    assert len(set(configurations(study_of(objective, 60)))) == 60


def test_the_same_seed_gives_the_same_trials():
    first, again, other = (configurations(study_of(mixed, 15, seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_enqueued_pruned_and_failed_trials():
    def objective(trial):
        x = trial.suggest_int("x", 0, 29)
        if x % 5 == 0:
            trial.report(-100, 0)
            raise optuna.TrialPruned
        if x % 5 == 1:
            raise ZeroDivisionError
        return abs(x - 17)

    study = optuna.create_study(sampler=Sampler(seed=1))
    for x in (3, 3, 20):
        study.enqueue_trial({"x": x})
    study.optimize(objective, 31, catch=ZeroDivisionError)
    assert {trial.params["x"] for trial in study.trials} == set(range(30))


def test_trials_under_way_differ_and_may_end_in_any_order():
    study = study_of(branching, 6)
    trials = [study.ask() for _ in range(5)]
    values = [branching(trial) for trial in trials]
    for trial, value in reversed(list(zip(trials, values, strict=True))):
        study.tell(trial, value)
    assert len(set(configurations(study))) == 11


def test_threads_share_it():
    study = study_of(mixed, 1)
    study.optimize(mixed, 70, n_jobs=3)
    assert len(set(configurations(study))) == 71
    assert study.best_value < 0.2


def test_a_range_may_change_halfway_or_depend_on_another_parameter():
    study = study_of(lambda trial: (trial.suggest_float("x", 0, 1) - 1.7) ** 2, 15)
    study.optimize(lambda trial: (trial.suggest_float("x", 0.5, 3) - 1.7) ** 2, 20)
    assert study.best_params["x"] == pytest.approx(1.7, abs=0.03)

    def nested(trial):
        outer = trial.suggest_float("outer", 1, 2)
        return (outer - 1.5) ** 2 + (trial.suggest_float("inner", 0, outer) - 1) ** 2

    assert study_of(nested, 50).best_value < 1e-3


def test_it_is_pickled_and_goes_on_from_a_stored_study(tmp_path):
    where = {"storage": f"sqlite:///{tmp_path}/study.db", "study_name": "s"}
    sampler = pickle.loads(pickle.dumps(study_of(branching, 6, **where).sampler))
    study = optuna.load_study(**where, sampler=sampler)
    study.optimize(branching, 5)
    assert len(set(configurations(study))) == 11


def bowl(trial):
    return sum((trial.suggest_int(name, 0, 99) - 40) ** 2 for name in "abc")


def two_on_one_storage(objective, trials, seed):
    """As in two processes: their samplers share nothing but the study."""
    storage = optuna.storages.InMemoryStorage()
    one = study_of(objective, trials, seed, storage=storage, study_name="s")
    return storage, one, optuna.load_study(study_name="s", storage=storage, sampler=Sampler(seed=9))


@pytest.mark.parametrize("seed", range(3))
def test_two_samplers_in_lockstep_repeat_nothing(seed):
    _, *studies = two_on_one_storage(bowl, 1, seed)
    for _ in range(20):
        trials = [study.ask() for study in studies]
        for trial in trials:
            trial.suggest_int("a", 0, 99)  # Each has its point now, and has stored only a part.
        for study, trial in zip(studies, trials, strict=True):
            study.tell(trial, bowl(trial))
    assert len(set(configurations(studies[0]))) == 41


@pytest.mark.parametrize(("objective", "rounds"), [(bowl, 20), (branching, 5)])
def test_a_sampler_yields_to_one_that_took_its_point_meanwhile(objective, rounds, monkeypatch):
    storage, slow, quick = two_on_one_storage(objective, 1, seed=1)

    def overtaken(*attribute):
        monkeypatch.undo()
        quick.optimize(objective, 1)
        storage.set_trial_system_attr(*attribute)

    for _ in range(rounds):
        monkeypatch.setattr(storage, "set_trial_system_attr", overtaken)
        slow.optimize(objective, 1)
    assert len(set(configurations(slow))) == 1 + 2 * rounds


WORKER = """
import sys, optuna, oas
study = optuna.load_study(study_name="s", storage=sys.argv[1], sampler=oas.optuna.Sampler(seed=1))
study.optimize(lambda t: sum((t.suggest_int(x, 0, 99) - 40) ** 2 for x in "abc"), 30)
"""


@pytest.mark.slow
def test_processes_with_one_seed_share_a_database(tmp_path):
    storage = f"sqlite:///{tmp_path}/study.db"
    study = optuna.create_study(study_name="s", storage=storage)
    workers = [subprocess.Popen([sys.executable, "-c", WORKER, storage]) for _ in range(2)]
    assert [worker.wait() for worker in workers] == [0, 0]
    # Until a trial has finished, each process draws at random. With this seed, those draws differ.
    assert len(set(configurations(study))) == 60
    assert study.best_value < 20


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_badly_scaled_values_and_infinities(scale):
    def objective(trial):
        x = trial.suggest_float("x", -scale, scale) / scale
        return np.inf if x < -0.5 else scale * (x - 0.3) ** 2

    assert study_of(objective, 40).best_params["x"] / scale == pytest.approx(0.3, abs=0.01)


def test_bad_input_is_named():
    with pytest.raises(oas.OasError, match=r"directions: .* takes one objective, not 2"):
        study_of(lambda trial: (mixed(trial), 0), 1, directions=["minimize"] * 2)
    with pytest.raises(oas.OasError, match="rule: 'frugl' is none of"):
        Sampler("frugl")
