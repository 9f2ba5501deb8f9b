"""Drawing a plot's table with matplotlib.

This file imports little, as a report whose figures are drawn already needs no more.
"""

from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib as mpl

from oas._experiments.report.drawing.style import settings_for, styled
from oas._experiments.report.plots import Plot
from oas._plan.job import digest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PIXELS_ACROSS = 1400


def draw(plot: Plot, folder: Path) -> float:
    """Write NAME.pdf and NAME.png, and return their width in inches."""
    with styled(plot.format):
        figure = figure_of(plot)
        figure.savefig(folder / f"{plot.name}.pdf", metadata={"CreationDate": None})
        dpi = max(200, _PIXELS_ACROSS / figure.get_figwidth())
        figure.savefig(folder / f"{plot.name}.png", dpi=dpi)
    return figure.get_figwidth()


def figure_of(plot: Plot) -> "Figure":
    from oas._experiments.report.drawing import cells, curves, diagrams, scales, stacks, trials

    figures = {
        "points": curves.curves_figure,
        "bands": curves.curves_figure,
        "stacks": stacks.shares_figure,
        "trials": trials.trials_figure,
        "heat_map": cells.heat_map_figure,
        "grid": cells.grid_figure,
        "diagram": diagrams.diagram_figure,
    }
    with styled(plot.format):
        return figures[plot.kind](scales.in_drawable_units(plot))


def drawing_digest(plot: Plot) -> str:
    """Of all that decides how a plot looks, which includes the code that draws it."""
    code = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))]
    beside_the_table = plot.kind, plot.x, plot.y, plot.label, plot.rules, plot.log_panels
    size = plot.format.width, plot.format.height
    settings = sorted(settings_for(plot.format).items())
    table = plot.table.to_numpy().tolist()
    return digest(repr((table, beside_the_table, size, settings)), code, mpl.__version__)
