"""The axes of figures."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oas._experiments.report.drawing import figure_of
from oas._experiments.report.drawing.looks import looks_of
from oas._experiments.report.plots import THRESHOLD, Axis, Format, Plot, line, tidy
from tests.figures import faults_of


def axes_of(x, y, x_scale="size", y_scale="linear", guides=()):
    table = tidy([line("", "ea", "exact", np.array(x, float), np.array(y, float)), *guides])
    return figure_of(Plot("", "", "points", table, Axis("", x_scale), Axis("", y_scale))).axes[0]


def shown(axis):
    low, high = axis.get_view_interval()
    return [tick for tick in axis.get_ticklocs() if low <= tick <= high]


@pytest.mark.parametrize(
    ("x", "ticks"),
    [([2, 8], [2, 3, 4, 5, 6, 7, 8]), ([2, 12], [2, 4, 6, 8, 10, 12]), ([2, 3], [2, 3])],
)
def test_a_linear_axis_of_whole_numbers_has_even_whole_ticks(x, ticks):
    assert shown(axes_of(x, [1, 2], "linear").xaxis) == ticks


def test_a_narrow_logarithmic_axis_of_ratios_shows_one():
    ticks = shown(axes_of([4, 8], [0.98, 1.5], "size", "log").yaxis)
    assert ticks == pytest.approx([1, 1.1, 1.2, 1.3, 1.4, 1.5])


def test_a_wide_axis_of_sizes_names_the_first_size():
    assert shown(axes_of([2.0**16, 2.0**128], [1, 2]).xaxis) == [16, 32, 64, 128]


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_threshold_far_above_the_curves_is_in_view_and_in_the_legend(scale):
    threshold = line("", "fails above", THRESHOLD, np.nan, 1)
    axes = axes_of([4, 8], [0.001, 0.002], "size", scale, [threshold])
    assert list(axes.lines[-1].get_ydata()) == [1, 1]
    assert axes.get_ylim()[1] > 1
    assert axes.figure.legends[0].get_texts()[-1].get_text() == "fails above"


def test_a_linear_axis_shows_a_leading_constant_and_not_zero():
    low, high = axes_of([4, 8], [2.70, 2.72]).get_ylim()
    assert 2.69 < low < high < 2.73


def marks_of(sizes, x_axis, count=4):
    """Where equal series have their first point, in points from the place of its size."""
    x = np.array(sizes, float)
    table = tidy(
        line("", f"{index}", engine, x, np.ones(len(x)))
        for index in range(count)
        for engine in ("levels", "exact")
    )
    figure = figure_of(Plot("", "", "points", table, x_axis, Axis("", "linear")))
    [axes] = figure.axes
    shifts = [
        mark.get_transform().transform(mark.get_xydata()[0])
        - axes.transData.transform(mark.get_xydata()[0])
        for mark in axes.lines
    ]
    return np.array(shifts) * 72 / figure.dpi


@pytest.mark.parametrize("size", [1000, 1024])
def test_series_of_a_single_size_stand_side_by_side(size):
    across, up = marks_of([size], Axis("", "size")).T
    simulated, exact = across[::2], across[1::2]
    assert simulated == pytest.approx(exact)
    assert np.diff(simulated).min() > 4  # A marker's width.
    assert across.mean() == pytest.approx(0, abs=1e-9)
    assert up == pytest.approx(0, abs=1e-9)


def test_many_series_of_a_single_size_stay_within_a_narrow_panel():
    across, _ = marks_of([1024], Axis("", "size"), count=30).T
    assert 0 < np.ptp(across) < 72


@pytest.mark.parametrize(
    ("sizes", "axis"),
    [
        ([16, 32], Axis("", "size")),
        ([1000], Axis("", "linear")),
        ([32], Axis("", "size", (16, 64))),
    ],
)
def test_no_point_is_moved_where_the_axis_would_give_it_another_value(sizes, axis):
    assert not marks_of(sizes, axis).any()


TEXTS = st.text("abcW λ=,()$_^\\{}%1", min_size=1, max_size=90).filter(str.strip)


@settings(max_examples=6)
@given(
    st.lists(TEXTS, min_size=1, max_size=6, unique=True),
    st.lists(TEXTS, min_size=1, max_size=4, unique=True),
    st.sampled_from([1e-9, 1, 1e7]),
    st.sampled_from(["linear", "log"]),
)
def test_in_a_column_nothing_is_clipped_or_overlaps(series, panels, unit, scale):
    x = unit * np.array([11, 23, 97])
    table = tidy(
        line(panel, name, "exact", x, x * (2 + index))
        for panel in panels
        for index, name in enumerate(series)
    )
    axes = Axis(series[0], scale), Axis(panels[0][:40], scale)
    assert faults_of(Plot("", "", "points", table, *axes, format=Format(3.33))) == []


def test_in_grey_no_two_series_look_alike():
    rules = ["ea", "stagnation", "ga", "random", "ea", "ea", "best", "bound", "mine", "gradient"]
    looks = looks_of({f"{index}": rule for index, rule in enumerate(rules)})
    assert len({marker for _, marker in looks.values()}) == len(rules)
