"""Each test follows the advice of a message about a journal, and sees that it works."""

import ast
import re
import zlib

import pandas as pd
import pytest

import oas
from oas import Integer, OasError, Optimizer

SPACE = {"k": Integer(0, 9), "j": Integer(0, 9)}
AS_KNOWN = "as `known`,? and name a new journal"


def total(point):
    return sum(point.values())


@pytest.fixture
def path(tmp_path):
    with Optimizer(SPACE, rule="frugal", journal=tmp_path / "calls.csv") as optimizer:
        for x in optimizer.ask(12):
            optimizer.tell(x, total(x) + 0.5)
        optimizer.ask()
    return tmp_path / "calls.csv"


def going_on(path, space=SPACE, **keys):
    with Optimizer(space, known=path, journal=path.with_name("new.csv"), **keys) as optimizer:
        return optimizer.history


@pytest.mark.parametrize(
    "space",
    [
        SPACE,
        {"k": Integer(0, 99)},
        oas.Permutation(["a", "b c", "d, e", "1"]),
        {"a": {"b": oas.Choice(["x=1, c=2", None, 0.5]), "bits": 3}, "c": oas.Subset(5, (0, 3))},
        12,
    ],
)
def test_the_point_that_a_warning_gives_for_initial(tmp_path, space):
    def f(point):
        return zlib.crc32(repr(point).encode())

    keys = {"rule": "frugal", "remember": True, "journal": tmp_path / "calls.csv"}
    best = oas.optimize(f, space, budget=60, **keys).best_fitness
    with pytest.warns(UserWarning, match="To start there") as warnings:
        oas.optimize(f, space, budget=1, **keys)
    [advice] = re.findall(r"initial=(.*)$", str(warnings[0].message))
    assert oas.optimize(f, space, budget=1, initial=ast.literal_eval(advice)).fitness == best


def test_after_a_variable_was_added(path):
    wider = {**SPACE, "m": Integer(0, 3)}
    with pytest.raises(OasError, match=f"has no column 'm'.* `known_defaults` .*{AS_KNOWN}"):
        Optimizer(wider, journal=path)
    with pytest.raises(OasError, match=r"has no column 'm'; .* known_defaults"):
        going_on(path, wider)
    assert going_on(path, wider, known_defaults={"m": 1}).m.tolist() == [1] * 12
    path.with_name("new.csv").unlink()
    pd.read_csv(path).assign(m=2).to_csv(path)
    assert going_on(path, wider).m.tolist() == [2] * 12


def test_after_feasible_was_tightened(path):
    limit = pd.read_csv(path).fitness.median() - 0.5
    keys = {"feasible": lambda point: total(point) <= limit}
    with pytest.raises(OasError, match=rf"line \d+ is not feasible.*{AS_KNOWN}"):
        Optimizer(SPACE, journal=path, **keys)
    with pytest.warns(UserWarning, match=r"of its 12 rows are .* not feasible"):
        assert going_on(path, **keys).fitness.max() <= limit + 0.5


@pytest.mark.parametrize(
    "keys", [{"seed": 1}, {"noisy": True}, {"space": {**SPACE, "k": Integer(0, 20)}}]
)
def test_after_another_argument_was_changed(path, keys):
    options = {key: value for key, value in keys.items() if key != "space"}
    with pytest.raises(OasError, match=AS_KNOWN):
        Optimizer(keys.get("space", SPACE), journal=path, **options)
    assert len(going_on(path, **keys)) == 12


@pytest.mark.parametrize(
    "save",
    [
        lambda table, path: table.to_csv(path, sep=";", decimal=",", index=False),
        lambda table, path: table.to_csv(path, decimal=",", index=False),
        lambda table, path: table.iloc[:, ::-1].to_csv(path),
    ],
)
def test_after_a_spreadsheet_has_saved_it(path, save):
    table = pd.read_csv(path)
    save(table, path)
    with pytest.raises(OasError, match=AS_KNOWN):
        Optimizer(SPACE, journal=path)
    assert going_on(path).fitness.tolist() == table.fitness.dropna().tolist()


def test_after_a_variable_was_removed(path):
    """Rows that differed only there are now repeated measurements."""
    narrower = {"k": SPACE["k"]}
    with pytest.raises(OasError, match=AS_KNOWN):
        Optimizer(narrower, journal=path)
    with pytest.raises(OasError, match="need noisy=True"):
        going_on(path, narrower)
    assert len(going_on(path, narrower, noisy=True)) == 12


@pytest.mark.filterwarnings("error")
def test_a_costly_looking_run_without_a_rule_is_told_of_the_advised_one():
    with pytest.warns(UserWarning, match="rule='frugal2' usually needs far fewer"):
        by_default = oas.optimize(sum, 9, budget=20, parallel=1)
    assert repr(oas.optimize(sum, 9, budget=20, parallel=1, rule="kfail")) == repr(by_default)
    oas.optimize(sum, 9, budget=20)
