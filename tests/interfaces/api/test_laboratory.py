"""A journal as a laboratory's sheet, whose values are typed in."""

import pandas as pd
import pytest

import oas
from oas import OasError, Optimizer

SPACE = {"dose": oas.Choice(["5 µM", "10 µM", "20 µM"]), "hours": oas.Integer(1, 48)}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sheet.csv"


def type_in(path, values, **saving):
    """`values` are by the index of a row. The first is 1, as row 0 describes the run."""
    sheet = pd.read_csv(path, dtype=str, keep_default_na=False)
    for index, value in values.items():
        sheet.loc[index, "fitness"] = value
    sheet.to_csv(path, index=False, **saving)


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("stays_open", [False, True])
def test_typed_values_are_taken_once(path, noisy, stays_open):
    told = Optimizer(SPACE, noisy=noisy)
    first, second, third = told.ask(3)
    told.tell(first, 1.5)
    told.tell(third, -2)

    optimizer = Optimizer(SPACE, noisy=noisy, journal=path)
    optimizer.ask(3)
    type_in(path, {1: "1.5", 3: "-2"})
    assert Optimizer(SPACE, noisy=noisy, known=path).history.fitness.tolist() == [1.5, -2]
    if not stays_open:
        optimizer.close()
        optimizer = Optimizer(SPACE, noisy=noisy, journal=path)
    with optimizer:
        assert (optimizer.pending, optimizer.evaluations) == ([second], 2)
        assert optimizer.ask(2) == told.ask(2)
    with Optimizer(SPACE, noisy=noisy, journal=path) as optimizer:
        assert optimizer.history.equals(told.history)
    for known in (path, pd.read_csv(path)):
        assert len(Optimizer(SPACE, noisy=noisy, known=known).history) == 2


def test_a_typed_value_that_contradicts_a_told_one_is_refused(path):
    with Optimizer(SPACE, journal=path) as optimizer:
        optimizer.tell(optimizer.ask(), 1)
    type_in(path, {1: "2"})
    with pytest.raises(OasError, match=r"line 3 has 2\.0 .* Put the right value into both rows"):
        Optimizer(SPACE, journal=path)
    type_in(path, {2: "2"})
    with Optimizer(SPACE, journal=path) as optimizer:
        assert optimizer.best_fitness == 2


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_sheet_that_excel_has_saved_goes_on(path, encoding):
    with Optimizer(SPACE, journal=path) as optimizer:
        first, second = optimizer.ask(2)
    type_in(path, {1: "7"}, encoding=encoding, lineterminator="\r\n")
    for _ in range(2):
        with Optimizer(SPACE, journal=path) as optimizer:
            assert (optimizer.best_x, optimizer.pending) == (first, [second])


@pytest.mark.filterwarnings("ignore:.*other points in round")
@pytest.mark.parametrize("noisy", [False, True])
def test_a_journal_that_is_cut_at_any_byte_keeps_its_whole_rows(path, noisy):
    keys = {"rule": "rls", "journal": path, "noisy": noisy}
    with Optimizer(SPACE, **keys) as optimizer:
        first, second = optimizer.ask(2)
        optimizer.tell(first, None)
        optimizer.tell(second, 12.5)
    whole = path.read_bytes()
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        with Optimizer(SPACE, **keys) as cut:
            assert cut.evaluations >= whole[:length].count(b"\n") - 4
            assert set(cut.history.fitness.dropna()) <= {12.5}
            cut.ask()
        with Optimizer(SPACE, **keys) as reopened:
            assert reopened.pending == cut.pending
