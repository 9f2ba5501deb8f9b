"""Tuning on any problem."""

import math
import re
import shlex
from collections import defaultdict

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oas
from oas import OasError, report, tune
from oas._experiments.racing_tuner.objective import Objective, Score
from oas._experiments.racing_tuner.race import Race

COUNTING = """
import os

def ones(x):
    with open("calls", "ab") as file:
        file.write(b".")
    if os.path.exists("fail") and os.path.getsize("calls") > 5_000:
        raise MemoryError
    return x.sum()
"""
SMALL = ["trials=8", "runs=2", "rules=[kfail]"]


@pytest.fixture
def tuned(cli):
    return lambda *arguments: cli(*arguments, command=tune)


@pytest.fixture
def counting(output):
    (output.parent / "counting.py").write_text(COUNTING)
    return ["problem=python", "problem.function=counting.py:ones", "n=30", "budget=120", *SMALL]


@pytest.fixture
def proposed(monkeypatch):
    """The settings that each rule was offered, with their repeats."""
    by_rule = defaultdict(list)
    enter = Race._enter

    def recording(race, entrant, values):
        by_rule[entrant.contender.label].append(frozenset(values.items()))
        return enter(race, entrant, values)

    monkeypatch.setattr(Race, "_enter", recording)
    return by_rule


def winners():
    return oas.load().dropna(subset="tuned").set_index("tuned")


def table_in(printed):
    return printed[printed.index("rule ") : printed.index("The objective")]


@pytest.mark.slow
def test_winners_are_ordinary_results_that_their_commands_repeat(tuned, cli, output, proposed):
    printed = tuned("problem=planted_sat", "n=30", "budget=900", "trials=8", "runs=10", "jobs=1")
    found = winners()
    singles = {"ea", "ga", "ea+strength", "ga+strength"}
    assert set(found.index) == {*singles, "back", "hh", "kfail", "schedule"}
    assert len(oas.load()) <= 15
    assert "The objective is the ERT" in printed
    assert re.search(r"times the ERT of (ea|ga)\S* \(95% interval", printed.splitlines()[-1])

    command = re.search(r"schedule:\n.*oas\.run (.*)", printed)[1]
    cli(*shlex.split(command), "output=again")
    assert oas.load("again").ert[0] == found.ert["schedule"]

    [folder] = (output / "reports").iterdir()
    trials = pd.read_csv(folder / "trials.csv")
    counts = {rule: len(settings) for rule, settings in proposed.items()}
    assert (counts["ea"], counts["ga"], counts["back"]) == (1, 9 + 6 * 2, 9 + 6 * 14)
    distinct = {rule: len(set(settings)) for rule, settings in proposed.items()}
    assert trials.groupby("rule").size().to_dict() == distinct
    assert set(trials.runs) == {5, 20, 80}
    assert len(list(folder.glob("trials_*.png"))) == 7


def test_a_setting_that_is_proposed_again_is_one_trial_with_all_its_runs(tuned, output):
    keys = ["problem=linear", "n=12", "budget=300", "trials=8", "runs=2", "jobs=1"]
    tuned(*keys, "algorithm=ga", "lambdas.ga=choice(2,3)")
    [path] = output.glob("reports/*/trials.csv")
    trials = pd.read_csv(path).dropna(subset="lambdas.ga")
    assert sorted(trials["lambdas.ga"]) == [2, 3]
    assert list(trials.runs) == [16, 16]


@pytest.mark.slow
def test_it_keeps_its_promise_of_evaluations_whatever_jobs_is(tuned, counting, output):
    alone = tuned(*counting, "jobs=1")
    most = int(re.search(r"at most ([\d,]+)", alone)[1].replace(",", ""))
    assert most / 4 < (output.parent / "calls").stat().st_size <= most
    assert "mean best fitness, as no optimum is known" in alone
    assert table_in(tuned(*counting, "jobs=2")) == table_in(alone)


@pytest.mark.slow
def test_after_an_error_it_goes_on_from_the_finished_batches(tuned, counting, output):
    line = [*counting, "problem.version=1", "jobs=1"]
    calls, fail = output.parent / "calls", output.parent / "fail"
    unbroken = tuned(*line, "output=unbroken")
    needed = calls.stat().st_size
    calls.unlink()
    fail.touch()
    with pytest.raises(OasError, match=r"ones raised MemoryError"):
        tuned(*line)
    fail.unlink()
    assert table_in(tuned(*line)) == table_in(unbroken)
    assert calls.stat().st_size < needed + 2000


def test_exact_values_are_used_where_there_are_any(tuned):
    """The best strength of the EA on LeadingOnes is near 1.59."""
    line = ["problem=leadingones", "n=200", "algorithm=ea", "trials=24"]
    printed = tuned(*line, "algorithm.strength=interval(0.5,4)")
    [(strength, engine)] = winners()[["strength", "engine"]].values
    assert (strength, engine) == (pytest.approx(1.59, abs=0.1), "exact")
    assert re.match(r"Tuning helps: ea takes 0\.89\d* times .* \(exact\)", printed.splitlines()[-1])


