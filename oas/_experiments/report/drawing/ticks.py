"""Ticks that are easy to read, and do not touch."""

import itertools
import math
from collections.abc import Sequence

from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.text import Text

_PLAIN = (0.001, 100_000)
"""Between these, a logarithmic axis writes its numbers out."""
_GAP = 0.4
"""Between two labels side by side, in units of their size."""


def log_ticks(axis: Axis, low: float, high: float) -> None:
    if not 0 < low < high:
        return
    axis.set_minor_formatter(ticker.NullFormatter())
    if high < 2 * low:
        axis.set_major_locator(ticker.MaxNLocator(7, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(ticker.ScalarFormatter())
        axis.set_minor_locator(ticker.NullLocator())
        return
    is_plain = _PLAIN[0] < low and high < _PLAIN[1]
    if is_plain or high < 300 * low:
        axis.set_major_formatter(lambda value, _: f"{value:g}" if is_plain else _scientific(value))
    if high < 300 * low:
        subs = (1, 2, 5) if high > 8 * low else (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
        axis.set_major_locator(ticker.LogLocator(subs=subs, numticks=10))


def _scientific(value: float) -> str:
    mantissa, exponent = f"{value:e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}{{\\cdot}}"
    return f"$\\mathdefault{{{factor}10^{{{int(exponent)}}}}}$"


def thin_out(axes: Axes) -> bool:
    """Leave labels out until none touch. Return whether any did."""
    return any([_thin_out(axes.xaxis), _thin_out(axes.yaxis)])


def _thin_out(axis: Axis) -> bool:
    low, high = sorted(axis.get_view_interval())
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    labels = {at: label for at, label in ticks if low <= at <= high and label.get_text()}
    if _are_apart(list(labels.values()), axis):
        return False
    places = list(labels)
    choices = [places[::step] for step in range(2, len(places) + 1)]
    if axis.get_scale() == "log":
        decades = [at for at in places if math.isclose(at, 10 ** round(math.log10(at)))]
        if len(decades) > 1:
            choices.insert(0, decades)
    kept = next(own for own in choices if _are_apart([labels[at] for at in own], axis))
    if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter):
        axis.set_major_locator(ticker.FixedLocator(kept))  # Its labels may lack an offset.
    else:
        axis.set_ticks(kept, [labels[at].get_text() for at in kept])
    return True


def _are_apart(labels: Sequence[Text], axis: Axis) -> bool:
    if not labels or labels[0].get_rotation():
        return True
    gap = _GAP * float(labels[0].get_fontsize()) * axis.figure.dpi / 72
    boxes = [label.get_window_extent().padded(gap / 2, 0) for label in labels]
    return not any(one.overlaps(other) for one, other in itertools.pairwise(boxes))
