"""Users see their own values, and get them back from every file."""

import csv
import datetime
import enum
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oas
from oas import Choice, Integer, OasError, Permutation, Subset
from oas._problems.spaces.product import space_of
from oas._problems.spaces.space import packed
from oas._simulation.archive.journal_text import contents_of, text_of
from oas._simulation.archive.rows import Row
from tests.problems.spaces.samples import rugged


class Mode(enum.Enum):
    FAST = 1
    SLOW = 2


ODD = ["=1+1", "007", "None", None, "", " a", "a, b", "it's", "x\ny", "fitness", -1, 0.5, True]
ODD += [math.sin, Mode.FAST, (1, 2), [3], object(), object(), "#", "é;|", "two words"]
SPACE = {
    "odd": Choice(ODD),
    "many": Choice(ODD, size=2),
    "Depth": Integer(-5, 2**59),
    "inner": {"some": Subset(ODD, (0, 2)), "order": Permutation(["b", "a", "c d"]), "flags": 3},
}


def score(point):
    return sum(point["odd"] is value for value in ODD[::2]) + point["Depth"] % 7


def test_the_function_gets_the_objects_themselves():
    def check(point):
        for value in (point["odd"], *point["many"], *point["inner"]["some"]):
            assert any(value is own for own in ODD)
        assert type(point["Depth"]) is int
        return score(point)

    improvements = []
    result = oas.optimize(check, SPACE, budget=200, rule="frugal", callback=improvements.append)
    assert score(result.x) == result.fitness == score(improvements[-1].x)
    again = oas.optimize(check, SPACE, budget=1, rule="frugal", initial=result.x)
    assert again.fitness == result.fitness


@pytest.mark.filterwarnings("ignore:.*by its place in the list")
def test_a_journal_and_a_history_come_back(tmp_path):
    journal = tmp_path / "calls.csv"
    options = {"rule": "restart", "remember": True}
    first = oas.optimize(score, SPACE, budget=150, journal=journal, **options)
    resumed = oas.optimize(score, SPACE, budget=300, journal=journal, **options)
    assert repr(resumed) == repr(oas.optimize(score, SPACE, budget=300, **options))
    header, *rows = csv.reader(journal.open(encoding="utf-8", newline=""))
    assert header[:4] == ["odd", "many", "Depth", "inner.some"]
    assert not any(re.match(r"[=+@]|-\D|0\d", row[0]) for row in rows)
    assert first.history["Depth"].dtype == np.int64
    for known in (resumed.history, journal, pd.read_csv(journal, dtype={"inner.flags": str})):
        with oas.Optimizer(SPACE, rule="frugal", known=known) as optimizer:
            assert repr(optimizer.history.iloc[:, :7]) == repr(resumed.history.iloc[:, :7])


VALUES = st.one_of(st.text(max_size=6), st.integers(), st.floats(allow_nan=False), st.none())


@given(st.lists(VALUES, min_size=2, max_size=5, unique=True), st.sampled_from([None, 1, 2]))
@settings(derandomize=True, deadline=None, max_examples=300)
def test_any_values_survive_a_file(values, size):
    space = space_of("n", Choice(values, size))
    strings = [packed(space.code(value if size is None else [value] * size)) for value in values]
    text = text_of([Row(string, 1.0) for string in strings], space, 2, has_header=True)
    assert [row.string for row in contents_of(text, space).rows] == strings


def test_values_as_people_write_them(tmp_path):
    space = {"rate": Choice([0.001, 0.5]), "on": Choice([True, False]), "order": Permutation(3)}
    file = tmp_path / "known.csv"
    file.write_text("Trials\nORDER;Rate;on;Fitness\n[2 0 1];0,001;TRUE;1,5\n0, 1, 2;5e-1;false;2")
    with oas.Optimizer(space, rule="frugal", known=file) as optimizer:
        rows = optimizer.history.iloc[:, :4].to_numpy().tolist()
    assert rows == [[0.001, True, [2, 0, 1], 1.5], [0.5, False, [0, 1, 2], 2]]


