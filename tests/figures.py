"""What a figure shows, as seen on matplotlib's own objects."""

import itertools

from matplotlib.lines import Line2D
from matplotlib.text import Text

from oas._experiments.report.drawing import figure_of
from oas._experiments.report.drawing.style import styled
from oas._experiments.report.plots import ENGINES


def lines_of(plot):
    results = plot.table[plot.table.engine.isin(ENGINES)]
    return [line for _, line in results.groupby(["panel", "series", "engine"], sort=False)]


def _drawn_texts(figure):
    """Those that matplotlib really draws: it keeps ticks that are out of view, too."""
    drawn = []
    draw = Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text().strip():
            drawn.append((text.get_text(), text.get_window_extent(renderer), text.get_fontsize()))
        draw(text, renderer)

    Text.draw = noting
    try:
        figure.draw_without_rendering()
    finally:
        Text.draw = draw
    return drawn


def faults_of(plot):
    """Texts that are clipped, overlap, or are not of 7 to 9 points."""
    with styled(plot.format):
        figure = figure_of(plot)
        texts = _drawn_texts(figure)
    page = figure.bbox.padded(0.5)
    faults = [f"{text} has {size} points" for text, _, size in texts if not 7 <= size <= 9]
    for text, box, _ in texts:
        if not (page.contains(*box.min) and page.contains(*box.max)):
            faults.append(f"{text} is clipped")
    for (one, box, _), (other, other_box, _) in itertools.combinations(texts, 2):
        if box.padded(-0.5).overlaps(other_box.padded(-0.5)):
            faults.append(f"{one} overlaps {other}")
    for legend, axes in itertools.product(figure.legends, figure.axes):
        if legend.get_window_extent().overlaps(axes.bbox):
            faults.append("the legend covers a panel")
    return faults


def check_what_is_drawn(plot):
    """Each line of the table is drawn, in the colour that the legend gives its series."""
    figure = figure_of(plot)
    drawn = [line for axes in figure.axes for line in axes.lines]
    in_the_legend = {
        handle.get_color() for legend in figure.legends for handle in legend.findobj(Line2D)
    }
    colours = {}
    for line in lines_of(plot):
        engine, series = line.engine.iloc[0], line.series.iloc[0]
        matches = [one for one in drawn if list(one.get_ydata()[-len(line) :]) == line.y.tolist()]
        assert any((one.get_linestyle() == "--") == (engine == "limit") for one in matches)
        own = {one.get_color() for one in matches}
        colours[series] = colours.get(series, own) & own
    assert all(own & in_the_legend for series, own in colours.items() if series)
