"""The seeded runs, journals and pickles of the release 1ee284c. What is pinned never changes."""

import json
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

import oas
from tests.released_1ee284c import functions
from tests.released_1ee284c.calls import CALLS, drive, mixed_or_none, optimized
from tests.released_1ee284c.functions import SPACE, UNNAMED, N

HERE = Path(__file__).parent
RESULTS = json.loads((HERE / "calls.json").read_text("utf-8"))


@pytest.fixture
def copy_of(tmp_path):
    return lambda name: shutil.copy(HERE / name, tmp_path)


@pytest.mark.filterwarnings("ignore:.*The run goes on")
@pytest.mark.parametrize("call", CALLS)
def test_a_call_keeps_its_history_and_its_result(call):
    assert CALLS[call]() == RESULTS[call]


@pytest.mark.parametrize(
    ("name", "function"),
    [("optimizer.csv", mixed_or_none), ("optimizer_noisy.csv", functions.noisy_mixed)],
)
def test_an_optimizer_goes_on_from_its_journal_as_it_did(copy_of, name, function):
    with oas.Optimizer(SPACE, journal=copy_of(name), noisy="noisy" in name) as optimizer:
        assert drive(optimizer, function, 4, 4) == RESULTS[name]


@pytest.mark.filterwarnings("ignore:.*by its place in the list")
def test_a_journal_with_lambdas_keeps_its_points(copy_of):
    with oas.Optimizer(UNNAMED, journal=copy_of("optimizer_unnamed.csv")) as optimizer:
        history = optimizer.history
        assert history.apply(functions.stepped, axis=1).tolist() == history.fitness.tolist()
        assert (len(history), len(optimizer.pending)) == (5, 1)


@pytest.mark.filterwarnings("ignore:.*other points in round")
def test_a_journal_of_a_corrected_run_opens_with_all_its_rows_and_pending_points(copy_of):
    journal = copy_of("optimizer_noisy_failures.csv")
    rows = pd.read_csv(journal, converters={"fitness": lambda text: float(text or "nan")})
    told = rows[rows.status == "told"].reset_index()
    with oas.Optimizer(SPACE, journal=journal, noisy=True) as optimizer:
        assert optimizer.history[["k", "fitness"]].astype(float).equals(told[["k", "fitness"]])
        assert len(optimizer.pending) == (rows.status == "asked").sum() - len(told) == 1
        drive(optimizer, functions.noisy_mixed, 2, 4)
    with oas.Optimizer(SPACE, journal=journal, noisy=True) as reopened:
        assert reopened.history.equals(optimizer.history)


@pytest.mark.parametrize(
    ("name", "function", "keys"),
    [
        ("parallel.csv", functions.pairs, {"rule": "frugal2"}),
        ("noisy.csv", functions.noisy_pairs, {"noisy": True}),
    ],
)
def test_a_finished_run_is_read_from_its_journal(copy_of, name, function, keys):
    journal = Path(copy_of(name))
    assert optimized(function, N, budget=40, parallel=4, journal=journal, **keys) == RESULTS[name]
    assert journal.read_bytes() == (HERE / name).read_bytes()


def test_pickled_results_keep_their_histories_and_a_pickled_space_can_be_searched():
    results, space = pickle.loads((HERE / "results.pkl").read_bytes())
    for result, text, history in results:
        assert (repr(result), result.history.to_csv(lineterminator="\n")) == (text, history)
    assert optimized(functions.mixed, space, budget=100) == RESULTS["space"]
    known = results[0][0].history
    assert oas.Optimizer(space, known=known).history.fitness.equals(known.fitness)


def test_pickled_laws_policies_and_problems_load_and_work():
    pytest.importorskip("pandas", "3", reason="pandas 3 has pickled the tables in this file")
    loaded = pickle.loads((HERE / "exact_values.pkl").read_bytes())
    assert loaded["law"].cdf(100) == pytest.approx(oas.law("kfail", 20).cdf(100))
    assert loaded["exact"].mean == loaded["restart"].ert == pytest.approx(loaded["law"].mean)
    assert oas.exact([loaded["policy"]], 10).mean == pytest.approx(20.701171875)
    assert loaded["q"]([1, 0, 1]) == 2
    assert isinstance(loaded["inc"], oas.Incremental)