def test_a_saved_history_is_known(tmp_path):
    space = {"name": Choice(["a", "b c", None]), "some": Subset(["x", "y z", "1"], (0, 2))}
    history = oas.optimize(rugged, space, budget=21, rule="frugal", parallel=1).history
    history.to_csv(tmp_path / "history.csv")
    with oas.Optimizer(space, rule="frugal", known=tmp_path / "history.csv") as optimizer:
        assert optimizer.history.iloc[:, :3].equals(history.iloc[:, :3])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Choice([]), "Choice: values: is empty"),
        (lambda: Choice([1, 1.0, 2, np.float64(1)]), r"has np.float64\(1.0\) twice"),
        (lambda: Choice(["none", Integer(1, 9)]), r"has the space Integer\(1, 9\), which"),
        (lambda: Subset(["none", {"depth": oas.Bits(3)}], 1), "has the space Bits"),
        (lambda: Choice({1, 2}), "is a set"),
        (lambda: Choice(1.5), "must be a list or a whole number"),
        (lambda: Choice(3, size=0), "Choice: size: must be a whole number from 1"),
        (lambda: Choice(10**12), "ordered=True"),
        (lambda: Choice(["only"]), "has one point only"),
        (lambda: Integer(3, 2), "Integer: high: must be a whole number from 3"),
        (lambda: Integer(0, 10**30), "Integer: high: must be .* to 2\\^60"),
        (lambda: Integer(0.5, 2), "Integer: low"),
        (lambda: Subset(5, 6), "Subset: k: must be a whole number from 0 to 5"),
        (lambda: Subset(5, (3, 2)), "Subset: k"),
        (lambda: Subset(5, 5), "has one point only"),
        (lambda: Permutation("aba"), "has 'a' twice"),
        (lambda: Permutation(4, ["shuffle"]), "moves: must be some of swap, insert, reverse"),
        (lambda: Permutation(10**5), "moves, and the most is 2\\^31"),
        (lambda: {}, "n: is an empty dict"),
        (lambda: {"a": [1, 2]}, "n: a: must be a space"),
        (lambda: {"Fitness": 3}, "rename this variable"),
        (lambda: {"=a": 3}, "cannot head a column"),
    ],
)
def test_a_bad_space(make, message):
    with pytest.raises(OasError, match=message):
        oas.optimize(rugged, make(), budget=5)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"a": "x"}, "lacks 'b'"),
        ({"a": "x", "b": [0, 1], "c": 1}, "has 'c', which is no variable"),
        ({"a": "z", "b": [0, 1]}, r"has 'z', which is not in \[x, y\], under 'a'"),
        ({"a": "x", "b": [0, 0]}, "has an item twice, under 'b'"),
        ({"a": "x", "b": 0}, "must be a list or an array"),
        ([1, 2], "must be a dict"),
    ],
)
def test_a_bad_point(point, message):
    with oas.Optimizer({"a": Choice("xy"), "b": Permutation(2)}, rule="frugal") as optimizer:
        with pytest.raises(OasError, match=message):
            optimizer.tell(point, 1)
        assert optimizer.evaluations == 0


def test_a_huge_range_is_searched_exactly():
    space = Integer(-(2**60), 2**60)
    options = {"budget": 20_000, "rule": "frugal", "maximize": False, "optimum": 0}
    assert oas.optimize(lambda x: math.log1p(abs(x - 3**37)), space, **options).x == 3**37


def test_a_journal_of_another_space_is_refused(tmp_path):
    oas.Optimizer(Integer(0, 9), rule="frugal", journal=tmp_path / "j.csv").close()
    with pytest.raises(OasError, match="is of a run with another space"):
        oas.Optimizer(Integer(0, 8), journal=tmp_path / "j.csv")


def read(tmp_path, variable, cell, encoding="utf-8"):
    """The value that `known` and `initial` both take the cell for."""
    file = tmp_path / "known.csv"
    file.write_text(f'k,fitness\n"{cell}",1\n', encoding)
    space = {"k": variable}
    known = oas.Optimizer(space, rule="rls", known=file).best_x["k"]
    initial = oas.Optimizer(space, rule="rls", initial=file).ask()["k"]
    assert repr(known) == repr(initial)
    return known