@pytest.mark.slow
def test_a_rules_winner_is_within_one_percent_of_its_best(tuned):
    portfolio = "algorithm.portfolio=[{algorithm:rls,strength:3},rls]"
    tuned("problem=leadingones", "n=40", portfolio, "rules=hh", "budget=5000", "trials=16")
    members = [oas.Stage("rls", strength=3), "rls"]
    plans = (oas.plan("hh", 40, portfolio=members, k=k) for k in range(1, 200))
    best = min(oas.exact(plan, 40, problem="leadingones").mean for plan in plans)
    plan = oas.plan("hh", 40, portfolio=members, k=int(winners().k["hh"]))
    assert oas.exact(plan, 40, problem="leadingones").mean < 1.01 * best


@pytest.mark.slow
def test_a_preset_with_further_keys_and_a_ladder_with_its_members(tuned):
    line = ["problem=planted_sat", "n=20", "budget=200", "trials=4", "runs=4"]
    ranges = ["algorithm.strength=interval(1,9)", "algorithm.screen=choice(true,false)"]
    assert "its default" in tuned(*line, "algorithm=kick", *ranges).splitlines()[-1]
    tuned(*line, "algorithm=auto", "output=ladder")
    assert set(oas.load("ladder").tuned.dropna()) == {
        "auto",
        "scan",
        "ea",
        "ga_heavy_tailed",
        "ea+strength",
        "ga_heavy_tailed+beta",
    }


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("algorithm.strength=interval(3,1)", "the lower one first"),
        ("algorithm.strength=interval(1,99)", "algorithm.strength: must be a number from"),
        ("algorithm.strength=tag(log,interval(0,2))", "must lie above 0"),
        ("algorithm.strength=tag(lug,interval(1,2))", "the only tag is log"),
        ("algorithm.strenght=interval(1,2)", "algorithm.strenght: unknown key"),
        ("algorithm.portfolio.7.strength=interval(1,2)", "unknown key"),
        ("algorithm.accept=choice(better)", "two or more"),
        ("algorithm.accept=choice(better,bitter)", "'bitter' is none of"),
        ("switch.kk=interval(1,9)", "changes none of the rules"),
        ("switch.kk=3", "none of the rules has this key"),
        ("n=interval(5,9)", "only keys under"),
        ("rules=[kfial]", "rules: 'kfial' is no switch"),
        ("trials=0", "trials: must be"),
        ("runs=1", "runs: must be"),
        ("budget=null", "budget: required, as there are no exact values for ea"),
        ("algorithm=anneal", "nothing that is tuned by default"),
    ],
)
def test_bad_input_gets_one_line_before_anything_runs(argument, message, tuned, output):
    with pytest.raises(OasError, match=message):
        tuned("problem=planted_sat", "n=20", "budget=200", argument)
    assert not (output / "batches").exists()


@given(st.floats(-1e300, 1e300), st.floats(1, 1e300), st.sampled_from([1, -1]))
def test_trials_without_a_finished_run_come_last_and_are_told_apart(fitness, ert, sign):
    objective = Objective(True, sign, abs(fitness) or 1.0)
    better = fitness + sign * 1e-6 * (abs(fitness) or 1)
    costs = [
        objective.cost(Score(*each)) for each in [(ert, 0), (math.inf, better), (math.inf, fitness)]
    ]
    assert costs[0] < costs[1] <= costs[2]
    assert costs[1] < costs[2] or better == fitness


@pytest.mark.slow
def test_a_single_with_a_tuned_rate_is_a_rival(tuned):
    printed = tuned("problem=jump", "problem.gap=3", "n=10", "budget=50000", *SMALL)
    assert winners().strength["ea+strength"] == pytest.approx(3, abs=0.5)
    assert "Switching helps" not in printed
    assert "in kfail: ea.lambda, ea.strength" in printed
    assert "in ea+strength: ea.lambda\n" in printed


def test_a_winner_that_does_not_switch_is_named(tuned):
    keys = "problem=leadingones", "n=50", "budget=20000", "runs=20"
    last_line = tuned(*keys, "trials=8", "rules=[kfail]").splitlines()[-1]
    assert re.search(r"As tuned, kfail spends over 99% of its evaluations in ea", last_line)


def test_a_range_may_stand_inside_a_member(tuned, cli):
    portfolio = "algorithm.portfolio=[{algorithm:ea,strength:interval(1.0,3.0)}]"
    tuned("problem=leadingones", "n=50", portfolio, "trials=12")
    assert winners().strength.iloc[0] == pytest.approx(1.59, abs=0.15)
    with pytest.raises(OasError, match=r"algorithm\.portfolio: holds a range"):
        cli(portfolio)


def test_a_fitness_near_the_largest_double_prints_as_numbers(tuned, cli, output):
    (output.parent / "huge.py").write_text("def f(x):\n    return 5e306 * x.sum()\n")
    keys = "problem=python", "problem.function=huge.py:f", "n=30", "budget=30", "jobs=1"
    printed = tuned(*keys, "trials=2", "runs=8", "rules=[kfail]")
    assert not re.search(r"∞|\bnan\b|\binf\b", printed)
    cli(command=report)
    assert len([*output.glob("reports/sweeps/*/progress_1.png")]) == 1
