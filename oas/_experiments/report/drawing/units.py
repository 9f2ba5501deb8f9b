"""Values near the largest or the smallest double, which matplotlib cannot put ticks on."""

import math
from dataclasses import replace

import numpy as np

from oas._experiments.report.plots import Panel, Plot, Trials

_MOST_EXPONENT = 280


def in_drawable_units(plot: Plot) -> Plot:
    """The label of the y axis then names the unit."""
    content = plot.content if isinstance(plot.content, list) else []
    panels = [panel for panel in content if isinstance(panel, Panel)]
    trials = [panel for panel in content if isinstance(panel, Trials)]
    heights = [curve.y for panel in panels for curve in panel.curves]
    heights += [panel.y for panel in trials]
    sizes = np.abs(np.concatenate([[0.0], *heights]))
    largest = sizes[np.isfinite(sizes)].max()
    exponent = math.floor(math.log10(largest)) if largest else 0
    if abs(exponent) <= _MOST_EXPONENT:
        return plot

    unit = 10.0**exponent
    plot = replace(plot, y_label=f"{plot.y_label} / 10^{exponent}")
    if panels:
        return replace(plot, content=[_panel_in(unit, panel) for panel in panels])
    scaled = [replace(one, y=one.y / unit, default=one.default / unit) for one in trials]
    return replace(plot, content=scaled)


def _panel_in(unit: float, panel: Panel) -> Panel:
    curves = [replace(one, y=one.y / unit, radius=one.radius / unit) for one in panel.curves]
    return replace(panel, curves=curves, marks=[(x, y / unit) for x, y in panel.marks])