@pytest.mark.parametrize(
    ("variable", "cell"),
    [
        (Integer(1, 10_000), "4,000"),
        (Integer(1, 10_000), "4.000"),
        (Integer(-10_000, 0), "-4,000"),
        (Choice([1.5, 1500]), "1,500"),
        (Subset(5000, (1, 2)), "4,000"),
        (Subset(5000, (1, 4)), "[1,500, 2,250]"),
    ],
)
def test_a_number_that_may_have_thousands_is_refused(tmp_path, variable, cell):
    with pytest.raises(OasError, match=r"known: .*line 2, has .*; write it without"):
        read(tmp_path, variable, cell)
    with pytest.raises(OasError, match=r"initial: has .*; write it without"):
        oas.Optimizer(variable, initial=cell)


@pytest.mark.parametrize(
    ("high", "cell", "value"),
    [(100, "4.000", 4), (9999, "1,500", 1500), (10**7, "1.000.000", 10**6), (9999, "4.0", 4)],
)
def test_a_number_with_one_reading_is_taken(tmp_path, high, cell, value):
    assert read(tmp_path, Integer(1, high), cell) == value


class Scaling:
    def __init__(self, factor):
        self.factor = factor

    def __call__(self, k):
        return self.factor * k


def scaling(factor):
    return lambda k: factor * k


@pytest.mark.filterwarnings("error:the value", "ignore:.*other points in round")
@pytest.mark.parametrize(
    "make",
    [
        lambda: [lambda k: k, lambda k: -k / 2],
        lambda: [scaling(1), scaling(-0.5)],
        lambda: [Scaling(1), Scaling(-0.5)],
    ],
)
def test_values_without_names_keep_their_rows_when_they_are_swapped(tmp_path, make):
    keys = {"rule": "frugal", "journal": tmp_path / "calls.csv"}
    with oas.Optimizer({"step": Choice(make()), "k": Integer(1, 6)}, **keys) as optimizer:
        for x in optimizer.ask(12):
            optimizer.tell(x, x["step"](x["k"]))
    swapped = {"step": Choice(make()[::-1]), "k": Integer(1, 6)}
    for source in ("journal", "known"):
        with oas.Optimizer(swapped, rule="frugal", **{source: keys["journal"]}) as optimizer:
            best = optimizer.best_x
            assert best["step"](best["k"]) == optimizer.best_fitness == 6


def test_values_that_nothing_tells_apart_go_by_their_order_with_a_warning(tmp_path):
    values = [object(), object()]
    with pytest.warns(UserWarning, match="by its place in the list alone"):
        cell = Choice(values)._cell(np.array([1]))
        assert read(tmp_path, Choice(values), cell) is values[1]


@pytest.mark.filterwarnings("ignore:.*changed in place")
@pytest.mark.parametrize("keys", [{}, {"size": 1}, {"parallel": 2}])
def test_a_function_that_changes_a_value_leaves_the_space_as_it_was(keys):
    def grow(value):
        """It returns the size that the value had."""
        inner = value[0] if isinstance(value, tuple) else value
        if isinstance(inner, np.ndarray):
            inner += 1
            return inner.sum() - len(inner)
        inner.append(0) if isinstance(inner, list) else inner.update({len(inner): 0})
        return len(inner) - 1

    def make():
        return [[0], ([0, 0],), {0: 0, 1: 0, 2: 0}, np.array([2, 2])]

    values = make()
    size = keys.get("size")
    space = {"value": Choice(values, size), "k": Integer(0, 5)}
    result = oas.optimize(
        lambda point: grow(point["value"][0] if size else point["value"]),
        space,
        budget=24,
        parallel=keys.get("parallel"),
    )
    assert result.history.fitness.value_counts().to_dict() == {1: 6, 2: 6, 3: 6, 4: 6}
    assert repr(values) == repr(make())


GRIDS = [np.linspace(0, 1, 11), np.geomspace(1e-5, 1, 201), np.arange(-1, 1, 0.1)]


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_a_grid_takes_its_numbers_at_15_digits_and_no_others(tmp_path, grid, scale):
    grid = grid * scale
    space = Choice(grid, ordered=True)
    file = tmp_path / "known.csv"
    file.write_text("x,fitness\n" + "".join(f"{x:.15G},{i}\n" for i, x in enumerate(grid)))
    for known in (file, pd.read_csv(file)):
        assert oas.Optimizer(space, rule="rls", known=known).history.x.tolist() == grid.tolist()
    with pytest.raises(OasError, match="which is not in"):
        oas.Optimizer(space, rule="rls").tell(grid[3] * (1 + 1e-9), 1)


