"""The axes of figures."""

import numpy as np
import pytest

from oas._experiments.report.drawing import figure_of
from oas._experiments.report.plots import Curve, Panel, Plot


def axes_of(x, y, *scales, **panel):
    curve = Curve("ea", "ea", "exact", np.array(x, float), np.array(y, float), np.zeros(len(x)))
    return figure_of(Plot("", "", "", "", [Panel([curve], **panel)], *scales)).axes[0]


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
    assert shown(axes_of([2.0**16, 2.0**128], [1, 2]).xaxis) == [16, 20, 32, 64, 128]


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_threshold_far_above_the_curves_is_in_view_and_in_the_legend(scale):
    axes = axes_of([4, 8], [0.001, 0.002], "size", scale, threshold=1, note="fails above")
    assert list(axes.lines[-1].get_ydata()) == [1, 1]
    assert axes.get_ylim()[1] > 1
    assert axes.figure.legends[0].get_texts()[-1].get_text() == "fails above"