def test_a_grid_takes_the_number_that_was_meant_and_not_a_neighbour():
    for grid, number in [(GRIDS[0], 0.3), (GRIDS[2], 0), (GRIDS[2], 0.1)]:
        assert oas.Optimizer(Choice(grid), initial=number).ask() == pytest.approx(number, abs=1e-15)
    for values, number in [([1e12, 2e12], 10**12 + 1), ([0, 0.1], 1e-18), ([1e-18, 1], 0)]:
        with pytest.raises(OasError, match="which is not in"):
            oas.Optimizer(Choice(values), initial=number)
    with pytest.raises(OasError, match=r"has 0\.003, .* whose nearest is 0\.00298"):
        oas.Optimizer(Choice(GRIDS[1]), initial=0.003)


@pytest.mark.parametrize("size", [None, 2])
def test_1_and_1_point_0_are_two_values(tmp_path, size):
    def floats(x):
        return sum(isinstance(value, float) for value in (x if size else [x]))

    space = Choice([1, 1.0], size)
    result = oas.optimize(floats, space, budget=9, journal=tmp_path / "calls.csv")
    result.history.to_csv(tmp_path / "history.csv")
    for known in (result.history, tmp_path / "calls.csv", tmp_path / "history.csv"):
        history = oas.Optimizer(space, rule="rls", known=known).history
        assert history.x.map(floats).tolist() == history.fitness.tolist()
        assert history.fitness.max() == (size or 1)


@pytest.mark.parametrize(
    "values",
    [
        [(1, 2), (3,), ("a, b", None)],
        list(Mode),
        [datetime.date(2026, 1, 2), datetime.datetime(2026, 1, 2, 3), pd.Timestamp("2026-05-06")],
        [math.sin, score, Scaling],
        [[64, 64], [], {"a": 1, "b": 2}],
        ["None", "'None'", "1", "[1]"],
    ],
)
def test_any_saved_history_is_known(tmp_path, values):
    space = {"one": Choice(values), "some": Subset(values, (0, 2))}
    with oas.Optimizer(space, rule="rls") as optimizer:
        for index, x in enumerate(optimizer.ask(50)):
            optimizer.tell(x, index)
    optimizer.history.to_csv(tmp_path / "history.csv")
    again = oas.Optimizer(space, rule="rls", known=tmp_path / "history.csv")
    assert again.history.iloc[:, :3].equals(optimizer.history.iloc[:, :3])


@pytest.mark.parametrize("values", [[1, "1"], [None, ""], [scaling(1), scaling(2)]])
def test_a_saved_history_that_cannot_tell_two_values_apart_is_refused(tmp_path, values):
    result = oas.optimize(lambda x: 0, Choice(values), budget=2)
    result.history.to_csv(tmp_path / "history.csv")
    with pytest.raises(OasError, match="several values are printed as"):
        oas.Optimizer(Choice(values), known=tmp_path / "history.csv")
    assert len(oas.Optimizer(Choice(values), known=result.history).history) == 2


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("value", ["10 µM", "€5", "½", "Größe"])
def test_a_word_in_any_encoding_that_excel_saves(tmp_path, value, encoding):
    assert read(tmp_path, Choice(["10 mM", value]), value, encoding) == value


@pytest.mark.parametrize("forms", [("Caf\u00e9", "Cafe\u0301"), ("10 \u00b5M", "10 \u03bcM")])
def test_words_that_look_the_same_are_the_same_unless_both_are_listed(tmp_path, forms):
    for listed, written in (forms, forms[::-1]):
        assert read(tmp_path, Choice(["other", listed]), written) == listed
        assert read(tmp_path, Subset(["other", listed], 1), f"[{written}]") == [listed]
        assert read(tmp_path, Choice(forms), written) == written
        assert oas.Optimizer(Choice(["other", listed]), known=[(written, 1)]).best_x == listed


def test_a_space_that_does_not_break_is_a_space(tmp_path):
    assert read(tmp_path, Choice(["5 ml", "10 ml"]), "10\u00a0ml") == "10 ml"
